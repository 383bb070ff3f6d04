labelled_epochs <- function() {
  as_epochs(
    sample_values(10L, 3L), 100, -0.02,
    condition = c("a", "b", "a"),
    events = data.frame(trial = c(3, 1, 3), time = c(0.05, 0, 0), label = c("key", "go", "go"))
  )
}

test_that("epochs give their array and their time axis", {
  x <- labelled_epochs()
  expect_identical(as.array(x), sample_values(10L, 3L))
  expect_identical(dim(x), c(10L, 3L, 3L))
  expect_identical(colnames(x), c("Fz", "Cz", "Pz"))
  expect_equal(time(x), (-2:7) / 100)
  expect_identical(frequency(x), 100)
  expect_equal(summary(x)$sd, unname(apply(as.array(x), 2L, sd)))
  expect_output(print(x), "3 trials of 3 channels, 10 samples at 100 Hz from -0.02 to 0.07 s")
  expect_output(print(x), "Conditions: \"a\" (2), \"b\" (1)", fixed = TRUE)
})

test_that("a subset keeps its times, events and conditions", {
  x <- labelled_epochs()
  part <- x[time(x) > 0.015, c("Pz", "Fz"), c(3, 2, 3)]
  expect_identical(as.array(part), sample_values(10L, 3L)[5:10, c(3, 1), c(3, 2, 3)])
  expect_equal(part$start, 0.02)
  expect_identical(part$condition, c("a", "b", "a"))
  expect_identical(part$events, data.frame(trial = c(1L, 3L), time = 0.05, label = "key"))
  expect_identical(dim(x[, -1, 2]), c(10L, 2L, 1L))
  expect_identical(x[, , ], x)
})

test_that("an index that would break the time axis or invent data is refused", {
  x <- labelled_epochs()
  expect_refusal(x[c(1, 3), , ], "argument", "downsample()")
  expect_refusal(x[, , 4], "argument")
  expect_refusal(x[, , c(TRUE, FALSE)], "argument")
  expect_refusal(x[, , FALSE], "argument")
  expect_refusal(x[1:2], "argument", "three indices")
})

test_that("both forms of data frame go back to the same epochs", {
  values <- sample_values(10L, 12L)
  values[3:4, 2L, 5L] <- NA
  x <- as_epochs(values, 512, -0.25, dims = array_dims, condition = rep(c("b", "a"), 6L))
  expect_named(as.data.frame(x), c("trial", "time", "condition", "channel", "value"))
  expect_equal(as_epochs(as.data.frame(x)), x)
  expect_equal(as_epochs(as.data.frame(x, form = "wide")), x)
})
