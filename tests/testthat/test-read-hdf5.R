test_that("a file that is cut short, or is no HDF5 file, is refused before the library opens it", {
  skip_if_not_installed("hdf5r")
  copy <- put_file(file_bytes(case_file("large.nwb")), "x.nwb")
  expect_refusal(read_epochs(shorten(copy, 1L)), "truncated", "cut short")
  expect_refusal(read_epochs(put_file("a line of text", "x.nwb")), "corrupt", "HDF5")
})

test_that("a crash of the library ends only the process that reads", {
  skip_if_not_installed("hdf5r")
  skip_on_os("windows")
  kept <- put_file("a", "x.txt")
  segfault <- 11L
  expect_refusal(read_apart(function() tools::pskill(Sys.getpid(), segfault)), "corrupt", "crashed")
  expect_true(file.exists(kept))
  noisy <- function() {
    inform("gap", "A message.")
    warn("length", "A warning.")
    1:3
  }
  expect_message(expect_warning(value <- read_apart(noisy), "A warning"), "A message")
  expect_identical(value, 1:3)
})
