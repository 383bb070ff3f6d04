values <- sample_values(24L, 2L)

test_that("an EEGLAB set is read in a structure, as variables, or with its .fdt", {
  event <- data.frame(type = c("a", "key", "b"), latency = c(3, 13, 27), epoch = c(1, 1, 2))
  fields <- eeglab_fields(values, event, -0.008)
  x <- read_epochs(write_mat(list(EEG = fields), "x.set"))
  expect_identical(as.array(x), values)
  expect_equal(x$events, data.frame(trial = c(1, 1, 2), time = c(0, 0.04, 0), label = event$type))
  expect_identical(x$condition, c("a", "b"))
  expect_identical(read_epochs(write_mat(fields, "x.set")), x)
  path <- write_mat(replace(fields, "data", "x.fdt"), "x.set")
  expect_refusal(read_epochs(path), "companion", "x.fdt")
  put_file(float_bytes(fields$data), "x.fdt", path)
  expect_identical(read_epochs(path), x)
  put_file(float_bytes(fields$data[-1L]), "x.fdt", path)
  expect_refusal(read_epochs(path), "truncated", "x.fdt")
})

test_that("no lag can reach across EEGLAB's boundaries", {
  fields <- eeglab_fields(sample_values(), data.frame(type = "boundary", latency = c(0.5, 10.5)))
  expect_message(x <- read_epochs(write_mat(fields, "x.set")), "1 break of")
  expect_identical(which(is.na(as.array(x)[, 1L, 1L])), 11L)
})

test_that("FieldTrip trials are aligned by their own times", {
  fields <- fieldtrip_fields(values)
  fields$trial[[2L]] <- fields$trial[[2L]][, 3:20]
  fields$time[[2L]] <- fields$time[[2L]][3:20]
  fields$hdr <- list(label = list("Pz", "Cz", "Fz"), chanunit = list("uV", "unknown", "mV"))
  x <- read_epochs(write_mat(list(other = diag(3), data = fields)))
  values[c(1:2, 21:24), , 2L] <- NA
  expect_equal(as.array(x), values * rep(c(1000, 1, 1), each = 24L))
  expect_equal(x$start, -0.008)
  expect_identical(x$condition, c("10", "20"))
})

test_that("FieldTrip segments of one recording each start at 0, with their events", {
  fields <- fieldtrip_fields(values)
  fields$time <- list(0:23 / 250, 24:47 / 250)
  fields$sampleinfo <- rbind(c(1, 24), c(25, 48))
  fields$cfg <- list(event = data.frame(type = "key", sample = 30))
  expect_message(x <- read_epochs(write_mat(list(data = fields))), "no time in common")
  expect_identical(as.array(x), values)
  expect_equal(x$events, data.frame(trial = 2L, time = 0.02, label = "key"))
})

test_that("a plain array takes the times beside it, and one of several must be named", {
  path <- write_mat(list(a = values, b = -values, times = (-2:21) * 4))
  expect_refusal(read_epochs(path), "variable", "\"a\", \"b\"")
  x <- read_epochs(path, variable = "b", dims = array_dims, time_unit = "ms")
  expect_equal(unname(as.array(x)), unname(-values))
  expect_equal(time(x), (-2:21) / 250)
  expect_refusal(read_epochs(path, NULL, 250, variable = "a", dims = rev(array_dims)), "dims")
  nested <- write_mat(list(s = list(eeg = values, Fs = 250)))
  expect_identical(frequency(read_epochs(nested, dims = array_dims)), 250)
})

test_that("the real bare array asks for what it lacks", {
  path <- real_file("formats", "rat_plain_array.mat")
  expect_refusal(read_epochs(path), "sampling_rate", "601 x 15 x 34")
  expect_identical(dim(read_epochs(path, 1:2, 2000, dims = array_dims)), c(601L, 2L, 34L))
})

test_that("complex values are named as such, unless there is a real array to read", {
  for (name in c("complex", "complex_eeglab", "complex_fieldtrip")) {
    expect_refusal(read_epochs(python_files(paste0(name, ".mat"))), "complex", "wavelet")
  }
  both <- python_files("complex_beside.mat")
  expect_identical(dim(read_epochs(both, dims = array_dims)), c(24L, 3L, 4L))
  expect_refusal(read_epochs(both, variable = "tf"), "complex", "\"tf\"")
})
