# The number of samples that each trial shares with the next.
overlaps <- function(x) {
  origin <- locate_trials(x)[["origin"]]
  if (!is.null(origin)) shared_samples(origin, frequency(x), dim(x)[1])$count
}

test_that("overlap is known from the events, and survives cropping and downsampling", {
  x <- withr::with_seed(1, overlapping_trials(step = 0.3, known = TRUE))
  expect_equal(unique(overlaps(x)), 70)
  expect_equal(unique(overlaps(x[1:50, , ])), 20)
  expect_equal(unique(overlaps(downsample(x, 2))), 35)
  expect_equal(overlaps(x[, , c(1, 3, 10)]), c(40, 0))
})

test_that("overlap is found in the data, in any order and after a baseline or a filter", {
  withr::local_seed(1)
  x <- overlapping_trials(step = 0.4)
  each_trial <- function(change) changed(x, function(a) replace(a, TRUE, apply(a, 2:3, change)))
  expect_equal(overlaps(x), rep(60, 75))
  expect_equal(overlaps(x[, , sample(76)]), rep(60, 75))
  expect_equal(overlaps(each_trial(function(v) v - mean(v[1:20]))), rep(60, 75))
  expect_equal(overlaps(each_trial(function(v) v / sd(v))), rep(60, 75))
})

test_that("a shared response or hum does not pass for overlap", {
  withr::local_seed(1)
  expect_null(overlaps(overlapping_trials(step = 1)))
  expect_null(overlaps(pooled_conditions(size = 5)))
  expect_null(overlaps(weak_mains(size = 10, drift = 0)))
})

test_that("each sample has one owner, and is used once", {
  withr::local_seed(1)
  recording <- from_series(x = matrix(1:1000), y = matrix(rnorm(1000)))
  for (i in 1:5) {
    x <- suppressMessages(cut_epochs(recording, sample(800, 25) / 100 + 0.001, c(0, 0.59)))
    position <- t(x$data[, "x", ])
    owners <- tapply(sample_owners(x), position, function(owners) length(unique(owners)))
    expect_true(all(owners == 1))
    expect_identical(sort(position[!repeated_samples(x)]), sort(unique(as.vector(position))))
  }
})

test_that("overlapping trials give no link, and keep a true one, in every scheme", {
  withr::local_seed(1)
  expect_true(all(direction_p(quick_analysis(overlapping_trials(step = 0.25))) > 0.05))
  x <- overlapping_trials(0.4, step = 0.25)
  for (trials in list(1:60, 1:8, 1:4)) {
    result <- quick_analysis(x[, , trials], order = 2)
    expect_identical(direction_p(result) <= 0.05, c(x = TRUE, y = FALSE))
  }
  expect_match(summary_text(result), "samples that trials share counted once")
})
