test_that("a finding is measured as coupling() measures its box", {
  result <- paper_case("conditions")
  analysis <- analysis_of(result)
  measured <- measure_findings(analysis, finding_links(analysis))[[1L]]
  expect_equal(measured$estimate, findings(result)$effect)
})

test_that("the weights of a subset are those of least squares on it", {
  withr::local_seed(1)
  rows <- data.frame(fit = 1L, trial = 1:20, subject = "")
  columns <- cbind(1, rt = stats::runif(20), age = stats::rnorm(20))
  slope <- function(columns) solve(crossprod(columns), t(columns))["rt", ]
  used <- rows$trial %% 3 > 0
  own <- subset_weights(rows, list(columns = columns), slope(columns), used)
  expect_equal(own, replace(numeric(20), used, slope(columns[used, ])))
})

test_that("a subset without one side cannot tell a difference, and pairs stay pairs", {
  rows <- data.frame(fit = 1:6, trial = 1L, subject = rep(c("p", "q", "r"), 2))
  term <- side_term(rows, factor(rep(c("a", "b"), each = 3)))
  expect_null(subset_weights(rows, term, term$weights[, 1L], rows$fit <= 3))
  expect_equal(
    subset_weights(rows, term, term$weights[, 1L], rows$subject != "q"), c(1, 0, 1, -1, 0, -1) / 2
  )
})

test_that("what has no findings of its own is refused", {
  for (call in list(methods_text, robustness, power_curve)) {
    expect_error(call(paper_case("recording")$fit), class = "msgranger_error_argument")
  }
  expect_error(methods_text(new_object(list(), "study")), "group_test")
})
