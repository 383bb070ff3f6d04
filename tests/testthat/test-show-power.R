test_that("a curve prints what is needed, and draws its table", {
  curve <- power_curve(strength = 0.05, duration = 0.3, band = c(8, 13))
  expect_output(print(curve), paste("about", curve$needed$n, "trials"))
  expect_equal(layers_of(plot(curve), "GeomPoint")[[1L]]$y, tidy(curve)$power)
  expect_output(print(power_curve(strength = 1e-6, duration = 0.1, band = 1:2)), "over 10,000")
})

test_that("the fewest trials are a bound only if the whole interval lies there", {
  curve <- power_curve(strength = 2, duration = 1, band = c(8, 40))
  expect_output(print(curve), "at most 10 trials.", fixed = TRUE)
  curve$needed$n_high <- 11L
  expect_output(print(curve), "about 10 trials")
})
