test_that("every layout gives the same values", {
  values <- sample_values(channels = c("Fz", "C\u00e9", "a\\1b"))
  for (format in c("INT_16", "INT_32", "IEEE_FLOAT_32", "ASCII")) {
    for (multiplexed in c(TRUE, FALSE)) {
      path <- write_brainvision(values, "Stimulus,S  1,6", NULL, format, multiplexed)
      x <- read_epochs(path, c("a,b", "C\u00e9"))
      expect_equal(unname(as.array(x)[, , 1L]), unname(values[, 3:2, 1L]) * 500)
      expect_identical(x$events, data.frame(trial = 1L, time = 0.02, label = "S  1"))
    }
  }
})

test_that("segments are trials, with time 0 where it is marked", {
  markers <- c("New Segment,,1", "Time 0,,3", "Stimulus,a,3", "New Segment,,9", "Stimulus,b,11")
  common <- c("SegmentationType=MARKERBASED", "SegmentDataPoints=8")
  x <- read_epochs(write_brainvision(sample_values(8L, 2L), markers, common))
  expect_equal(as.array(x), sample_values(8L, 2L) * 500)
  expect_equal(x$start, -0.008)
  expect_identical(x$condition, c("a", "b"))
})

test_that("no lag can reach across a pause in the recording", {
  path <- write_brainvision(sample_values(), c("New Segment,,1", "New Segment,,11"))
  expect_message(x <- read_epochs(path), class = "msgranger_message_boundary")
  expect_identical(which(is.na(as.array(x)[, 1L, 1L])), 11L)
})

test_that("a short or missing companion file is named", {
  path <- write_brainvision(sample_values())
  data <- sub("vhdr$", "eeg", path)
  put_file(file_bytes(data)[1:100], "x.eeg", path)
  expect_refusal(read_epochs(path), "truncated", "\"x.eeg\"")
  put_file("Brain Vision Data Exchange Marker File\n[Marker Infos]\nMk1=a,b,20", "x.vmrk", path)
  put_file(file_bytes(data)[1:60], "x.eeg", path)
  expect_warning(read_epochs(path), "cut short")
  unlink(data)
  expect_refusal(read_epochs(path), "companion", "\"x.eeg\"")
  expect_refusal(read_epochs(sub("vhdr$", "vmrk", path)), "file_format", ".vhdr file")
})

test_that("renamed files are found, with a warning", {
  path <- write_brainvision(sample_values())
  expected <- read_epochs(path)
  files <- file.path(dirname(path), c("x.vhdr", "x.eeg", "y.vhdr", "y.eeg"))
  file.rename(files[1:2], files[3:4])
  expect_warning(x <- read_epochs(files[3L]), class = "msgranger_warning_companion")
  expect_identical(x, expected)
})

test_that("markers that differ only in type are different events", {
  x <- read_epochs(case_file("types.vhdr"))
  expect_identical(x$events$label, rep(c("Stimulus/1", "Response/1"), 2L))
  expect_identical(cut_epochs(x, "Response/1", c(0, 0.1))$condition, rep("Response/1", 2L))
  expect_refusal(cut_epochs(x, "1", c(0, 0.1)), "events", "\"Stimulus/1\" (2)")
  expect_refusal(suppressMessages(cut_epochs(x, 1, c(0, 0.1))), "events")
  # The long name also serves a subject who has one type only.
  x <- read_epochs(write_brainvision(sample_values(), "Stimulus,1,6"), start = 1)
  long <- cut_epochs(x[-1L, , ], "Stimulus/1", c(0, 0.02))
  expect_identical(as.array(long), as.array(cut_epochs(x, "1", c(0, 0.02))))
})

test_that("a bad interval is a gap, and no trial touches it", {
  expect_message(x <- read_epochs(case_file("bad_interval.vhdr")), "cover 3 s")
  expect_identical(gaps_in(x), 201:500)
  expect_warning(cut <- cut_epochs(x, "S  1", c(-0.2, 0.8)), "marked bad")
  expect_identical(dim(cut)[3L], 1L)
  all <- expect_silent(read_epochs(case_file("bad_interval.vhdr"), keep_bad = TRUE))
  expect_false(anyNA(as.array(all)))
  expect_identical(dim(cut_epochs(all, "S  1", c(-0.2, 0.8)))[3L], 2L)
})

test_that("a mark on one channel counts only where that channel is read", {
  path <- write_brainvision(sample_values(), c("Bad Interval,,5,3,2", "Bad Interval,,1,24,3"))
  x <- read_quietly(path)
  expect_identical(lapply(1:3, gaps_in, x = x), list(integer(), 5:7, integer()))
  expect_identical(x$bad_channels, "Pz")
  expect_null(expect_silent(read_epochs(path, "Fz"))$bad_stretches)
})

test_that("segments that a bad interval touches are left out", {
  markers <- c(paste0("Stimulus,", c("x", "a"), ",1"), "Stimulus,x,9", "Stimulus,b,9")
  markers <- c(markers, "Stimulus,x,17", "Stimulus,b,17", "Stimulus,x,25", "Stimulus,a,25")
  common <- c("SegmentationType=MARKERBASED", "SegmentDataPoints=8")
  path <- write_brainvision(sample_values(8L, 4L), c(markers, "Bad Interval,,15,3,0"), common)
  expect_message(x <- read_epochs(path), "2 of 4 trials")
  expect_equal(as.array(x), sample_values(8L, 4L)[, , c(1L, 4L)] * 500)
  expect_identical(read_epochs(path, keep_bad = TRUE)$condition, c("a", "b", "b", "a"))
})

test_that("what is there of an incomplete recording can be read", {
  expect_identical(dim(read_incomplete(case_file("no_vmrk.vhdr"))), c(1000L, 2L, 1L))
  values <- sample_values()
  cut <- function(bytes, ...) {
    path <- write_brainvision(values, ...)
    shorten(sub("vhdr$", "eeg", path), bytes)
    path
  }
  first <- function(n) values[seq_len(n), , , drop = FALSE] * 500
  expect_equal(as.array(read_incomplete(cut(7L))), first(22L))
  expect_equal(as.array(read_incomplete(cut(12L, common = "DataPoints=24"))), first(22L))
  expect_equal(as.array(read_incomplete(cut(7L, format = "ASCII"))), first(23L))
  segments <- c("SegmentationType=FIXTIME", "SegmentDataPoints=8")
  expect_identical(dim(read_incomplete(cut(12L, common = segments))), c(8L, 3L, 2L))
  x <- read_incomplete(cut(7L, common = "DataPoints=24", multiplexed = FALSE))
  expect_equal(as.array(x), replace(first(24L), 49:72, NA))
})

test_that("a fault in another channel does not refuse the file", {
  path <- write_brainvision(sample_values())
  lines <- sub("^Ch2=.*", "Ch2=Cz,,half,mV", readLines(path))
  writeLines(lines[!startsWith(lines, "Ch3")], path)
  expect_refusal(read_epochs(path, 1:2), "corrupt", "\"Cz\"")
  expect_identical(colnames(read_epochs(path, "Fz")), "Fz")
})
