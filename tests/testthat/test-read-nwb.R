# pynwb wrote the files: see fixtures/write_nwb.py.
skip_if_not_installed("hdf5r")

test_that("a series has the values that pynwb gives, and its electrodes' names and places", {
  x <- read_epochs(case_file("session.nwb"), c("H2", "H1", "A1"), variable = "raw", keep_bad = TRUE)
  volts <- as.matrix(utils::read.table(case_file("session_volts.txt")))
  expect_equal(unname(as.array(x)[1:10, , 1L]), unname(volts[, c(3, 1, 2)]) * 1e6)
  expect_identical(c(frequency(x), x$start), c(100, 10))
  expect_identical(x$locations, c(H2 = "CA1", H1 = "CA1", A1 = "AMY"))
  expect_identical(x$positions["A1", ], c(x = -5, y = -1, z = -10))
})

test_that("a series in a module with time stamps has its pause as a gap, also in a BIDS folder", {
  root <- dirname(put_file("{}", "dataset_description.json"))
  dir.create(file.path(root, "sub-1", "ieeg"), recursive = TRUE)
  file.copy(case_file("session.nwb"), file.path(root, "sub-1", "ieeg", "sub-1_ieeg.nwb"))
  x <- suppressMessages(read_bids(root, variable = "lfp", channels = "A2")[[1L]])
  expect_identical(frequency(x), 100)
  expect_identical(gaps_in(x), c(96:100, 121:150))
  expect_equal(as.array(x)[151:230, 1L, 1L], sample_values(200L)[121:200, 1L, 1L])
  expect_equal(x$events$time[x$events$label == "house"], c(10.5, 11.6))
})

test_that("a choice of series, and a file that is too large, are refused with their remedies", {
  expect_refusal(read_epochs(case_file("session.nwb")), "variable", "processing/ecephys/LFP/lfp")
  expect_refusal(read_epochs(case_file("large.nwb")), "limit", "fewer `channels`")
  x <- read_epochs(case_file("large.nwb"), c("e90", "e3"))
  expect_identical(dim(x), c(4000000L, 2L, 1L))
  expect_equal(x$data[1:200, "e3", 1L], sample_values(200L)[, 1L, 1L])
  expect_equal(x$data[4e6 - 199:0, "e90", 1L], sample_values(200L)[, 2L, 1L])
})
