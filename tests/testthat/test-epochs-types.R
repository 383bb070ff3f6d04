named_noise <- function(names, ...) {
  values <- withr::with_seed(1, rnorm(600 * length(names)))
  as_epochs(array(values, c(100, length(names), 6), list(NULL, names, NULL)), 100, ...)
}

test_that("names mark auxiliary channels, and a stated type overrules them", {
  names <- c("Fz", "TEMP3", "Geog", "VEOG", "EOG left", "ECG1", "EMG_chin", "EXG2", "Right AUX")
  x <- named_noise(names)
  expect_null(x$types)
  expect_equal(default_channels(x), names[1:3])
  expect_output(print(x), "Auxiliary: \"VEOG\".*only if named")
  y <- as_epochs(x, types = c(EXG2 = "EEG", Fz = "eog"))
  expect_equal(default_channels(y), c("TEMP3", "Geog", "EXG2"))
  expect_equal(y$types[c("Fz", "VEOG", "EXG2")], c(Fz = "eog", VEOG = NA, EXG2 = "eeg"))
  expect_equal(as_epochs(y, types = c(VEOG = "eeg"))$types[["EXG2"]], "eeg")
})

test_that("a stated type decides what is a trigger", {
  names <- c("a", "b", "Stim1")
  expect_equal(named_noise(names, types = c(Stim1 = "seeg", a = "stim"))$triggers, "a")
  expect_length(as_epochs(named_noise(names), types = c(Stim1 = "seeg"))$triggers, 0L)
})

test_that("auxiliary channels are analysed if named, or if there is little else", {
  x <- named_noise(c("C3", "C4", "EMG"))
  expect_message(kept <- analysable_epochs(x), "\"EMG\"", class = "msgranger_message_auxiliary")
  expect_equal(channel_names(kept), c("C3", "C4"))
  expect_equal(channel_names(expect_silent(analysable_epochs(x, 1:3))), channel_names(x))
  expect_equal(default_channels(as_epochs(x[, c("C3", "C4", "EMG"), ])), channel_names(x))
  expect_equal(default_channels(x[, 1:3, ]), c("C3", "C4"))
  expect_equal(default_channels(x[, 2:3, ]), c("C4", "EMG"))
  expect_length(default_channels(named_noise(c("a", "b", "c"), types = "misc")), 3L)
})

test_that("auxiliary channels stay out of the average reference", {
  x <- named_noise(c("Fz", "Cz", "Pz", "ECG", "M"), types = c(M = "meg"))
  expect_message(y <- rereference(x), class = "msgranger_message_auxiliary")
  expect_equal(c(y$data[, 1, ]), c(x$data[, 1, ] - apply(x$data[, 1:3, ], c(1, 3), mean)))
  expect_equal(y$data[, 4:5, ], x$data[, 4:5, ])
})

test_that("types and positions follow their channels", {
  places <- cbind(x = 1:3, y = c(0, 2, 4), z = 7)
  x <- named_noise(c("a", "b", "c"), types = c("seeg", "seeg", "ecog"), positions = places)
  y <- cut_epochs(downsample(x[-1, c("c", "a"), 1], 2), length = 0.2)
  expect_equal(y$types, c(c = "ecog", a = "seeg"))
  expect_equal(y$positions, x$positions[c(3, 1), ])
  renamed <- as_epochs(x, channel_names = c("p", "q", "r"))
  expect_equal(renamed$types[["r"]], "ecog")
  expect_equal(renamed$positions["q", ], c(x = 2, y = 2, z = 7))
  bipolar <- rereference(x, "bipolar", c("a", "b"))
  expect_equal(bipolar$types, c(`a-b` = "seeg", c = "ecog"))
  expect_equal(bipolar$positions["a-b", ], c(x = 1.5, y = 1, z = 7))
})

test_that("bad types are refused", {
  x <- named_noise(c("a", "b", "c"))
  expect_error(as_epochs(x, types = "egg"), "known types", class = "msgranger_error_argument")
  expect_error(as_epochs(x, types = c("eeg", "eog")), class = "msgranger_error_argument")
  expect_error(as_epochs(x, types = 1:3), class = "msgranger_error_argument")
  expect_error(as_epochs(x, types = c(d = "eeg")), class = "msgranger_error_channel")
})
