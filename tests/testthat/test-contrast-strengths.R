strengths_of <- function(fits, time_scales = 10) {
  plan <- test_plan(test_options(2, 0.2, 0.05, "all", NULL, time_scales), fits[[1L]]$order, 100)
  linked <- lapply(fits, function(fit) linked_problem(fit, fit_links(fit, "x", "y")))
  link_strengths(linked, fits[[1L]], plan)[[1L]]
}

# x is white with SD 2 and y has unit noise, so a coefficient b explains 4 b^2 of it.
white_pair <- function(n_trials, b) {
  path <- array(c(0, 0, b, 0), c(2, 2, 1))
  simulate_tvvar(path, 100, n_trials, diag(c(1, 4)), sampling_rate = 100, channels = c("y", "x"))
}

test_that("strength is the explained variance, whatever the sign and the number of trials", {
  set.seed(1)
  mean_strength <- function(n_trials, b, runs) {
    mean(replicate(runs, mean(strengths_of(list(fit_bss(white_pair(n_trials, b), 1)), 3))))
  }
  expect_equal(mean_strength(6, 0.25, 60), 0.25, tolerance = 0.1)
  expect_equal(mean_strength(60, -0.25, 6), 0.25, tolerance = 0.1)
  # A squared estimate would be about 0.02 too high here.
  expect_lt(abs(mean_strength(6, 0, 60)), 0.004)
})

test_that("recordings that are measured together share one scale", {
  set.seed(2)
  fits <- list(fit_bss(driven_pair(60), 2), fit_bss(driven_pair(60, y_sd = 2), 2))
  together <- rowMeans(strengths_of(fits))
  expect_equal(together[1L], together[2L], tolerance = 0.2)
  expect_gt(mean(strengths_of(fits[1L])), 2.5 * mean(strengths_of(fits[2L])))
})

test_that("a cluster's effect is the mean over its own link, band and times", {
  clusters <- list(
    time = 1:4, bands = c("a", "b"), links = data.frame(from = c("p", "q"), to = c("q", "p")),
    table = data.frame(
      from = c("p", "q"), to = c("q", "p"), band = factor(c("b", "a")), start = 2:1, end = c(4, 1)
    )
  )
  expect_equal(cluster_means(clusters, list(1:16, 101:116), scale = 2L), c(15, 109))
})

test_that("a numerical failure in the core is a classed error", {
  set.seed(3)
  x <- driven_pair(8, n_samples = 40)
  fit <- fit_bss(x, 1)
  fit$epochs$data[, , trial_ranks(core_problem(fit)) > 1] <- 0
  fit$epochs$data[, "x", ] <- 0
  fit$remove_evoked <- fit$standardize <- FALSE
  expect_error(strengths_of(list(fit)), class = "msgranger_error_numerical")
})

test_that("equal coefficients have equal strengths in a named band, however loud the source", {
  skip_on_cran()
  set.seed(1)
  links <- data.frame(from = "x", to = "y")
  # The band holds a weak part of the link, so one pair of recordings is off by 30%.
  strengths <- replicate(24, {
    fits <- lapply(c(1, 3), function(size) fit_bss(driven_pair(60, 0.6, x_sd = size), 2))
    plan <- fit_plan(test_options(100, 0.2, 0.05, "all", list(c(8, 13)), 10), fits[[1L]])
    linked <- lapply(fits, comparable_problem, links, shared_gaps(fits, links))
    strength <- function(alike) rowMeans(link_strengths(linked, fits[[1L]], plan, alike)[[1L]])
    cbind(alike = strength(TRUE), own = strength(FALSE))
  })
  ratio <- abs(diff(log(rowMeans(strengths, dims = 2L))))
  expect_lt(ratio[, "alike"], 0.15)
  expect_gt(ratio[, "own"], 0.5)
})
