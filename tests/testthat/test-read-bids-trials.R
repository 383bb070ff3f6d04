read_typed <- function(json, events = NULL) {
  skip_if_not_installed("jsonlite")
  read_quietly(write_bids(Filter(length, list(eeg.json = json, events.tsv = events))))
}

test_that("an epoched recording in a continuous format becomes trials", {
  values <- sample_values(250L) * 500
  events <- c(
    "onset\tduration\ttrial_type", paste0(0:4 / 5 + 0.04, "\t0\t", letters[1:5]), "0.38\t0.04\tBAD"
  )
  # The length may count the samples, or the steps between them.
  for (length in c(0.2, 0.196)) {
    x <- read_typed(sprintf('{"RecordingType": "epoched", "EpochLength": %g}', length), events)
    expect_identical(x$condition, c("a", "d", "e"))
    expect_equal(x$start, -0.04)
    expect_equal(as.array(x)[, , 2L], values[151:200, , 1L])
  }
  x <- read_typed('{"RecordingType": "epoched", "EpochLength": 0.5}')
  expect_identical(c(dim(x), x$start), c(125, 3, 2, 0))
})

test_that("joins that are stated but not placed get a warning", {
  expect_warning(read_typed('{"RecordingType": "discontinuous"}'), "where its parts meet")
  expect_warning(read_typed('{"RecordingType": "epoched"}'), "EpochLength")
  expect_warning(read_typed('{"RecordingType": "epoched", "EpochLength": 0.3}'), "25 samples")
  x <- read_typed('{"RecordingType": "discontinuous"}', c("onset\ttrial_type", "0.4\tboundary"))
  expect_identical(gaps_in(x), 101L)
})
