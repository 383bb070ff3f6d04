test_that("the power of a known effect is that of a t test", {
  plan <- power_plan(NULL, "", TRUE, links = 2)
  level <- 0.05 / plan$tests
  known <- stats::power.t.test(14, 1.1, sig.level = level, type = "one.sample", strict = TRUE)
  expect_equal(test_power(1.1^2, 14, plan), known$power, tolerance = 1e-5)
})
