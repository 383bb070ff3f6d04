test_that("R's files give what as_epochs() gives", {
  x <- as_epochs(sample_values(24L, 2L, c("Fz", "Cz", "Status")), 100, condition = c("a", "b"))
  x <- downsample(x, 2)
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(x, path)
  expect_identical(read_epochs(path), x)
  expect_identical(read_epochs(path, 3:2), x[, 3:2, ])
  saveRDS(as.array(x), path)
  expect_refusal(read_epochs(path), "sampling_rate")
  table <- as.data.frame(x)
  save(x, table, file = path)
  expect_refusal(read_epochs(path, format = "rda"), "variable")
  expect_equal(as.array(read_epochs(path, format = "rda", variable = "table")), as.array(x))
  expect_refusal(read_epochs(put_file(file_bytes(path)[1:60], "x.rda")), "corrupt")
})

test_that("complex values are named as such", {
  transform <- sample_values() * 1i
  path <- withr::local_tempfile(fileext = ".rds")
  for (object in list(transform, list(transform[, , 1L]), as.data.frame(transform[, , 1L]))) {
    saveRDS(object, path)
    expect_refusal(read_epochs(path, sampling_rate = 100), "complex", "wavelet")
  }
  save(transform, file = path)
  expect_refusal(read_epochs(path, format = "rda"), "complex", "wavelet")
})
