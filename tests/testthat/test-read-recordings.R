quietly <- function(code) suppressMessages(suppressWarnings(code))

test_that("recordings are read only when they are used, and say whose they are", {
  withr::local_seed(1)
  reads <- 0
  count <- function(x) {
    reads <<- reads + 1
    downsample(x, 2)
  }
  root <- simulate_bids(n_subjects = 3)
  recordings <- read_bids(root, events = "tone", window = c(0, 0.5), preprocess = count)
  expect_output(print(recordings), "3 recordings.*sub-03 +[0-9]+ +2")
  expect_output(utils::str(recordings), "List of 3")
  expect_identical(recordings[3:2]$participants, take_rows(recordings$participants, 3:2))
  expect_identical(reads, 0)
  expect_warning(x <- suppressMessages(recordings$`sub-02`), "^sub-02: Dropped 1 of 20")
  expect_identical(x$metadata$run, rep(c("1", "2"), c(9L, 10L)))
  expect_identical(quietly(lapply(recordings[-2L], frequency)), list(`sub-01` = 50, `sub-03` = 50))
  for (recording in recordings[2L]) expect_identical(quietly(as_epochs(recording)), x)
  expect_refusal(recordings[["sub-9"]], "argument", "\"sub-01\"")
  expect_refusal(msgranger(recordings), "argument", "msgranger_study()")
})

test_that("a study holds one subject at a time, and outlasts a damaged one", {
  withr::local_seed(1)
  root <- simulate_bids(n_subjects = 4)
  shorten(Sys.glob(file.path(root, "sub-02", "eeg", "*run-2*.eeg")), 5L)
  used <- numeric()
  # A million values in a channel that is not analysed would show in the memory in use.
  widen <- function(x) {
    used <<- c(used, gc()[2L, 1L])
    values <- as.array(x)[, c(1:2, rep(3L, 1000L)), ]
    as_epochs(values, 100, dims = array_dims, channel_names = paste0("c", 1:1002))
  }
  recordings <- read_bids(root, events = "tone", window = c(0, 0.5), preprocess = widen)
  study <- quietly(msgranger_study(recordings, list(c("c1", "c2")), order = 1:2, prepare = FALSE))
  expect_lt(used[3L] - used[2L], 5e5)
  expect_identical(is.na(study$analyses$error), c(TRUE, FALSE, TRUE, TRUE))
  expect_match(study$analyses$error[2L], "^sub-02: Cannot read .*allow_incomplete")
  expect_identical(study$participants, recordings$participants)
})

test_that("a study analyses a bad channel only if it is named", {
  withr::local_seed(1)
  recordings <- read_bids(simulate_bids(n_subjects = 1), events = "tone", window = c(0, 0.5))
  analysed <- function(...) {
    quietly(msgranger_study(recordings, ..., order = c(1, 1)))$results[[1L]]$fit$channels
  }
  expect_identical(analysed(), c("Fz", "Pz"))
  expect_identical(analysed(channels = c("Fz", "T7")), c("Fz", "T7"))
})

test_that("a run that has none of the events is named", {
  withr::local_seed(1)
  root <- simulate_bids(n_subjects = 1)
  events <- Sys.glob(file.path(root, "sub-01", "eeg", "*run-1_events.tsv"))
  writeLines(c("onset\ttrial_type", "1\tTone"), events)
  recordings <- read_bids(root, events = "tone", window = c(0, 0.5))
  expect_warning(x <- suppressMessages(recordings[[1L]]), "No trial comes from .*run-1_eeg")
  expect_identical(unique(x$metadata$run), "2")
})
