test_that("a raw file's events and annotations are at MNE's times", {
  for (name in c("single_raw.fif", "undated_raw.fif")) {
    events <- read_quietly(mne_file(name))$events
    coded <- events$label %in% 1:2
    triggers <- utils::read.csv(mne_file("events.csv"))
    expect_equal(events$time[coded], triggers$time)
    expect_identical(events$label[coded], as.character(triggers$code))
    notes <- utils::read.csv(mne_file(paste0(name, "-notes.csv")))
    expect_equal(events$time[!coded], notes$time, tolerance = 1e-4)
    expect_identical(events$label[!coded], notes$label)
  }
})

test_that("the trials that MNE rejects by annotation are left out, raw or epoched", {
  skip_if_not_installed("jsonlite")
  clean <- read_quietly(mne_file("clean-epo.fif"), projectors = FALSE)
  expect_equal(clean$metadata$number, scan(mne_file("clean.txt"), quiet = TRUE))
  raw <- read_quietly(mne_file("single_raw.fif"))
  expect_identical(gaps_in(raw), c(461:540, 921:940, 1321L))
  expect_identical(setdiff(gaps_in(raw, "Pz"), gaps_in(raw)), 1711:1760)
  expect_warning(x <- cut_epochs(raw, c("1", "2"), c(-0.1, 0.4)), "Dropped 4 of 10")
  expect_equal(as.array(x), as.array(clean))
  for (name in c("pending-epo.fif", "slow-epo.fif")) {
    expect_identical(read_quietly(mne_file(name))$metadata, clean$metadata)
  }
  x <- read_quietly(mne_file("pending-epo.fif"), c("Fz", "Cz"))
  expect_identical(dim(x)[3L], 7L)
  expect_equal(x$events$time[x$events$label == "note: 1"], 0.1)
})

test_that("metadata keep their types and their gaps", {
  skip_if_not_installed("jsonlite")
  expect_identical(read_epochs(case_file("meta-epo.fif"))$metadata$emotion, c("w", "x", "y", "z"))
  expect_equal(read_quietly(mne_file("pending-epo.fif"), keep_bad = TRUE)$metadata, data.frame(
    rt = c(NA, 0.25 * 0:8), word = c(letters[1:8], "\u00e9:\"", "NaN"), correct = c(TRUE, FALSE),
    number = 0:9
  ))
})
