subject_cells <- function(subject, side) {
  rows <- data.frame(fit = seq_along(subject), trial = 1L, subject)
  term <- side_term(rows, factor(side))
  weighted_cells(rows, term, term$weights[, 1L])
}
interval <- function(cells, values) {
  measured <- list(estimate = cbind(values[cells$fit]))
  unlist(interval_columns(combine_cells(cells, measured), "x")[2:3], use.names = FALSE)
}

test_that("the interval over subjects is Student's for one group and for pairs", {
  set.seed(1)
  values <- stats::rnorm(12)
  student <- function(...) c(stats::t.test(...)$conf.int)
  expect_equal(interval(subject_cells(letters[1:12], rep("a", 12)), values), student(values))
  sides <- rep(c("a", "b"), each = 6)
  expect_equal(
    interval(subject_cells(letters[c(1:6, 1:6)], sides), values),
    student(values[1:6], values[7:12], paired = TRUE)
  )
  expect_equal(
    interval(subject_cells(letters[1:12], sides), values),
    student(values[1:6], values[7:12], var.equal = TRUE)
  )
})

test_that("cells of trials give a slope without loss, and adjust it for another covariate", {
  set.seed(2)
  rows <- data.frame(fit = 1L, trial = 1:2000, subject = "")
  x <- stats::rexp(2000)
  columns <- cbind(1, x, z = x + stats::rnorm(2000))
  weights <- solve(crossprod(columns), t(columns))[2L, ]
  cells <- weighted_cells(rows, list(side = halve(x, "x", rows$fit), columns = columns), weights)
  expect_equal(unname(colSums(cells$weight * cells$columns)), c(0, 1, 0), tolerance = 0.15)
})
