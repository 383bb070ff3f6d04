test_that("priors are checked and printed", {
  expect_output(print(paper_priors()), "initial_variance = 0.1")
  expect_error(bss_priors(transition_scale = 0), "above 0", class = "msgranger_error_argument")
})
