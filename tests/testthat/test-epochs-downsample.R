test_that("each value is the exponentially weighted mean of the past", {
  withr::local_seed(1)
  x <- noise_epochs(41L, start = -0.1)
  slow <- downsample(x, 4)
  weights <- outer(seq(1, 41, by = 4), 1:41, function(now, then) 0.6^(now - then) * (then <= now))
  expect_equal(as.array(slow)[, , 2L], (weights / rowSums(weights)) %*% as.array(x)[, , 2L])
  expect_equal(time(slow), time(x)[seq(1, 41, by = 4)])
  expect_identical(slow$history, "downsampled by 4 from 100 Hz")
  expect_identical(downsample(x, 1), x)
  expect_refusal(downsample(x, 2.5), "argument")
})

test_that("a gap stays a gap, and nothing reaches across it", {
  values <- cbind(a = c(1:6, NA, rep(50, 10L)), Trigger = 1:17)
  slow <- as.array(downsample(as_epochs(values, 100), 4))
  expect_identical(slow[3:5, "a", 1L], c(NA, 50, 50))
  expect_equal(slow[, "Trigger", 1L], c(1, 5, 9, 13, 17))
})
