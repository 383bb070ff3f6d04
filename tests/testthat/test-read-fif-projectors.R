test_that("pending projectors are applied to epochs", {
  expect_message(x <- read_epochs(case_file("proj-epo.fif")), "`projectors = FALSE`")
  expect_equal(round(unname(as.array(x)[1L, , 1L]), 2L), c(0.92, 1.54, 10.11, -12.57))
  x <- read_epochs(case_file("proj-epo.fif"), projectors = FALSE)
  expect_equal(round(unname(as.array(x)[1L, , 1L]), 2L), c(5.42, 6.04, 14.61, -8.06))
})

test_that("epochs have the values that MNE reads, whichever channels are asked for", {
  dims <- c("trial", "channel", "time")
  read <- function(name, ...) unname(as.array(read_quietly(mne_file(name), ..., keep_bad = TRUE)))
  for (name in c("pending-epo.fif", "applied-epo.fif", "slow-epo.fif")) {
    expect_equal(read(name), mne_values(name, dims), tolerance = 1e-10)
  }
  expect_equal(read("pending-epo.fif", projectors = FALSE), mne_values("stored", dims))
  expected <- mne_values("pending-epo.fif", dims)[, c(4L, 1L), ]
  withr::local_options(msgranger.max_values = length(expected))
  expect_equal(read("pending-epo.fif", c(4L, 1L)), expected, tolerance = 1e-10)
  expect_silent(read_epochs(mne_file("applied-epo.fif"), 1:2, keep_bad = TRUE))
})

test_that("a raw file's projectors are named, and applied on request", {
  path <- mne_file("single_raw.fif")
  expect_message(read_epochs(path, keep_bad = TRUE), "3 projectors pending")
  x <- read_quietly(path, keep_bad = TRUE, projectors = TRUE)
  expect_equal(unname(as.array(x)), mne_values("single_raw.fif-projected"), tolerance = 1e-10)
  expect_identical(x$history, "3 projectors applied")
})
