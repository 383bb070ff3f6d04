values <- sample_values()

test_that("EDF and BDF give physical values in microvolts", {
  for (bdf in c(FALSE, TRUE)) {
    x <- read_epochs(write_edf(edf_signal_list(values), c("uV", "mV", "degC"), bdf = bdf), 3:1)
    expect_equal(as.array(x)[, , 1L], (values[, 3:1, 1L] + 1000) * rep(c(1, 1000, 1), each = 24L))
    expect_identical(x$units, c(Pz = "degC", Cz = "uV", Fz = "uV"))
    expect_identical(frequency(x), 8)
  }
})

test_that("MNE-Python reads the same values", {
  path <- python_files("as_mne_reads_edf.npy")
  theirs <- read_epochs(path, sampling_rate = 8, dims = c("channel", "time"))
  expect_equal(unname(as.array(read_epochs(python_files("x.edf")))), unname(as.array(theirs)))
})

test_that("EDF+D has NA in its gaps, and its annotations on the same axis", {
  notes <- c("", "+2.75\u00150.1\u0014caf\u00e9\u0014b\u0014", "")
  x <- read_epochs(write_edf(edf_signal_list(values), onsets = c(0.5, 2.5, 3.5), notes = notes))
  expect_equal(as.array(x)[, "Fz", 1L], append(values[, 1L, 1L] + 1000, rep(NA, 8L), 8L))
  expect_identical(x$events, data.frame(trial = 1L, time = 2.25, label = c("caf\u00e9", "b")))
  expect_refusal(read_epochs(write_edf(edf_signal_list(values), onsets = c(0, 2, 2.5))), "corrupt")
})

test_that("BioSemi's status gives events, even if it is not asked for", {
  status <- matrix(2^20 + replace(numeric(24L), c(3:4, 20L), c(7, 7, 300)), 8L)
  path <- write_edf(c(edf_signal_list(values), list(Status = status)), bdf = TRUE)
  expect_identical(read_epochs(path)$triggers, "Status")
  expected <- data.frame(trial = 1L, time = c(2, 19) / 8, label = c("7", "300"))
  expect_identical(read_epochs(path, "Cz")$events, expected)
})

test_that("a slower channel is interpolated only beside a faster one, with a warning", {
  wave <- function(n) matrix(round(1000 * sin(2 * pi * (seq_len(3L * n) - 1) / n + 1)), n)
  path <- write_edf(list(fast = wave(12L), slow = wave(8L)))
  expect_warning(x <- read_epochs(path), "\"slow\"", class = "msgranger_warning_mixed_rates")
  expect_lt(max(abs(as.array(x)[, 1L, ] - as.array(x)[, 2L, ])), 1.5)
  expect_identical(frequency(expect_silent(read_epochs(path, "slow"))), 8)
})

test_that("the count of records is checked against the file", {
  bytes <- file_bytes(write_edf(edf_signal_list(values)))
  counting <- function(n) put_file(replace(bytes, 237:244, charToRaw(sprintf("%-8d", n))), "x.edf")
  expect_refusal(read_epochs(counting(99999999L)), "truncated")
  expect_warning(read_epochs(counting(2L)), class = "msgranger_warning_length")
  expect_identical(nrow(read_epochs(counting(-1L))), 24L)
})

test_that("a real EDF+D file has its records at their times", {
  x <- read_epochs(real_file("formats", "edfReader", "edfPlusD.edf"), "ramp")
  expect_equal(unique(floor(time(x)[!is.na(as.array(x))])), c(0, 2, 4:9, 12, 15, 19))
})

test_that("a trigger channel may be scaled, or rest above zero", {
  expected <- data.frame(trial = 1L, time = c(2, 5, 8), label = c("1", "2", "1"))
  expect_identical(read_epochs(case_file("trigger_scaled.edf"))$events, expected)
  x <- read_epochs(case_file("status_baseline.bdf"), "Fz")
  expect_identical(x$events, expected)
  stored <- cut_epochs(x, "65281", c(0, 0.5))
  expect_identical(as.array(stored), as.array(cut_epochs(x, "1", c(0, 0.5))))
})

test_that("a channel without a range refuses the file only if it is a wanted signal", {
  x <- read_epochs(case_file("trigger_empty_range.edf"))
  expect_identical(default_channels(x), c("Fz", "Cz"))
  bytes <- file_bytes(write_edf(edf_signal_list(values)))
  path <- put_file(replace(bytes, 256L + 3L * 128L + 1:8, charToRaw("-2000   ")), "x.edf")
  expect_refusal(read_epochs(path), "corrupt", "`channels`")
  expect_identical(colnames(read_epochs(path, c("Cz", "Pz"))), c("Cz", "Pz"))
})

test_that("the whole records of a file that is cut short can be read", {
  expect_identical(dim(read_incomplete(case_file("one_record_short.edf"))), c(1000L, 2L, 1L))
})

test_that("annotations mark bad stretches and joins", {
  notes <- c("+0.25\u00150.5\u0014bad blink\u0014", "+1.5\u0014EDGE boundary\u0014", "")
  notes[3L] <- "+2\u00150.25\u0014BAD_pop@@Cz\u0014|+2.5\u0014bad\u0014"
  x <- read_quietly(write_edf(edf_signal_list(values), onsets = 0:2, notes = notes))
  expect_identical(gaps_in(x, "Fz"), c(3:6, 13L))
  expect_identical(gaps_in(x, "Cz"), c(3:6, 13L, 17:18))
  # A word without a duration is a stimulus.
  expect_identical(cut_epochs(x, window = c(0, 0.25))$condition, "bad")
})

test_that("an annotation on channels is one event, with its own label", {
  expect_equal(read_epochs(shared_case("channel-annotation.edf"))$events, data.frame(
    trial = 1L, time = c(1, 3), label = "spike", channel = c("Fz", "Fz, Pz")
  ))
})

test_that("a recording that was paused has a join, or a gap where the pause's length is known", {
  signals <- edf_signal_list(sample_values())
  # Bit 16 is high for a while after each start.
  signals$Status <- matrix(2^20 + 2^16 * rep(c(1, 0, 1), each = 8L), 8L)
  expect_identical(gaps_in(read_quietly(write_edf(signals, bdf = TRUE))), 17L)
  path <- write_edf(signals[1:3], onsets = c(0, 1, 3))
  writeBin(replace(file_bytes(path), 197L, charToRaw("C")), path)
  expect_identical(gaps_in(read_epochs(path)), 17:24)
})
