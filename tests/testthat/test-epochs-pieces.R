# Each value is its sample's number, at 100 Hz.
counting <- function(n = 1000, ...) as_epochs(cbind(a = seq_len(n), b = -seq_len(n)), 100, ...)
firsts <- function(x) x$data[1L, "a", ]

test_that("pieces follow each other, and go around gaps and boundaries", {
  expect_equal(firsts(cut_epochs(counting(), length = 3)), c(1, 301, 601))
  x <- counting(events = data.frame(time = 7.5, label = "boundary"))
  x$data[251:270, "b", ] <- NA
  pieces <- cut_epochs(x, length = 2)
  expect_equal(firsts(pieces), c(1, 271, 471, 751))
  expect_identical(dim(pieces), c(200L, 2L, 4L))
  expect_false(anyNA(pieces$data))
  expect_output(print(pieces), "without a common time zero")
})

test_that("no piece is lost, for any gaps", {
  withr::local_seed(1)
  for (run in 1:10) {
    x <- counting()
    gaps <- sort(sample(1000, 6))
    x$data[gaps, , ] <- NA
    pieces <- cut_epochs(x, length = 0.5)
    expect_equal(dim(pieces)[3L], sum((diff(c(0, gaps, 1001)) - 1) %/% 50))
    expect_false(anyNA(pieces$data) || anyDuplicated(as.vector(pieces$data)) > 0L)
  }
})

test_that("gaps that would take most pieces stay in them", {
  x <- counting()
  x$data[seq(5, 1000, 50), "b", ] <- NA
  expect_message(pieces <- cut_epochs(x, length = 2), class = "msgranger_message_gaps")
  expect_identical(dim(pieces)[3L], 5L)
})

test_that("events begin conditions", {
  states <- data.frame(time = c(1, 4.5), label = c("open", "closed"), block = 1:2)
  pieces <- cut_epochs(counting(events = states), c("open", "closed"), length = 2)
  expect_equal(firsts(pieces), c(101, 451, 651))
  expect_identical(pieces$condition, c("open", "closed", "closed"))
  expect_identical(pieces$metadata$block, c(1L, 2L, 2L))
})

test_that("pieces stay pieces, until they are cut at events", {
  pieces <- cut_epochs(counting(), length = 2)
  expect_true(is_resting(downsample(pieces[, , 1:2], 2)))
  expect_true(is_resting(as_epochs(pieces, metadata = data.frame(minute = 1:5))))
  expect_false(is_resting(cut_epochs(pieces[, , 1], data.frame(time = 1), c(0, 0.5))))
})

test_that("a length that cannot be cut is refused", {
  expect_refusal(cut_epochs(counting(), length = 2000), "argument", "in seconds")
  expect_refusal(cut_epochs(counting(), window = 0:1, length = 2), "argument", "not both")
  x <- counting()
  x$data[500, , ] <- NA
  expect_refusal(cut_epochs(x, length = 6), "too_short", "Lower `length`")
})
