# Noise in which a stimulator's line and two harmonics are aliased, with other phases in y.
stimulated <- function(hz, size = 0.5, link = 0) {
  withr::local_seed(1)
  phase <- outer(2 * pi * hz * (1:125) / 250, stats::runif(30, 0, 2 * pi), "+")
  pulses <- function(by) Reduce(`+`, lapply(1:3, function(k) size / k * sin(k * (phase - by))))
  pair <- background(125, 30, 0.8, link)
  from_series(x = pair$x + pulses(0), y = pair$y + pulses(0.3), rate = 250)
}

test_that("a line at any frequency is removed with its aliased harmonics, and little else is", {
  for (hz in c(37, 90, 123, 130, 185)) {
    x <- stimulated(hz)
    clean <- stimulated(hz, size = 0)
    added <- function(x) deviations(x$data[, "y", ] - clean$data[, "y", ], rep(1L, 30))
    left <- added(remove_waves(x))
    expect_lt(abs(sum(left * added(x))), sum(added(x)^2) / 5)
    # Each line's two terms of 125 are replaced, which changes them by twice their variance.
    expect_lt(mean(left^2), 3 * 2 * 2 / 125 * mean(clean$data[, "y", ]^2))
  }
  expect_match(remove_waves(stimulated(130))$history, "lines removed at [0-9.]+, 110, 120 Hz")
})

test_that("a line gives no link once it is removed, and a true link stays", {
  found <- function(x, ...) findings(quick_analysis(x, ...))$from
  expect_gt(length(found(stimulated(130), prepare = c(hum = FALSE))), 0)
  expect_length(found(stimulated(130)), 0)
  expect_setequal(found(stimulated(130, link = 0.3)), "x")
})

test_that("a line is removed around gaps, and from one long trial", {
  x <- stimulated(90)
  x$data[30:40, , 1:3] <- NA
  expect_identical(is.na(remove_waves(x)$data), is.na(x$data))
  expect_match(remove_waves(x)$history, "90 Hz")
  withr::local_seed(1)
  line <- function(by) ar_noise(5000, 1, 0.8) + 0.5 * sin(2 * pi * 75.3 * (1:5000) / 250 - by)
  expect_match(remove_waves(from_series(x = line(0), y = line(1), rate = 250))$history, "75.3 Hz")
})

test_that("sharp rhythms that two channels share are no lines", {
  withr::local_seed(1)
  for (n in c(128, 512)) {
    for (hz in c(10, 20, 40)) {
      root <- exp(-pi * hz / 15 / 256) # the peak is a fifteenth as wide as its frequency
      rhythm <- ar_noise(n, 30, c(2 * root * cos(2 * pi * hz / 256), -root^2))
      series <- list(rhythm + ar_noise(n, 30, 0.9), delayed(rhythm, 3) + ar_noise(n, 30, 0.9))
      expect_identical(remove_lines(series)$series, series)
    }
  }
})

test_that("the alpha rhythm of real EEG is no line", {
  x <- read_epochs(real_file("recordings", "eeg_spatial_cueing.rds"))
  series <- lapply(channel_series(x), deviations, response_groups(x))
  expect_false(any(remove_lines(series)$cycles * frequency(x) < 45))
})
