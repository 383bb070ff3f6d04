skip_if_not_installed("hdf5r")

test_that("trials are events with metadata, invalid times are gaps, and units are counts", {
  x <- read_quietly(case_file("session.nwb"), variable = "raw")
  expect_identical(default_channels(x), c("H1", "A1", "unit_7", "unit_9"))
  expect_identical(gaps_in(x), 96:100)
  counts <- as.array(x)[, "unit_7", 1L]
  expect_identical(rep(1:200, replace(counts, is.na(counts), 0)), c(11L, 11L, 22L))
  expect_identical(gaps_in(x, "unit_9"), 42:150)
  expect_identical(x$locations[["unit_7"]], "CA1")
  expect_warning(trials <- cut_epochs(x, c("face", "house"), c(0, 0.2)), "marked bad")
  expect_identical(trials$condition, c("face", "house", "house"))
  expect_identical(trials$metadata$correct, c(TRUE, FALSE, TRUE))
  expect_identical(trials$metadata$tags, c("a", "a, b", "a, b"))
  expect_identical(dim(cut_epochs(x, "trial", c(0, 0.03)))[3L], 4L)
  responses <- cut_epochs(x, "response_time", c(0, 0.1))
  expect_identical(responses$metadata$condition, rep(c("face", "house"), 2L))
  expect_false("reaction_time" %in% x$events$label)
})

test_that("the units alone are counted in bins of the user's choice", {
  read <- function(...) read_quietly(case_file("session.nwb"), "unit_7", variable = "units", ...)
  x <- read(sampling_rate = 500)
  expect_equal(time(x)[which(as.array(x) == 1)], c(9, 10.102, 10.104, 10.206), tolerance = 3e-4)
  expect_equal(range(time(x)), c(0, 11.7))
  expect_refusal(read(), "sampling_rate", "bins")
})
