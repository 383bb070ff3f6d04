stated <- function(...) power_curve(duration = 0.3, band = c(8, 13), ...)

test_that("power rises with trials, and half the strength needs twice as many", {
  curve <- stated(strength = 0.05)
  expect_true(all(diff(curve$table$power) > 0))
  around <- stated(strength = 0.05, n_trials = curve$needed$n - 1:0)$table$power
  expect_identical(around >= 0.8, c(FALSE, TRUE))
  expect_equal(stated(strength = 0.025)$needed$n / curve$needed$n, 2, tolerance = 0.02)
})

test_that("five subjects have no power, and subjects who differ have less", {
  power <- function(...) stated(strength = 1, n_trials = 50, n_subjects = c(5, 8), ...)$table$power
  expect_identical(power()[1L], 0)
  expect_lt(power(spread = 1)[2L], power(spread = 0.2)[2L])
})

test_that("a question that cannot be answered is refused", {
  refused <- function(code) expect_error(code, class = "msgranger_error_argument")
  refused(power_curve())
  refused(power_curve(strength = 0.1))
  refused(stated(strength = 0.1, n_subjects = 10))
  refused(power_curve(strength = 0.1, duration = 1, band = c(13, 8)))
  refused(power_curve(paper_case("recording"), n_subjects = 10))
  refused(power_curve(paper_case("group"), n_trials = 20))
})
