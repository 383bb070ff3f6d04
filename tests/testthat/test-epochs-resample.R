resampled <- function(values, position, ratio = 1, type = NA) {
  as.vector(resampled_channels(array(values, c(length(values), 1L, 1L)), position, ratio, type))
}

test_that("waves keep their size and phase, and those that would alias are removed", {
  position <- 100 + 0:199 * 1.0037
  for (cycles in c(0.01, 0.2, 0.4)) {
    wave <- function(at) 1e4 + sin(2 * pi * cycles * at)
    expect_lt(max(abs(resampled(wave(0:499), position) - wave(position))), 2e-3)
  }
  expect_lt(max(abs(resampled(sin(2 * pi * 0.16 * 0:999), 4 * position[1:100], 4))), 1e-3)
})

test_that("nothing is made up at a gap or an end, codes are held and spikes are all kept", {
  values <- resampled(replace(sin(1:100), 50L, NA), -2:102 + 0.5)
  expect_identical(which(!is.na(values)) - 3L, c(11:36, 61:87))
  expect_identical(resampled(c(0, 5, 5, 0), c(0.4, 0.6, 2.4, NA), type = "trig"), c(0, 5, 5, NA))
  withr::local_seed(1)
  spikes <- c(numeric(5L), stats::rpois(300L, 0.5), numeric(5L))
  expect_identical(sum(resampled(spikes, 0:100 * 3.07, 3.07, "spikes")), sum(spikes))
})
