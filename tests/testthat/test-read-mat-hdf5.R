test_that("h5py's file round-trips, and a cut copy is refused", {
  skip_if_not_installed("hdf5r")
  path <- python_files("hdf5.mat")
  x <- read_epochs(path, c(3, 1), dims = array_dims)
  expect_identical(unname(as.array(x)), unname(sample_values(24L, 4L)[, c(3, 1), ]))
  expect_identical(frequency(x), 250)
  expect_refusal(read_epochs(put_file(file_bytes(path)[1:3000], "x.mat")), "corrupt")
})

test_that("a missing package gives the line that installs it", {
  expect_refusal(need_package("no.such", "here"), "package", "install.packages(\"no.such\")")
})

test_that("reading leaves the user's handles open, and none of its own", {
  skip_if_not_installed("hdf5r")
  path <- put_file(file_bytes(python_files("hdf5_cells.mat")), "x.mat")
  file <- hdf5r::H5File$new(path, "r")
  rate <- file[["fs"]]
  x <- read_epochs(path, dims = array_dims)
  expect_identical(channel_names(x), c("250", "251", "252"))
  expect_true(file$is_valid)
  expect_equal(rate$read(), 250)
  rate$close()
  file$close()

  # HDF5 refuses to write to a file while any handle has it open for reading.
  writable <- function() hdf5r::H5File$new(path, "r+")$close_all()
  read_epochs(path, dims = array_dims)
  expect_no_error(writable())
  expect_refusal(read_epochs(path, "absent", dims = array_dims), "channel")
  expect_no_error(writable())
})

test_that("complex values are named as such", {
  skip_if_not_installed("hdf5r")
  expect_refusal(read_epochs(python_files("hdf5_complex.mat")), "complex", "\"tf\"")
})
