own_events <- "sub-01/eeg/sub-01_task-a_run-01_events.tsv"

one_event <- function(label) c("onset\tduration\ttrial_type", paste0("0.2\t0\t", label))

test_that("a real data set gives its two events and its bad channel", {
  path <- real_file("formats/bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr")
  expect_message(x <- read_epochs(path), "only if named: \"PO10\"")
  expect_identical(x$events$time, c(0, 0.2))
  expect_identical(x$events$label, c("start_experiment", "show_stimulus"))
  expect_identical(x$bad_channels, "PO10")
  expect_null(read_epochs(path, keep_bad = TRUE)$bad_channels)
  expect_null(read_epochs(path, sidecars = FALSE)$bad_channels)
})

test_that("the nearest table that applies is the one that counts", {
  names <- c(
    "events.tsv", "task-a_events.tsv", "sub-01/sub-01_task-a_events.tsv", own_events,
    "task-b_events.tsv", "sub-01/eeg/sub-01_task-a_run-2_events.tsv",
    "sub-01/eeg/sub-01_task-a_acq-x_run-1_events.tsv"
  )
  tables <- stats::setNames(lapply(letters[seq_along(names)], one_event), names)
  for (i in 1:4) {
    expect_identical(read_epochs(write_bids(tables[c(1:i, 5:7)]))$events$label, letters[i])
  }
  expect_null(read_epochs(write_bids(tables[5:7]))$events)
  path <- write_bids(c(tables[2L], list(`run-1_events.tsv` = one_event("b"))))
  expect_refusal(read_epochs(path), "bids", "\"run-1_events.tsv\", \"task-a_events.tsv\"")
})

test_that("columns become metadata, and values and the file's own labels select events too", {
  events <- c(
    "onset\tduration\ttrial_type\tvalue\trt\ttrial", "0.2\t0\tface\t1\t0.5\t7",
    "0.4\tn/a\tface\t2\tn/a\t8", "0.6\t0\tn/a\t3\t0.7\t9"
  )
  markers <- c("Stimulus,S  1,51", "Stimulus,2,102")
  x <- read_epochs(write_bids(stats::setNames(list(events), own_events), markers))
  cut <- function(labels) cut_epochs(x, labels, c(0, 0.1))
  expect_identical(cut(NULL)$condition, c("face", "face", "3"))
  expect_equal(cut(NULL)$metadata[c("rt", "trial")], data.frame(rt = c(0.5, NA, 0.7), trial = 7:9))
  expect_identical(cut("S1")$metadata$rt, 0.5)
  expect_identical(cut("2")$metadata$onset, 0.4)
  expect_identical(cut("face/2")$metadata$onset, 0.4)
})

test_that("the table's marks and the file's both hold", {
  tables <- list(
    events.tsv = c(
      "onset\tduration\ttrial_type\tvalue\tchannel", "0.2\t0.02\tBAD_blink\tn/a\tn/a",
      "0.4\t0.02\tartifact\tn/a\tCz,Pz", "0.6\tn/a\tSTATUS\tboundary\tn/a"
    ),
    channels.tsv = c("name\ttype\tstatus", "FZ\tEEG\tBad", "Cz\tEEG\tn/a", "Pz\tTRIG\tgood")
  )
  path <- write_bids(tables, c("Bad Interval,,201,2,0", "New Segment,,221"))
  x <- read_quietly(path)
  expect_identical(gaps_in(x, "Cz"), c(51:55, 101:105, 151L, 201:202, 221L))
  expect_identical(gaps_in(x, "Fz"), c(51:55, 151L, 201:202, 221L))
  expect_identical(c(x$bad_channels, x$triggers), c("Fz", "Pz"))
  expect_false(anyNA(as.array(read_epochs(path, keep_bad = TRUE))))
})

test_that("a set that is stored in epochs takes its conditions and metadata from the table", {
  set <- eeglab_fields(sample_values(25L, 2L), data.frame(type = "x", latency = c(6, 31)), -0.02)
  path <- write_mat(set, "sub-01_task-a_eeg.set")
  put_file(c("onset\ttrial_type\trt", "0.02\ta\t1", "0.12\tb\t2"), "task-a_events.tsv", path)
  x <- read_epochs(path)
  expect_identical(x$condition, c("a", "b"))
  expect_identical(x$metadata$rt, c(1, 2))
})

test_that("faults in the tables are named, and the advice reads the recording", {
  path <- write_bids(list(events.tsv = c("onset", "0.1", "soon")))
  expect_refusal(read_epochs(path), "bids", "Line 3 of \"events.tsv\" has the onset \"soon\"")
  expect_refusal(read_epochs(path), "bids", "`sidecars = FALSE`")
  expect_identical(nrow(read_epochs(path, sidecars = FALSE)), 250L)
  read <- function(...) read_epochs(write_bids(list(...)))
  expect_warning(read(events.tsv = c("onset", "200")), "must be in seconds")
  expect_warning(read(events.tsv = c("onset\ta", "n/a\t1", "0\t2")), "1 event .* without an onset")
  expect_warning(read(channels.tsv = c("name\tstatus", "Oz\tbad")), "no such channel")
  expect_refusal(read(channels.tsv = c("name\tstatus", "Fz\tnoisy")), "bids", "\"noisy\"")
})

test_that("JSON files are inherited, and the nearer overrules the farther key by key", {
  skip_if_not_installed("jsonlite")
  tables <- list(
    events.tsv = c("onset\tside\tcode", "200\t1\t5", "600\t2\t6"),
    events.json = '{"side": {"Levels": {"2": "r", "1": "l"}}, "code": {"Levels": {"5": "x"}}}',
    `sub-01/sub-01_events.json` = '{"code": {"Format": "string"}, "onset": {"Units": "ms"}}',
    `task-b_events.json` = '{"side": {}}'
  )
  x <- cut_epochs(read_epochs(write_bids(tables)), window = c(0, 0.1))
  expect_identical(
    x$metadata, data.frame(onset = c(0.2, 0.6), side = factor(1:2, 2:1), code = c("5", "6")),
    tolerance = 1e-12
  )
  expect_warning(read_epochs(write_bids(list(eeg.json = "{\"a\": 1,"))), "not a valid JSON")
})

test_that("a mark's channels may have spaces in their names", {
  skip_if_not_installed("jsonlite")
  x <- read_bids_case("bids-event-channels")
  expect_identical(gaps_in(x, "EEG 001"), c(51:100, 151:200))
  expect_identical(gaps_in(x, "EEG 002"), 151:200)
  expect_identical(gaps_in(x, "Cz"), 51:100)
  channels <- c("EEG 1", "a,b", "Cz", "Pz")
  expect_identical(listed_channels("['EEG 1', 'Cz']", NA, channels), c("EEG 1", "Cz"))
  expect_identical(listed_channels("Cz Pz", NA, channels), c("Cz", "Pz"))
  expect_identical(listed_channels("a,b+Pz", "+", channels), c("a,b", "Pz"))
})

test_that("a subject whose folder is a link inherits from the data set that holds the link", {
  skip_on_os("windows")
  root <- dirname(dirname(dirname(write_bids(list(events.tsv = one_event("a"))))))
  elsewhere <- tempfile()
  file.rename(file.path(root, "sub-01"), elsewhere)
  file.symlink(elsewhere, file.path(root, "sub-01"))
  expect_identical(read_bids(root)[[1L]]$events$label, "a")
})
