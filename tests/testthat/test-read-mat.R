test_that("complex values are named as such, unless there is a real array to read", {
  for (name in c("complex", "complex_eeglab", "complex_fieldtrip")) {
    expect_refusal(read_epochs(python_files(paste0(name, ".mat"))), "complex", "wavelet")
  }
  both <- python_files("complex_beside.mat")
  expect_identical(dim(read_epochs(both, dims = array_dims)), c(24L, 3L, 4L))
  expect_refusal(read_epochs(both, variable = "tf"), "complex", "\"tf\"")
})
