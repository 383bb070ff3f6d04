# Rhythms under mixing and sensor noise, which make each channel predict the other at all times.
noisy_mixture <- function(link) {
  x <- leaky_pair(link, 30, 200)
  x$data[] <- x$data + stats::rnorm(length(x$data), sd = 0.6)
  x
}

test_that("a link between mixed channels has one row, with the link's times", {
  placed <- vapply(1:6, function(seed) {
    withr::local_seed(seed)
    rows <- from_x(analyse_rhythms(noisy_mixture(0.5 * (1:200 > 80 & 1:200 <= 140)), order = 3))
    nrow(rows) == 1L && max(abs(c(rows$start, rows$end) - c(0.8, 1.4))) < 0.1
  }, NA)
  expect_gte(sum(placed), 5)
})

test_that("mixing alone is described as lasting, and not by the noise that unmixing leaves", {
  lasting <- vapply(1:6, function(seed) {
    withr::local_seed(seed)
    rows <- findings(analyse_rhythms(noisy_mixture(0), order = 3))
    nrow(rows) > 0L && all(rows$mixed) && max(rows$end - rows$start) > 1.6
  }, NA)
  expect_true(all(lasting))
})

test_that("feedback between mixed channels does not shorten the lasting link", {
  withr::local_seed(1)
  x <- late_feedback(100)
  x$data[] <- x$data + 0.2 * x$data[, 2:1, ]
  table <- findings(analyse_rhythms(x, order = 1))
  forward <- table[table$from == "x", ]
  expect_true(min(forward$start) < 0.2 && max(forward$end) > 1.8)
  expect_identical(unique(table$from[table$leads]), "x")
})
