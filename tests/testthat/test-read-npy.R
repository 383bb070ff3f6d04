test_that("NumPy's files round-trip in every type and order", {
  for (name in c("f8", "f4", "i2", "i4", "i8", "fortran")) {
    x <- read_epochs(
      python_files(paste0(name, ".npy")), c("Pz", "Fz"), 250,
      dims = c("trial", "channel", "time"), channel_names = c("Fz", "Cz", "Pz")
    )
    expect_identical(as.array(x), sample_values(24L, 4L)[, c(3, 1), ])
  }
  expect_refusal(read_epochs(python_files("complex.npy"), sampling_rate = 1), "complex", "wavelet")
})

test_that("a bare array asks for what it lacks", {
  path <- write_npy(sample_values(24L, 4L))
  expect_refusal(read_epochs(path), "sampling_rate", "`dims`")
  expect_warning(read_epochs(path, sampling_rate = 250), class = "msgranger_warning_dims")
  expect_refusal(read_epochs(write_npy(array(0, c(4, 3, 24))), sampling_rate = 250), "dims")
  expect_refusal(read_epochs(write_npy(diag(2), "|O"), sampling_rate = 250), "unsupported")
})

test_that("the whole trials of a file that is cut short can be read", {
  path <- shorten(write_npy(sample_values(24L, 4L)), 100L)
  x <- read_incomplete(path, sampling_rate = 250, dims = array_dims)
  expect_identical(unname(as.array(x)), unname(sample_values(24L, 4L)[, , 1:3]))
})

test_that("an archive's array is read with the rate and names beside it", {
  x <- read_epochs(case_file("x.npz"), sampling_rate = 100, dims = c("time", "channel"))
  expect_identical(dim(x), c(100L, 2L, 1L))
  for (name in c("plain.npz", "packed.npz")) {
    x <- read_epochs(python_files(name), c("P\u00e9", "Fz"), dims = c("trial", "channel", "time"))
    expect_equal(unname(as.array(x)), unname(sample_values(24L, 4L)[, c(3L, 1L), ]))
    expect_identical(frequency(x), 250)
  }
  path <- write_npz(a = sample_values(), b = -sample_values(), fs = 250)
  expect_refusal(read_epochs(path), "variable", "\"a\", \"b\"")
  x <- read_epochs(path, variable = "b", dims = array_dims)
  expect_equal(unname(as.array(x)), unname(-sample_values()))
})
