# A channel's mean power at `hz` over that at 8 Hz to either side, without the evoked response.
peak_ratio <- function(x, hz) {
  series <- x$data[, "x", ] - rowMeans(x$data[, "x", ])
  power <- function(hz) mean(Mod(colSums(series * exp(2i * pi * hz * time(x))))^2)
  power(hz) / mean(c(power(hz - 8), power(hz + 8)))
}

test_that("hum is brought down to the background, and leaves no hole", {
  withr::local_seed(1)
  for (case in list(c(0.3, 60), c(3, 50), c(1, 100))) {
    x <- weak_mains(size = case[1], hz = case[2])
    clean <- remove_waves(x)
    expect_gt(peak_ratio(x, case[2]), 3)
    expect_lt(peak_ratio(clean, case[2]), 1.6)
    expect_gt(peak_ratio(clean, case[2]), 0.25)
    expect_match(clean$history, paste("hum removed at", case[2], "Hz"), all = FALSE)
  }
})

test_that("hum is removed around gaps and from one long trial", {
  withr::local_seed(1)
  x <- weak_mains(size = 1, drift = 0.01)
  long <- from_series(x = matrix(x$data[, 1, ]), y = matrix(x$data[, 2, ]), rate = 250)
  x$data[] <- aperm(array(remove_waves(long)$data, c(125, 32, 2)), c(1, 3, 2))
  expect_lt(peak_ratio(x, 60), 2)
  x <- weak_mains(size = 1)
  x$data[30:40, , 1:2] <- NA
  clean <- remove_waves(x)
  expect_identical(is.na(clean$data), is.na(x$data))
  expect_lt(peak_ratio(clean[, , -(1:2)], 60), 2)
})

test_that("offsets and drifts that differ between trials go, and the rest stays", {
  x <- withr::with_seed(1, shared_drifts(size = 5))
  truth <- withr::with_seed(1, shared_drifts(size = 0))
  error <- function(x) sd(deviations(x$data[, "x", ] - truth$data[, "x", ], rep(1L, 30)))
  expect_gt(error(x), 4)
  expect_lt(error(remove_waves(x)), 0.5)
})

test_that("a rhythm near the mains frequency is not taken for hum", {
  withr::local_seed(1)
  rhythm <- function() ar_noise(250, 30, c(2 * 0.95 * cos(2 * pi * 50 / 250), -0.95^2))
  x <- from_series(x = rhythm(), y = rhythm(), rate = 250)
  expect_identical(remove_waves(x), x)
})

test_that("replacing a wave's terms takes nothing from another channel", {
  withr::local_seed(1)
  basis <- envelopes(50, 6)
  series <- replicate(2, ar_noise(50, 8, 0.9), simplify = FALSE)
  removed <- function(series) replace_terms(lapply(series, wave_terms, basis), 1:2, 3:4)
  each <- removed(series)
  mixed <- removed(list(series[[1]] + 3 * series[[2]], -series[[2]]))
  expect_equal(mixed, list(each[[1]] + 3 * each[[2]], -each[[2]]))
})

test_that("hum on independent channels with a loud stretch gives no link", {
  skip_on_cran()
  false <- vapply(1:12, function(seed) {
    withr::local_seed(seed)
    phase <- outer(2 * pi * 50 * (1:200) / 2000, stats::runif(30, 0, 2 * pi), `+`)
    one <- function(by) {
      ar_noise(200, 30, c(1.8, -0.82)) * (1 + 8 * scene_bump(200, 0.7, 0.1)) + sin(phase + by)
    }
    x <- from_series(x = one(0), y = one(0.7), rate = 2000)
    nrow(findings(analyse_rhythms(x, order = 3))) > 0
  }, NA)
  expect_lte(sum(false), qbinom(0.99, 12, 0.05))
})

test_that("gaps in low-passed signals do not pass for hum", {
  withr::local_seed(1)
  for (run in 1:10) {
    x <- lowpassed_with_gaps()
    expect_false(any(grepl("hum", remove_waves(x)$history)))
  }
})
