paired <- function(a, b, labels_a = "", labels_b = "") {
  match_events(data.frame(time = a, label = labels_a), data.frame(time = b, label = labels_b), 0.02)
}

test_that("events are paired whatever the offset and drift, though each side lacks some", {
  withr::local_seed(1)
  for (n in c(8L, 40L, 600L)) {
    time <- cumsum(stats::runif(n, 1, 3))
    other <- stats::runif(1L, -1e3, 1e3) + time * (1 + stats::runif(1L, -1e-3, 1e-3))
    other <- other + stats::runif(n, -0.005, 0.005)
    a <- sort(sample(n, 0.9 * n))
    b <- sort(sample(n, 0.8 * n))
    both <- intersect(a, b)
    expect_identical(paired(time[a], other[b]), data.frame(a = time[both], b = other[both]))
  }
})

test_that("unrelated events are refused, and so are regular ones that could slip", {
  withr::local_seed(1)
  random <- function() cumsum(stats::runif(40L, 1, 3))
  expect_refusal(paired(random(), random()), "events", "line up")
  expect_refusal(paired(1:30, 2:30 + 0.4), "events", "so regularly")
  expect_warning(pairs <- paired(1:30, 1:30 + 7.4), "paired in order")
  expect_equal(pairs$b - pairs$a, rep(7.4, 30L))
  labels <- sample(c("x", "y", "z"), 30L, TRUE)
  expect_equal(paired(1:30, 2:30 + 0.4, labels, labels[-1L])$a, 2:30)
})
