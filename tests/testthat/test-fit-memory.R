test_that("a fit past the limit is refused, with the way out", {
  x <- withr::with_seed(1, as_epochs(array(rnorm(600 * 20 * 3), c(600, 20, 3)), 100))
  expect_error(fit_msbss(x, c(2, 1, 1)), "mode = \"sparse\"", class = "msgranger_error_memory")
  expect_error(select_order(x), "max_order", class = "msgranger_error_memory")
  expect_error(select_order(x), "20 channels of 600 samples .* Name only the `channels`")
  expect_lt(estimate_memory(x, c(2, 1, 1), mode = "equation"), 0.5)
  tight <- vb_control(memory_limit = 1e-4)
  expect_error(fit_bss(x, 1, mode = "equation", control = tight), "sparse")
  expect_error(fit_bss(x, 1, mode = "pairwise", control = tight), "memory_limit")
})

test_that("a fit keeps no matrix over all coefficients for every sample", {
  fit <- fit_bss(quick_burst(3), 10)
  expect_lt(length(serialize(fit, NULL)), 8 * 40^2 * 90 / 10)
})

test_that("a slow joint model is announced", {
  setup <- new_setup(withr::with_seed(1, as_epochs(array(rnorm(9000), c(300, 10, 3)), 100)))
  expect_message(announce_slow(setup, model_parts(setup, 8L)), class = "msgranger_message_slow")
  expect_silent(announce_slow(setup, model_parts(setup, 1L)))
})
