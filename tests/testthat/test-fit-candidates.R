test_that("the fast search chooses what the full one does, on any number of threads", {
  for (seed in 1:3) {
    x <- withr::with_seed(seed, paper_design(seed, n_trials = 3, n_samples = 200))
    search <- function(...) suppressWarnings(select_order(x, max_order = 3, max_scales = 2, ...))
    fast <- search(control = vb_control(threads = 2))
    expect_identical(fast$order, search(search = "full")$order)
    expect_identical(fast$candidates, search(control = vb_control(threads = 1))$candidates)
    expect_false(all(fast$candidates$converged))
    expect_true(fast$fit$converged)
  }
})
