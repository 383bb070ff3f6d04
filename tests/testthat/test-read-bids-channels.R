test_that("channels.tsv overrules the recording's own bad channels, also in its projectors", {
  expect_null(read_bids_case("bids-unmarked")$bad_channels)
  x <- read_bids_case("bids-projector-bad", projectors = TRUE)
  expect_equal(stats::sd(as.array(x)[, "E1", 1L]), 8.3, tolerance = 0.01)
})

test_that("a stated type overrules a name, and a trigger gives events whatever its name", {
  values <- sample_values(250L, channels = c("Stim1", "EOG", "DC01"))
  values[, 3L, 1L] <- replace(numeric(250L), 51:55, 14)
  types <- c("name\ttype", "Stim1\tSEEG", "EOG\tEEG", "DC01\tTRIG")
  x <- read_epochs(write_bids(list(channels.tsv = types), values = values))
  expect_identical(default_channels(x), c("Stim1", "EOG"))
  expect_equal(x$events, data.frame(trial = 1L, time = 0.2, label = "7"))
})

test_that("positions come from electrodes.tsv, in the axes that coordsystem.json names", {
  skip_if_not_installed("jsonlite")
  read <- function(system, rows = c("A1\t1\t2\t3", "A2\t3\t4\t5")) {
    read_epochs(write_bids(values = sample_values(channels = c("A1", "A1-A2", "B")), list(
      `sub-01/sub-01_space-x_electrodes.tsv` = c("name\tx\ty\tz", rows),
      `sub-01/sub-01_space-x_coordsystem.json` = sprintf('{"EEGCoordinateSystem": "%s"}', system),
      `sub-01/sub-01_space-y_coordsystem.json` = '{"EEGCoordinateSystem": "CTF"}'
    )))$positions
  }
  expect_equal(read("ACPC"), rbind(1:3, 2:4, NA), ignore_attr = TRUE)
  expect_equal(read("EEGLAB")["A1", ], c(x = -2, y = 1, z = 3))
  expect_equal(read("Pixels", "A1\t1\t2\tn/a")["A1", ], c(x = 2, y = -1, z = 0))
  expect_message(read("Other"), "where the axes")
  expect_warning(read("ACPC", "A1\t1"), "positions were not read")
})
