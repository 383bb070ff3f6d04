test_that("values are calibrated, and trials named by their events", {
  x <- read_epochs(write_fif(sample_values(24L, 2L)))
  expect_equal(as.array(x), sample_values(24L, 2L) * 2e6)
  expect_identical(x$condition, c("a:b", "2"))
})

test_that("MNE-Python's epochs round-trip", {
  values <- sample_values(24L, 4L, c("A name of over fifteen letters", "MEG 1", "codes"))
  for (name in c("single-epo.fif", "double-epo.fif")) {
    x <- read_epochs(python_files(name))
    expect_equal(as.array(x) * rep(c(1, 1e15, 1), each = 24L), values, tolerance = 1e-7)
    expect_equal(time(x), (-2:21) / 250)
    expect_identical(x$condition, c("left/easy", "right", "right", "left/easy"))
    expect_identical(unname(x$units), c("uV", "T"))
    expect_identical(x$triggers, "codes")
  }
  expect_message(x <- read_epochs(python_files("bad-epo.fif")), "named: \"MEG 1\"")
  expect_identical(x$bad_channels, "MEG 1")
  expect_refusal(read_epochs(mne_file("x-ave.fif")), "unsupported", "Averages")
})

test_that("epochs that are split over files are joined", {
  expect_true(file.exists(python_files("split-epo-1.fif")))
  x <- read_epochs(python_files("split-epo.fif"), "Cz")
  expect_equal(as.array(x)[1:24, 1L, ], sample_values(24L, 4L)[, 2L, ], tolerance = 1e-7)
  expect_identical(x$condition, c("1", "2", "2", "1"))
})

test_that("raw files have the values that MNE reads, in each type of number", {
  x <- read_epochs(case_file("x_raw.fif"))
  expect_identical(dim(x), c(500L, 2L, 1L))
  for (name in c("single_raw.fif", "double_raw.fif.gz", "short_raw.fif", "int_raw.fif")) {
    x <- read_quietly(mne_file(name), keep_bad = TRUE)
    expect_equal(unname(as.array(x)), mne_values(name), tolerance = 1e-12)
    expect_equal(range(time(x)), c(0, 9.995))
  }
  expect_identical(read_quietly(mne_file(name))$bad_channels, "Another of over fifteen")
  some <- read_quietly(mne_file(name), c("Pz", "Fz"), keep_bad = TRUE)
  expect_identical(as.array(some), as.array(x[, c("Pz", "Fz"), ]))
})

test_that("buffers that were skipped are a gap, and later samples keep their times", {
  x <- read_quietly(mne_file("skip_raw.fif"), keep_bad = TRUE)
  expect_identical(gaps_in(x), 601:1000)
  expect_equal(as.array(x)[-(601:1000), 1L, 1L], mne_values("single_raw.fif")[-(601:1000), 1L, 1L])
  expect_identical(sum(x$events$label == "BAD_ACQ_SKIP"), 1L)
})

test_that("a file that is cut short gives its whole trials or samples on request", {
  values <- sample_values(24L, 3L)
  expect_equal(as.array(read_incomplete(shorten(write_fif(values), 100L))), 2e6 * values[, , 1:2])
  whole <- read_epochs(case_file("x_raw.fif"))
  x <- read_incomplete(shorten(put_file(file_bytes(case_file("x_raw.fif")), "x.fif"), 600L))
  expect_true(nrow(x) > 400L && nrow(x) < 500L)
  expect_identical(as.array(x), as.array(whole[seq_len(nrow(x)), , ]))
})

test_that("a channel without a calibration refuses only itself", {
  path <- write_fif(sample_values(24L, 2L))
  bytes <- file_bytes(path)
  name <- max(grepRaw("Cz", bytes, fixed = TRUE, all = TRUE))
  writeBin(replace(bytes, name - 64:61, as.raw(255L)), path)
  expect_refusal(read_epochs(path), "corrupt", "\"Cz\". Name only other channels")
  expect_identical(dim(read_epochs(path, c("Fz", "Pz"))), c(24L, 2L, 2L))
})

test_that("buffers that were skipped before the first move the start, and are no gap", {
  values <- sample_values()
  x <- read_epochs(write_raw_fif(values, 8L, fif_tag(301L, 3L, fif_integers(5L))))
  expect_equal(as.array(x), 2e6 * values)
  expect_null(x$events)
})
