test_that("a peak is found between the frequencies of the grid, and a flat spectrum has none", {
  hz <- 2^(8:24 / 4)
  fitted <- function(values, sign = 0) {
    fit_bump(list(estimate = values, error = 0.05 / sqrt(hz)), hz, rep(TRUE, 17), sign)
  }
  bump <- fitted(-0.3 / (1 + (log2(hz / 21) / 0.55)^2))
  expect_equal(bump$hz, 21 * 2^c(0, -0.55, 0.55), tolerance = 0.03)
  expect_identical(bump$sign, -1)
  expect_identical(fitted(rep(0.2, 17))$hz, c(NA, 4, 64))
})

test_that("the times of a step are found from a rough start, and not beyond a gap", {
  set.seed(1)
  course <- 0.2 + (1:200 %in% 81:140) + stats::rnorm(200, 0, 0.4)
  expect_lt(max(abs(present_times(course, c(95, 150), c(40, 190)) - c(81, 140))), 3)
  course[1:100] <- NA
  expect_gte(present_times(course, c(110, 130), c(40, 190))[1L], 101)
})
