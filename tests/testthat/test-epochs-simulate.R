test_that("least squares recovers the simulated coefficients and noise", {
  withr::local_seed(1)
  truth <- array(c(0.5, 0.3, 0, 0.2, -0.3, 0, 0.1, -0.4), c(2, 2, 2))
  noise <- matrix(c(2, 0.8, 0.8, 1), 2)
  values <- as.array(simulate_tvvar(truth, 20000, noise = noise))[, , 1]
  lagged <- embed(values, 3)
  fit <- lm.fit(lagged[, 3:6], lagged[, 1:2])
  expect_lt(max(abs(t(fit$coefficients) - matrix(truth, 2))), 0.03)
  expect_lt(max(abs(cov(fit$residuals) - noise)), 0.06)
})

test_that("coefficients, noise level and tails follow their arguments", {
  withr::local_seed(2)
  at <- function(u) rbind(a = c(0, u > 0.5), b = c(0, 0))
  x <- as.array(simulate_tvvar(at, 4, 20000, noise_scale = cbind(1, c(1, 1, 1, 3)), burn_in = 0))
  slopes <- c(cov(x[2, "a", ], x[1, "b", ]), cov(x[3, "a", ], x[2, "b", ]))
  expect_equal(slopes, 0:1, tolerance = 0.05)
  expect_equal(sd(x[4, "b", ]), 3, tolerance = 0.03)
  heavy <- as.array(simulate_tvvar(diag(0, 2), 5000, df = 5))
  expect_gt(ks.test(heavy[, 1, 1], "pt", 5)$p.value, 0.001)
})

test_that("bad designs are refused", {
  expect_error(simulate_tvvar(diag(1.5, 2), 100), class = "msgranger_error_unstable")
  bad <- list(
    list(matrix(0, 2, 3), 10), list(1:3, 10), list(diag(2)), list(array(0, c(5, 2, 2, 1)), 6),
    list(diag(0, 2), 10, noise = matrix(1, 2, 2)), list(diag(0, 2), 10, noise_scale = 1:3),
    list(diag(0, 2), 10, channels = "a"), list(diag(0, 2), 10, df = 1),
    list(diag(0, 2), 10, noise_scale = matrix(1:20, 2))
  )
  for (arguments in bad) {
    expect_error(do.call(simulate_tvvar, arguments), class = "msgranger_error_argument")
  }
})
