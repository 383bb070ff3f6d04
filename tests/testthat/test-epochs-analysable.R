analyse <- function(values, ...) analysable_epochs(as_epochs(values, 100), ...)

test_that("channels come in the order asked for, and triggers only by name", {
  withr::local_seed(1)
  x <- noise_epochs(channel_names = c("a", "Status", "b"))
  expect_identical(colnames(analysable_epochs(x)), c("a", "b"))
  expect_identical(as.array(analysable_epochs(x, c("Status", "a"))), as.array(x)[, 2:1, ])
  expect_refusal(analysable_epochs(x, "a"), "channel", "at least two")
  expect_refusal(analysable_epochs(as.array(x)), "argument", "as_epochs()")
})

test_that("a faulty channel is named", {
  withr::local_seed(2)
  values <- as.array(noise_epochs())
  second <- slice.index(values, 2L) == 2L
  expect_refusal(analyse(replace(values, second, 0.1)), "flat", "\"ch2\"")
  expect_refusal(analyse(replace(values, second, NA)), "empty", "\"ch2\"")
  expect_refusal(analyse(replace(values, 801L, -Inf)), "infinite", "\"ch2\" is infinite in trial 2")
})

test_that("dead trials are reported and left out, with their conditions", {
  withr::local_seed(3)
  x <- noise_epochs(condition = letters[1:5])
  x$data[, 1L, 2L] <- 3
  x$data[, 3L, 4L] <- NA
  x$data[10:50, , 5L] <- NA
  expect_warning(
    kept <- analysable_epochs(x), "\"ch1\" is flat in trial 2; \"ch3\" is empty in trial 4",
    class = "msgranger_warning_dead_trial"
  )
  expect_identical(attr(kept, "kept_trials"), c(1L, 3L, 5L))
  expect_identical(kept$condition, c("a", "c", "e"))
  expect_refusal(analysable_epochs(x[, , c(2, 4)]), "dead_trial")
})

test_that("units and offsets do not matter", {
  withr::local_seed(4)
  values <- as.array(noise_epochs())
  values[, 2L, ] <- values[, 1L, ] + 0.01 * values[, 2L, ]
  for (scale in c(1e-200, 1e-15, 1, 1e200)) {
    for (offset in c(0, 10^(3:9))) {
      expect_silent(analyse((values + offset) * rep(c(scale, 1, 1e-6), each = 200L)))
    }
  }
})
