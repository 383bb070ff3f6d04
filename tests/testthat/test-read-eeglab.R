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

test_that("ERPLAB's -99 is a join", {
  x <- read_quietly(case_file("boundary99.set"))
  expect_warning(cut <- cut_epochs(x, "1", c(-0.2, 0.8)), "boundary")
  expect_identical(dim(cut)[3L], 1L)
})

test_that("marked trials and channels are left out", {
  expect_message(x <- read_epochs(case_file("rejected.set")), ": 2, 3.", fixed = TRUE)
  all <- read_epochs(case_file("rejected.set"), keep_bad = TRUE)
  expect_identical(as.array(x), as.array(all)[, , c(1L, 4L)])
  fields <- eeglab_fields(sample_values(24L, 4L), data.frame(type = "boundary", latency = 80.5))
  fields$reject <- list(icarejkurt = c(1, 0, 0, 0), rejthresh = c(0, 1), gcompreject = rep(1, 4L))
  fields$chanlocs$badchan <- c(0, 1, 0)
  x <- read_quietly(write_mat(fields, "x.set"))
  expect_identical(as.array(x), sample_values(24L, 4L)[, , 2:3])
  expect_identical(x$bad_channels, "Cz")
})

test_that("the condition is the event that tells the trials apart", {
  expect_identical(read_epochs(case_file("tie.set"))$condition, rep(c("face", "house"), 2L))
})

test_that("the fields of events become metadata", {
  event <- data.frame(type = c("a", "key", "b", "key"), latency = c(3, 13, 27, 40), trial = 7:10)
  event$word <- c("sun", "", "caf\u00e9", "")
  event$rt <- c(NA, 0.4, NA, 0.5)
  expected <- data.frame(trial = c(7, 9), word = c("sun", "caf\u00e9"), rt = c(0.4, 0.5))
  for (endian in c("little", "big")) {
    x <- read_epochs(write_mat(eeglab_fields(values, event, -0.008), "x.set", endian = endian))
    expect_identical(x$metadata, expected)
  }
  x <- read_epochs(write_mat(eeglab_fields(sample_values(48L), event), "x.set"))
  expect_identical(cut_epochs(x, c("a", "b"), c(0, 0.02))$metadata[1:2], expected[1:2])
})

test_that("markers that came from BrainVision keep their types and bad intervals", {
  event <- data.frame(
    type = c("1", "1", "Userdefined"), code = c("Stimulus", "Response", "Bad Interval"),
    latency = c(2, 5, 10), duration = c(1, 1, 4)
  )
  x <- read_quietly(write_mat(eeglab_fields(sample_values(), event), "x.set"))
  expect_identical(x$events$label[1:2], c("Stimulus/1", "Response/1"))
  expect_identical(gaps_in(x), 10:13)
})

test_that("events that are only in the table of epochs are found", {
  fields <- eeglab_fields(values, list(), -0.008)
  fields$epoch <- data.frame(eventtype = c("a", "b"), eventlatency = 0, block = 3:4)
  x <- read_epochs(write_mat(fields, "x.set"))
  expect_identical(x$condition, c("a", "b"))
  expect_identical(x$metadata, data.frame(block = c(3, 4)))
})

test_that("the whole trials of a short data file can be read", {
  fields <- eeglab_fields(sample_values(24L, 3L), data.frame(type = 1:3, latency = c(1, 25, 49)))
  path <- write_mat(replace(fields, "data", "x.fdt"), "x.set")
  put_file(float_bytes(fields$data[1:200]), "x.fdt", path)
  x <- read_incomplete(path)
  expect_identical(as.array(x), sample_values(24L, 3L)[, , 1:2])
  expect_identical(x$condition, c("1", "2"))
})

test_that("epochs that MNE exported keep their conditions, with each event at its time 0", {
  x <- read_epochs(shared_case("mne-export-epochs.set"))
  expect_identical(x$condition, c("face", "house", "face", "house", "face"))
  expect_identical(x$events[c("trial", "time")], data.frame(trial = 1:5, time = 0))
})
