test_that("a file that is not there, empty or of no known format is refused", {
  expect_refusal(read_epochs(tempfile(fileext = ".edf")), "file", "no file")
  expect_refusal(read_epochs(tempdir()), "file", "folder")
  expect_refusal(read_epochs(put_file(raw(), "x.edf")), "file", "empty")
  expect_refusal(read_epochs(put_file("a", "x.docx")), "file_format", "`format`")
  expect_refusal(read_epochs(put_file("a", "x.edf"), decimal = ","), "argument", "`decimal`")
})

test_that("channels of one name are told apart", {
  path <- write_brainvision(sample_values(channels = c("EEG", "Cz", "EEG")))
  expect_warning(x <- read_epochs(path), class = "msgranger_warning_duplicate")
  expect_identical(colnames(x), c("EEG_1", "Cz", "EEG_3"))
})

test_that("real files give the values that MNE-Python, SciPy and h5py read", {
  expected <- utils::read.delim(real_file("formats", "expected.tsv"))
  for (row in split(expected, seq_len(nrow(expected)))) {
    if (grepl("hdf5", row$file)) skip_if_not_installed("hdf5r")
    x <- suppressWarnings(read_epochs(real_file("formats", row$file)))
    expect_identical(dim(x), c(row$samples, row$channels, row$trials), label = row$file)
    found <- c(frequency(x), x$start, as.array(x)[c(1L, 50L), row$channel, 1L])
    stated <- c(row$sampling_rate, row$first_time, row$sample_1_uV, row$sample_50_uV)
    # The table has six significant digits.
    expect_true(all(abs(found - stated) <= 5e-6 * abs(stated)), label = row$file)
  }
})

test_that("the exports of one recording agree", {
  read <- function(name) read_epochs(real_file("formats", "eeguana", name), c("Fpz", "Cz", "O2"))
  agree <- function(x, y, step) expect_lte(max(abs(as.array(x) - as.array(y))), step)
  whole <- read("bv_export_bv_txt_bin_multi.vhdr")
  # Each differs by at most its own resolution, in microvolts.
  steps <- c(
    bv_txt_bin_multi.set = 0, bv_txt_txt_multi.vhdr = 0.001, bv_txt_txt_vector.vhdr = 0.001,
    bv_txt_bin_vector_16bit.vhdr = 0.36, "edf+.edf" = 0.37
  )
  for (name in names(steps)) {
    x <- read(paste0("bv_export_", name))
    # The EDF export has padding in place of the last sample, also as MNE-Python reads it.
    rows <- seq_len(nrow(whole) - endsWith(name, ".edf"))
    agree(x[rows, , ], whole[rows, , ], steps[[name]])
    stimuli <- x$events[startsWith(x$events$label, "s"), ]
    expect_identical(stimuli$label, whole$events$label)
    expect_equal(stimuli$time, whole$events$time, tolerance = 1e-6)
  }
  segments <- read("bv_segexport_bin.vhdr")
  cut <- suppressMessages(cut_epochs(whole, window = range(time(segments))))
  agree(cut, segments, 0)
  expect_identical(cut$condition, segments$condition)
  fieldtrip <- read("fieldtrip_matrix.mat")
  agree(cut_epochs(whole, "s10", range(time(fieldtrip))), fieldtrip, 0)
})

# Each entry has a file to read, whose folder holds the files to damage, and more arguments.
damageable_recordings <- function() {
  values <- sample_values(12L, 2L)
  single <- sample_values(12L)
  table <- function(form) {
    put_file(table_lines(as.data.frame(as_epochs(values / 8, 250), form = form)), "x.csv")
  }
  set <- eeglab_fields(values, data.frame(type = c("a", "b"), latency = c(1, 13), epoch = 1:2))
  markers <- c("Time 0,,3", "Stimulus,a,3", "New Segment,,13")
  segments <- c("SegmentationType=MARKERBASED", "SegmentDataPoints=12")
  status <- list(Status = matrix(c(0, 0, 5, 0), 4L, 3L))
  with_fdt <- write_mat(replace(set, "data", "x.fdt"), "x.set")
  put_file(float_bytes(set$data), "x.fdt", with_fdt)
  copy <- function(name) put_file(file_bytes(case_file(name)), name)
  bids <- write_bids(list(
    `sub-01/eeg/sub-01_channels.tsv` = c("name\ttype\tstatus", "Fz\tEEG\tbad", "Cz\tTRIG\tn/a"),
    `sub-01/eeg/sub-01_electrodes.tsv` = c("name\tx\ty\tz", "Fz\t0\t1\t1"),
    `sub-01/eeg/sub-01_coordsystem.json` = '{"EEGCoordinateSystem": "CTF"}',
    `sub-01/eeg/sub-01_eeg.json` = '{"RecordingType": "epoched", "EpochLength": 0.2}',
    `sub-01/eeg/sub-01_events.json` = '{"value": {"Levels": {"1": "a"}}, "onset": {"Units": "s"}}',
    `sub-01/eeg/sub-01_events.tsv` = c(
      "onset\tduration\ttrial_type\tvalue\tchannel", "0.1\t0\t\"a\"\t1\tn/a", "0.5\t0.2\tBAD\t2\tPz"
    )
  ))
  recordings <- list(
    edf = list(write_edf(edf_signal_list(single), onsets = c(0, 2, 3), notes = "+1\024a\024")),
    bdf = list(write_edf(c(edf_signal_list(single), status), bdf = TRUE)),
    brainvision = list(write_brainvision(values, markers, segments)),
    brainvision_text = list(write_brainvision(single, markers, format = "ASCII")),
    brainvision_rows = list(write_brainvision(single, format = "ASCII", multiplexed = FALSE)),
    eeglab = list(write_mat(list(EEG = set), "x.set")), eeglab_fdt = list(with_fdt),
    fieldtrip = list(write_mat(list(data = fieldtrip_fields(values)))),
    compressed = list(write_mat(list(x = values, fs = 250), compress = TRUE)),
    plain = list(write_mat(list(x = values, time = 1:12 / 250, label = list("a", "b", "c")))),
    fif = list(write_fif(values)), npy = list(write_npy(values), sampling_rate = 250),
    wide = list(table("wide")), long = list(table("long")),
    gzipped = list(gzip_file(table("wide"))), npz = list(write_npz(x = values, fs = 250)),
    raw_fif = list(copy("x_raw.fif")), projected = list(copy("proj-epo.fif")),
    metadata = list(copy("meta-epo.fif")), gzipped_fif = list(gzip_file(case_file("x_raw.fif"))),
    openbci = list(put_file(openbci_lines(single, marker = 0:1), "x.txt")), bids = list(bids)
  )
  if (requireNamespace("readxl", quietly = TRUE)) {
    recordings$xlsx <- list(write_xlsx(a = data.frame(time_ms = 1:12, single[, , 1L])))
  }
  if (requireNamespace("xml2", quietly = TRUE)) {
    recordings$xdf <- list(write_xdf(
      xdf_stream(1L, "a", single[, , 1L], c(1, NA, 3:12) / 10, 10, cbind(1:2, 0.5)),
      xdf_stream(2L, "b", c("go", "stop"), 1:2, offsets = cbind(1:3, 0))
    ))
  }
  # Only a forked process keeps a crash of the HDF5 library from ending the tests.
  if (requireNamespace("hdf5r", quietly = TRUE) && .Platform$OS.type == "unix") {
    recordings$nwb <- list(copy("session.nwb"), variable = "raw")
  }
  recordings
}

damage <- function(bytes) {
  at <- sample(length(bytes), 1L)
  several <- sample(length(bytes), min(sample(6L, 1L), length(bytes)))
  word <- pmin((at - 1L) %/% 4L * 4L + 1:4, length(bytes))
  switch(sample(6L, 1L),
    bytes[seq_len(at - 1L)],
    replace(bytes, several, as.raw(sample(0:255, length(several)))),
    replace(bytes, several, sample(charToRaw("0199-+.,;e \n\""), length(several))),
    replace(bytes, word, int_bytes(sample(c(-1, 0, 1, 255, 2^31 - 1, 2^24, -129), 1L))),
    bytes[-(at + 0:sample(0:20, 1L))],
    append(bytes, bytes[at:min(at + 30L, length(bytes))], at)
  )
}

test_that("damaged files give data or a foreseen error, within caps on time and memory", {
  withr::local_seed(1)
  copies <- as.integer(Sys.getenv("MSGRANGER_DAMAGED_COPIES", "40"))
  outcome <- function(arguments) {
    limit <- mem.maxVSize()
    mem.maxVSize(heap + 256)
    setTimeLimit(elapsed = 20, transient = TRUE)
    on.exit({
      setTimeLimit()
      mem.maxVSize(limit)
    })
    # An unforeseen error, a cap among them, has the class "unreadable"; R's own warnings fail too.
    result <- tryCatch(
      suppressWarnings(suppressMessages(do.call(read_epochs, arguments)), "msgranger_warning"),
      error = identity, warning = identity
    )
    if (inherits(result, "msgranger_epochs")) {
      return("data")
    }
    foreseen <- grepl("^msgranger_error_(?!unreadable)", class(result)[1L], perl = TRUE)
    if (foreseen) "refused" else conditionMessage(result)
  }
  heap <- gc()[2L, 4L]
  recordings <- damageable_recordings()
  for (name in names(recordings)) {
    arguments <- recordings[[name]]
    expect_identical(outcome(arguments), "data", label = name)
    files <- c(arguments[[1L]], list.files(dirname(arguments[[1L]]), full.names = TRUE))
    # An NWB file is slow to open.
    own <- if (name == "nwb") ceiling(copies / 6) else copies
    outcomes <- vapply(sample(files, own, replace = TRUE), function(file) {
      bytes <- file_bytes(file)
      on.exit(writeBin(bytes, file))
      writeBin(damage(bytes), file)
      outcome(arguments)
    }, "")
    expect_identical(setdiff(outcomes, "data"), "refused", label = name)
  }
})
