test_that("the paper's rule stops short of the optimum", {
  fit <- fit_bss(quick_burst(), 2)
  plain <- update(fit, control = vb_control(method = "plain"))
  expect_true(plain$converged)
  expect_lt(free_energy(plain), free_energy(fit) - 0.5)
  tight <- update(fit, control = vb_control(tolerance = 1e-7))
  expect_lt(free_energy(tight) - free_energy(fit), 0.01)
})

test_that("settings are checked and printed", {
  expect_output(print(vb_control(memory_limit = Inf)), "threads = 2")
  expect_error(vb_control(threads = 0), "`threads`", class = "msgranger_error_argument")
})
