test_that("byte order and compression make no difference, and leave no file behind", {
  variables <- list(eeg = sample_values(24L, 4L), fs = 250, labels = list("Fz", "Cz", "Pz"))
  for (endian in c("little", "big")) {
    for (compress in c(FALSE, TRUE)) {
      x <- read_epochs(write_mat(variables, "x.mat", compress, endian), dims = array_dims)
      expect_identical(as.array(x), variables$eeg)
    }
  }
  expect_length(list.files(tempdir(), "flated"), 0L)
})

test_that("a compressed variable is read whole, whatever its size", {
  withr::local_seed(1)
  # With its 64 bytes of description, the second array ends exactly where a chunk does.
  for (n in c(4091L, 4092L, 4093L, 30000L)) {
    values <- matrix(runif(2L * n), n)
    path <- write_mat(list(x = values, fs = 1), compress = TRUE)
    expect_identical(unname(as.array(read_epochs(path, dims = array_dims[1:2]))[, , 1L]), values)
  }
})

test_that("a changed byte in a compressed variable is noticed", {
  bytes <- file_bytes(write_mat(list(eeg = sample_values(240L)), compress = TRUE))
  bytes[600L] <- xor(bytes[600L], as.raw(4L))
  expect_refusal(read_epochs(put_file(bytes, "x.mat"), sampling_rate = 1), "corrupt", "checksum")
})

test_that("SciPy's files round-trip", {
  values <- sample_values(24L, 4L)
  expect_identical(as.array(read_epochs(python_files("plain.mat"), dims = array_dims)), values)
  set <- read_epochs(python_files("eeglab.set"))
  expect_identical(as.array(set), values)
  expect_identical(set$condition, c("7", "8", "7", "8"))
  raw <- read_epochs(python_files("fieldtrip.mat"))
  expect_identical(as.array(raw), sample_values(24L, 4L, c("Fz", "Cz", "P\u00e9")))
  expect_equal(time(raw), time(set))
})
