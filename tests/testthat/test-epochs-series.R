test_that("conditions of one or two trials share a mean", {
  groups <- function(...) {
    labels <- rep(letters[seq_along(c(...))], c(...))
    response_groups(list(condition = labels, data = array(0, c(1, 1, length(labels)))))
  }
  expect_identical(groups(3, 4), rep(1:2, 3:4))
  expect_identical(groups(3, 2, 1), rep(1:2, c(3, 3)))
  expect_identical(groups(3, 4, 2), rep(1:2, c(3, 6)))
  expect_identical(groups(1, 1, 1, 1), rep(1L, 4))
})

test_that("means by set are weighted, and need two trials at each time", {
  withr::local_seed(1)
  series <- matrix(rnorm(24), 4)
  weights <- runif(6)
  groups <- c(1, 2, 1, 2, 1, 2)
  direct <- function(series) {
    vapply(1:2, function(g) {
      apply(series[, groups == g], 1, weighted.mean, weights[groups == g], na.rm = TRUE)
    }, numeric(4))
  }
  expect_equal(unname(group_means(series, groups, weights)), direct(series))
  series[1, 1] <- series[2, c(2, 4)] <- NA
  expect_equal(unname(group_means(series, groups, weights)), replace(direct(series), 6, NA))
})

test_that("coefficients on a basis are those of least squares, gaps left out", {
  withr::local_seed(1)
  basis <- envelopes(50, 3)
  values <- matrix(rnorm(100), 50)
  values[11:15, 2] <- NA
  direct <- apply(values, 2, function(y) coef(lm(y ~ basis - 1)))
  expect_equal(basis_coefficients(basis, values), direct, tolerance = 1e-3, ignore_attr = TRUE)
})

test_that("the error filter is Burg's, and filtering is a convolution", {
  values <- withr::with_seed(1, ar_noise(300, 1, c(0.9, -0.4)))
  filter <- core_error_filter(values, 3L)
  burg <- ar.burg(values[, 1], aic = FALSE, order.max = 3, demean = FALSE)
  expect_equal(filter, c(1, -burg$ar), tolerance = 1e-6)
  values[100] <- NA
  errors <- core_apply_filter(values, filter)[, 1]
  direct <- as.vector(stats::filter(values, filter, sides = 1))
  expect_identical(is.na(errors), is.na(direct))
  expect_equal(errors[!is.na(direct)], direct[!is.na(direct)])
})

test_that("spike counts and switches are discrete, and rounded field potentials are not", {
  withr::local_seed(1)
  expect_true(is_discrete(rpois(2000, 0.2)))
  expect_true(is_discrete(rep(c(-1, 0, 1), 500)))
  expect_false(is_discrete(round(3 * rnorm(2000))))
})

test_that("spikes are data, and blanks in a field potential beside them are gaps", {
  x <- withr::with_seed(1, spike_train())
  result <- expect_no_warning(quick_analysis(x))
  expect_false(anyNA(result$fit$epochs$data))
  expect_identical(direction_p(result) <= 0.05, c(x = TRUE, y = FALSE))
  x$data[50:69, "y", 3] <- 0
  expect_warning(setup <- new_setup(x), class = "msgranger_warning")
  expect_identical(colSums(is.na(setup$epochs$data[, , 3])), c(x = 0, y = 20))
})
