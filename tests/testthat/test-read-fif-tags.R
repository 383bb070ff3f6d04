test_that("a raw recording that is split over files is joined", {
  for (name in c("long_raw.fif", "sub-01_task-a_split-01_meg.fif")) {
    x <- read_epochs(mne_file(name), "1")
    expect_equal(as.vector(as.array(x)), 3e5 + 0:299999, tolerance = 1e-7)
    expect_equal(x$events$time, 299.001, tolerance = 1e-12)
  }
})

test_that("renamed parts are followed, and a missing one is refused", {
  parts <- Sys.glob(mne_file("long_raw*.fif"))
  folder <- dirname(put_file("", "empty"))
  file.copy(parts, folder)
  path <- file.path(folder, "new.fif")
  file.copy(mne_file("long_raw.fif"), path)
  expect_lt(nrow(read_incomplete(path)), 3e5)
  file.copy(parts, file.path(folder, sub("long_raw", "new", basename(parts))))
  warnings <- capture_warnings(x <- read_epochs(path))
  expect_match(warnings, "which is stale")
  expect_identical(nrow(x), 300000L)
})

test_that("parts are numbered as MNE and BIDS number them", {
  expect_identical(renumbered_part("s-1.fif", 0, 1), "s-1-1.fif")
  expect_identical(renumbered_part("s-9.fif", 9, 10), "s-10.fif")
  expect_identical(renumbered_part("s-1.fif", 1, 0), "s.fif")
  expect_identical(renumbered_part("a_split-09_meg.fif", 8, 9), "a_split-10_meg.fif")
})

test_that("a file that goes on in zeros is refused at once", {
  bytes <- file_bytes(write_fif(sample_values()))
  expect_refusal(read_epochs(put_file(c(bytes[1:56], raw(1e6)), "x.fif")), "corrupt", "byte 56")
})
