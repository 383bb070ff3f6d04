grid_of <- function(time, ...) time_grid(time, rep(1L, length(time)), ...)
quietly <- function(code) suppressMessages(suppressWarnings(code))

test_that("rounded stamps give the true axis, or ask for the rate", {
  for (rate in c(100, 128, 200, 250, 256, 300, 500, 512, 600, 800, 1000, 1024, 2048)) {
    for (scale in c(1, 1000)) {
      first <- -round(rate / 5)
      time <- round((first + 0:1499) / rate, 3L) * scale
      expected <- list(sample = 1:1500, sampling_rate = rate, start = first / rate)
      expect_equal(grid_of(time, rate), expected)
      found <- function() quietly(grid_of(time, time_unit = if (scale == 1) "s" else "ms"))
      if (rate %in% c(800, 1024, 2048)) {
        expect_error(found(), "`sampling_rate`", class = "msgranger_error")
      } else {
        expect_equal(found(), expected)
      }
    }
  }
})

test_that("gaps and shuffled rows are placed rightly", {
  withr::local_seed(2)
  for (rate in rep(c(128, 250, 256, 1000), 5L)) {
    kept <- sample(setdiff(1:900, sample(2:800, 3L) + rep(0:sample(0:30, 1L), each = 3L)))
    grid <- quietly(grid_of(round((kept - 1) / rate, 3L)))
    expect_equal(grid, list(sample = kept, sampling_rate = rate, start = 0))
  }
})

test_that("an unclear unit is never taken silently", {
  expect_silent(grid_of(0:9 / 250))
  expect_warning(grid <- grid_of(0:9 * 4), "milliseconds", class = "msgranger_warning_time_unit")
  expect_identical(grid$sampling_rate, 250)
  expect_refusal(grid_of(0:9), "time_unit")
  expect_refusal(grid_of(0:9 / 250, 500), "sampling_rate")
  expect_equal(grid_of(0:9, 512)$sample, 1:10)
})

test_that("a jittery clock does not reorder the samples or hide lost ones", {
  withr::local_seed(3)
  time <- 0:4999 / 256 + rep(runif(500L, 0, 0.015), each = 10L)
  expect_true(is.unsorted(time))
  expect_equal(quietly(grid_of(time))[1:2], list(sample = 1:5000, sampling_rate = 256))
  expect_refusal(grid_of(time[-(2001:2015)]), "time", "not evenly spaced")
  expect_gt(max(diff(quietly(grid_of(time[-(2001:2500)]))$sample)), 490)
})

test_that("repeated and uneven stamps are refused", {
  expect_refusal(grid_of(c(0:500, 500:999) / 250), "time", "The time 2 occurs more than once")
  expect_refusal(grid_of((1:100)^2 / 1e4), "time", "not evenly spaced")
})

test_that("trials on one running clock each start at 0", {
  expect_message(grid <- time_grid(c(10:13, 50:53) / 100, rep(1:2, each = 4L)), "`start`")
  expect_equal(grid, list(sample = c(1:4, 1:4), sampling_rate = 100, start = 0))
})
