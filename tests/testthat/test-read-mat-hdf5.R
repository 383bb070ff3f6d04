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
