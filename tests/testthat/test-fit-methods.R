test_that("coefficients are in the data's units and near the truth", {
  withr::local_seed(1)
  truth <- rbind(y = c(0.5, 0.4), x = c(0, -0.3))
  x <- changed(simulate_tvvar(truth, 100, 40), function(values) sweep(values, 2, c(10, 1), `*`))
  fit <- fit_bss(x, 1)
  rescaled <- truth * c(1, 0.1, 10, 1)
  expect_equal(colMeans(coef(fit))[, , 1], rescaled, tolerance = 0.1, ignore_attr = TRUE)
  limits <- confint(fit, "lag1", level = 0.9)
  expect_gt(mean(limits[, "y", "x", 1, "lower"] < 4 & limits[, "y", "x", 1, "upper"] > 4), 0.5)
  table <- subset(as.data.frame(fit), from == "x" & to == "y")
  expect_equal(table$estimate + qnorm(0.95) * table$sd, limits[, "y", "x", 1, "upper"])
  expect_error(confint(fit, "lag2"), class = "msgranger_error_argument")
})

test_that("lag coefficients give the fitted values, which sum with the residuals to the data", {
  x <- quick_burst(3)
  values <- as.array(x)
  for (mode in c("joint", "equation")) {
    fit <- fit_msbss(x, c(1, 1, 1), remove_evoked = FALSE, standardize = FALSE, mode = mode)
    lags <- coef(fit, basis = "lags")
    expect_equal(fitted(fit)[[46, "x", 2]], sum(lags[46, "x", , ] * t(values[49:46, , 2])))
  }
  fit <- fit_msbss(x, c(1, 1, 1))
  expect_equal(fitted(fit) + residuals(fit), values[-(1:4), , ], ignore_attr = TRUE)
  expect_identical(nobs(fit), 3L * 96L)
  expect_identical(time(fit), time(x)[-(1:4)])
})

test_that("update() changes what it is told to and no more", {
  x <- quick_burst(3)
  fit <- fit_bss(x, 1, noise = "constant")
  expect_identical(update(fit, order = 1:2)$parts, fit_msbss(x, 1:2, noise = "constant")$parts)
  expect_error(update(fit, orders = 2), "by name", class = "msgranger_error_argument")
})

test_that("update() keeps the numbers of the trials that are left", {
  x <- quick_burst(8)
  x$data[, 1L, 2L] <- 0
  x$data[, 2L, 6L] <- 12 * x$data[, 2L, 6L]
  expect_warning(fit <- fit_bss(x, 2), class = "msgranger_warning_dead_trial")
  expect_output(print(diagnose(update(update(fit, order = 1), order = 2))), "trial\\s+6\\s+is")
  # Epochs that the user hands over are counted as they stand.
  expect_identical(trial_numbers(update(update(fit), x = update(fit)$epochs[, , -1L])), 1:6)
  fit$epochs$data[, 1L, 3L] <- NA
  expect_warning(update(fit), "is empty in trial 4")
})
