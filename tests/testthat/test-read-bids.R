# A folder of empty files, which is enough for finding recordings.
bids_tree <- function(names, tables = list()) {
  root <- dirname(put_file("{}", "dataset_description.json"))
  session <- ifelse(grepl("_ses-", names), sub(".*_(ses-[^_]+).*", "\\1", names), ".")
  paths <- file.path(root, sub("_.*", "", names), session, bids_datatype(names), names)
  for (folder in dirname(paths)) dir.create(folder, FALSE, TRUE)
  file.create(paths)
  for (name in names(tables)) put_file(tables[[name]], name, file.path(root, "x"))
  root
}

files_of <- function(recordings) lapply(unclass(recordings), function(x) basename(x$files))

test_that("a real data set gives its recording and its participant", {
  recordings <- read_bids(real_file("formats", "bids"), "01", "rest")
  expect_named(recordings, "sub-01")
  x <- suppressMessages(recordings[[1L]])
  expect_identical(x$events$time, c(0, 0.2))
  expect_identical(x$bad_channels, "PO10")
  expect_identical(as.list(recordings$participants[c("participant_id", "age", "sex")]), list(
    participant_id = "sub-01", age = 29, sex = factor("F")
  ))
})

test_that("subjects and runs are in order, and are chosen by label or by number", {
  names <- sprintf("sub-%s_task-a_run-%d_ieeg.edf", rep(c("10", "02"), each = 2L), c(10L, 2L))
  root <- bids_tree(names)
  expect_identical(files_of(read_bids(root)), list(`sub-02` = names[4:3], `sub-10` = names[2:1]))
  for (subject in list(2, "02", "sub-02")) {
    expect_identical(files_of(read_bids(root, subject, run = "02")), list(`sub-02` = names[4L]))
  }
  expect_refusal(read_bids(root, 3), "bids", "have \"02\", \"10\"")
  expect_refusal(read_bids(file.path(root, "sub-02")), "bids", "subjects' folders")
  expect_refusal(read_bids(root, chanels = "a"), "argument", "\"chanels\"")
  expect_refusal(read_bids(root, events = "a"), "argument", "`window`")
})

test_that("what is unclear is refused, and the advice settles it", {
  root <- bids_tree(c(
    "sub-1_task-a_ieeg.edf", "sub-1_task-a_eeg.edf", "sub-1_task-b_acq-x_eeg.edf",
    "sub-1_task-b_eeg.edf", "sub-2_task-a_eeg.set", "sub-2_task-a_eeg.fdt"
  ))
  expect_refusal(read_bids(root), "bids", "`datatype`")
  expect_refusal(read_bids(root, datatype = "eeg"), "bids", "`task`")
  expect_length(read_bids(root, task = "a", datatype = "eeg"), 2L)
  expect_refusal(read_bids(root, task = "b"), "bids", "entities = c(acq = \"x\")")
  expect_match(files_of(read_bids(root, task = "b", entities = c(acq = "x")))[[1L]], "acq-x")
  expect_match(files_of(read_bids(root, task = "b", entities = c(acq = NA)))[[1L]], "b_eeg")
  expect_warning(read_bids(root, 1:2, datatype = "ieeg"), "\"2\" has no such recording")
  expect_refusal(read_bids(bids_tree(c("sub-1_eeg.edf", "sub-1_eeg.set"))), "bids", "the same")
  expect_refusal(read_bids(bids_tree("sub-1_ieeg.mefd")), "bids", "Convert")
})

test_that("participants are matched by name, and sessions stay apart", {
  names <- c("sub-01_ses-a_eeg.edf", "sub-01_ses-b_eeg.edf", "sub-02_ses-a_eeg.edf")
  tables <- list(
    participants.tsv = c("participant_id\tage", "sub-03\t50", "2\tn/a", "sub-01\t20"),
    `sub-01/sub-01_sessions.tsv` = c("session_id\tdose", "ses-b\t2", "ses-a\t1")
  )
  root <- bids_tree(names, tables)
  expect_identical(read_bids(root)$participants, data.frame(
    recording = sub("_eeg.edf", "", names), participant_id = c("sub-01", "sub-01", "sub-02"),
    session = c("a", "b", "a"), dose = c(1, 2, NA), age = c(20, 20, NA)
  ))
  expect_named(read_bids(root, session = "a"), c("sub-01", "sub-02"))
  with_rows <- function(...) {
    read_bids(bids_tree(names, list(participants.tsv = c("participant_id\tage", ...))))
  }
  expect_warning(with_rows("sub-01\t1"), "no row for \"sub-02\"")
  expect_refusal(with_rows("sub-01\t1", "sub-01\t2"), "bids", "several rows")
})

test_that("MEG's corrections are no recordings, and a pipeline's epochs are", {
  expect_length(expect_silent(read_bids(shared_case("bids-crosstalk"))), 1L)
  expect_gt(dim(read_bids_case("bids-derivative"))[3L], 1L)
  root <- bids_tree("sub-1_eeg.edf")
  file.create(file.path(root, "sub-1", "eeg", "sub-1_epo.fif"))
  expect_refusal(read_bids(root), "bids", "entities = c(suffix = ")
  expect_match(files_of(read_bids(root, entities = c(suffix = "epo")))[[1L]], "epo.fif")
})

test_that("a column with levels is a factor, also where a subject has no row", {
  skip_if_not_installed("jsonlite")
  root <- bids_tree(sprintf("sub-%d_eeg.edf", 1:4), list(
    participants.tsv = c("participant_id\tgroup", "sub-2\t3", "sub-3\t1", "sub-4\t2"),
    participants.json = file_bytes(shared_case("bids-levels", "participants.json"))
  ))
  expect_warning(recordings <- read_bids(root), "no row")
  expect_identical(recordings$participants$group, factor(c(NA, 3, 1, 2)))
})
