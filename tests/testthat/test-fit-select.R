test_that("the search finds a lag that lower orders cannot see", {
  for (order in c(1, 4, 8)) {
    selection <- select_order(withr::with_seed(order, paper_design(order)), "bss")
    expect_identical(selection$order, as.integer(order))
    expect_identical(which.max(as.data.frame(selection)$free_energy), selection$order)
  }
})

test_that("every candidate predicts the same samples", {
  x <- quick_burst()
  table <- as.data.frame(
    select_order(x, "bss", 4, search = "full", standardize = FALSE, remove_evoked = FALSE)
  )
  for (order in 1:4) {
    alone <- fit_bss(
      x[(5 - order):100, , ], order,
      priors = bss_priors(transition_scale = 0.03), standardize = FALSE, remove_evoked = FALSE
    )
    expect_equal(table$free_energy[order], free_energy(alone))
  }
})

test_that("scales are searched in turn, then their number, then the smooth", {
  selection <- select_order(quick_burst(), max_order = c(3, 1, 2))
  table <- as.data.frame(selection)
  expect_identical(levels(table$step), c("scale 1", "scale 2", "scales", "smooth"))
  expect_identical(table$tried, c(0:3, 0:1, 1:2, 1:2))
  expect_identical(selection$order, c(1L, 1L))
  expect_output(print(selection), "c(1, 1) has the highest", fixed = TRUE)
  expect_named(summary(selection)$facts[1:2], c("Search", "Model"))
})

test_that("the search warns at its limit, and refuses limits that cannot be", {
  x <- quick_burst()
  expect_warning(select_order(x, "bss", 2), class = "msgranger_warning_order_limit")
  expect_warning(select_order(x, max_order = 1, max_scales = 1), "for scale 1")
  expect_error(select_order(x, max_order = 5, max_scales = 5), class = "msgranger_error_too_short")
  expect_error(select_order(x, max_order = c(1, 0)), class = "msgranger_error_argument")
  expect_error(select_order(x, prior = 1, nois = 2, colour = 3), "colour")
  expect_identical(search_limits("msbss", NULL, NULL, 102), c(5L, 4L, 2L, 1L, 1L))
})

test_that("the lag search's fit has the user's priors, and so has its update", {
  x <- quick_burst()
  priors <- bss_priors(transition_scale = 0.2)
  fit <- select_order(x, "bss", max_order = 4, priors = priors)$fit
  expect_identical(fit$priors, priors)
  expect_identical(update(fit, order = 1)$parts, fit_bss(x, 1, priors = priors)$parts)
  # The search predicts the samples after its longest lag, whatever the order.
  strict <- bss_priors(transition_scale = 0.2, lag_search_scale = 0.2)
  same <- select_order(x, "bss", max_order = 4, priors = strict)$fit
  expect_identical(same$order, fit$order)
  expect_lt(abs(free_energy(fit) - free_energy(same)), 0.5)
})
