test_that("a peak is found between the frequencies of the grid, and a flat spectrum has none", {
  hz <- 2^(8:24 / 4)
  fitted <- function(values, sign = 0) {
    fit_bump(list(estimate = values, error = 0.05 / sqrt(hz)), hz, 140, rep(TRUE, 17), sign)
  }
  # What a second-order band-pass filter lets through.
  passed <- function(at, centre, root) {
    z <- exp(-2i * pi * at / 140)
    Mod((1 - z^2) / (1 - (1 + root^2) * cos(2 * pi * centre / 140) * z + root^2 * z^2))^2
  }
  fine <- seq(4, 64, 0.01)
  for (centre in c(21, 41)) {
    curve <- passed(fine, centre, 0.55)
    bump <- fitted(-0.3 * passed(hz, centre, 0.55) / max(curve))
    expect_lt(abs(log2(bump$hz[1L] / centre)), 0.04)
    expect_lt(max(abs(log2(bump$hz[2:3] / range(fine[curve > max(curve) / 2])))), 0.1)
    expect_identical(bump$sign, -1)
  }
  shoulder <- fitted(0.03 * passed(hz, 35, 0.7) + 0.012 * passed(hz, 18, 0.7))
  top <- fine[which.max(0.03 * passed(fine, 35, 0.7) + 0.012 * passed(fine, 18, 0.7))]
  expect_lt(abs(log2(shoulder$hz[1L] / top)), 0.07)
  expect_identical(fitted(rep(0.2, 17))$hz, c(NA, 4, 64))
})

test_that("the times of a step are found from a rough start, and not beyond a gap", {
  set.seed(1)
  course <- 0.2 + (1:200 %in% 81:140) + stats::rnorm(200, 0, 0.4)
  expect_lt(max(abs(present_times(course, c(95, 150), c(40, 190)) - c(81, 140))), 3)
  course[1:100] <- NA
  expect_gte(present_times(course, c(110, 130), c(40, 190))[1L], 101)
})
