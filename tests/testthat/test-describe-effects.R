on <- between_times(0.5, 1)
rhythms <- function(...) rhythm_pair(..., hz = c(9, 36), rate = 128)

test_that("a rhythm's coupling is one finding, at its times and frequency, with no delay", {
  withr::local_seed(1)
  for (hz in c(9, 36)) {
    found <- from_x(analyse_rhythms(if (hz == 9) rhythms(slow = on) else rhythms(fast = on)))
    expect_identical(nrow(found), 1L)
    expect_lt(octaves(found$peak_hz, hz), 0.25)
    expect_true(found$low_hz < hz && hz < found$high_hz && found$high_hz < 3 * found$low_hz)
    expect_lt(max(abs(c(found$start, found$end) - c(0.5, 1))), 0.04)
    expect_true(found$begun_by >= 0.5 && found$begun_by < 0.8)
    expect_identical(found$delay, NA_real_)
  }
})

test_that("effects at different times or frequencies are different rows", {
  withr::local_seed(1)
  twice <- rhythms(fast = between_times(0.3, 0.6, 0.9, 1.2))
  bursts <- from_x(analyse_rhythms(twice, lead = FALSE))
  expect_lt(max(abs(c(bursts$start, bursts$end) - c(0.3, 0.9, 0.6, 1.2))), 0.04)
  expect_true(all(bursts$begun_by >= c(0.3, 0.9)))
  both <- from_x(analyse_rhythms(rhythms(between_times(0.3, 1), between_times(0.7, 1.3))))
  expect_identical(nrow(both), 2L)
  expect_lt(max(octaves(sort(both$peak_hz), c(9, 36))), 0.25)
})

test_that("broadband coupling has a delay and Geweke's strength, but no peak", {
  withr::local_seed(1)
  found <- from_x(analyse_rhythms(delayed_pair(), order = 2))
  expect_equal(found$delay, 0.04)
  expect_identical(c(found$peak_hz, found$low_hz, found$high_hz), rep(NA_real_, 3L))
  expect_equal(found$strength, log1p(0.5^2), tolerance = 0.25)
})

test_that("half the sampling rate gives the same finding", {
  withr::local_seed(1)
  x <- rhythm_pair(between_times(0.4, 0.8), hz = c(14, 40), seconds = 1)
  found <- lapply(list(x, downsample(x, 2)), function(x) from_x(analyse_rhythms(x)))
  expect_lt(octaves(found[[1L]]$peak_hz, found[[2L]]$peak_hz), 0.25)
  expect_lt(max(abs(found[[1L]][c("start", "end")] - found[[2L]][c("start", "end")])), 0.02)
})

test_that("a result that has only its bands gets the same estimates, without random numbers", {
  withr::local_seed(1)
  result <- analyse_rhythms(rhythms(slow = on))
  older <- result
  older[c("findings", "map", "effects")] <- NULL
  seed <- .Random.seed
  found <- from_x(older)
  expect_identical(.Random.seed, seed)
  expect_lt(octaves(found$peak_hz, 9), 0.25)
  expect_lt(abs(found$start - 0.5), 0.04)
  expect_identical(found$begun_by, NA_real_)
  expect_identical(found$p_value, min(subset(as.data.frame(result), from == "x")$p_value))
})

test_that("strength is Granger causality at any size and lag, with its interval and sign", {
  withr::local_seed(1)
  for (truth in list(c(0.4, 1), c(-1, 20), c(4, 8))) {
    result <- analyse_rhythms(known_strength(truth[1L], truth[2L]), order = 2)
    found <- from_x(result)
    nats <- log1p(truth[1L]^2)
    expect_identical(found$sign, sign(truth[1L]))
    expect_lt(abs(found$strength - nats), found$strength_high - found$strength_low)
    expect_lt(found$strength_high - found$strength_low, 0.15 * sqrt(nats))
    expect_equal(mean(result$map$strength[, result$map$hz > 10, 1L]), nats, tolerance = 0.2)
  }
})

test_that("the interval of a strength covers the truth, with many trials or one", {
  skip_on_cran()
  for (size in list(c(20, 60), c(1, 800))) {
    covered <- vapply(1:30, function(seed) {
      withr::local_seed(seed)
      x <- delayed_pair(0.02, 100, size[2L], size[1L], gain = 1)
      found <- from_x(analyse_rhythms(x, order = 3, n_permutations = 64, lead = FALSE))[1L, ]
      found$strength_low < log(2) && log(2) < found$strength_high
    }, NA)
    expect_gte(sum(covered), qbinom(0.01, 30, 0.95))
  }
})

test_that("sparse spikes that follow at once, and in bursts, have a delay", {
  withr::local_seed(1)
  spikes <- function(chance) matrix(stats::rbinom(10000, 1, chance), 500)
  x <- spikes(0.03)
  followers <- lapply(1:4, function(lag) delayed(x, lag) * spikes(c(0.3, 0.12, 0.12, 0.1)[lag]))
  pair <- from_series(x = x, y = spikes(0.01) + Reduce(`+`, followers), rate = 500)
  expect_equal(from_x(analyse_rhythms(pair, order = 4))$delay[1L], 0.002)
})

test_that("a strong burst has no strength in reverse", {
  withr::local_seed(1)
  x <- ar_noise(200, 40, 0.6)
  y <- ar_noise(200, 40, 0.6) + (1:200 > 80 & 1:200 <= 130) * delayed(x, 2)
  result <- analyse_rhythms(from_series(x = x, y = y), order = 3)
  during <- abs(result$map$time_edges[-1L] - 1.05) < 0.2
  means <- apply(result$map$strength[during, , ], 3L, mean, na.rm = TRUE)
  expect_gt(max(means), log(2) / 2) # the boxes of slow frequencies reach beyond the burst
  expect_lt(min(means), 0.08)
})
