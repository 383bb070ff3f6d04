skip_if_not_installed("xml2")

example_xdf <- function(name) real_file("formats", "xdf", name)

# The figures are those that pyxdf's own tests state for these files.
test_that("the format's examples agree with pyxdf", {
  x <- read_epochs(example_xdf("minimal.xdf"))
  values <- rbind(c(192, 255, 238), outer(rep(2:5, 2L), 1:3 * 10, "+"))
  expect_equal(unname(as.array(x)[, , 1L]), values)
  # Only the samples have a clock offset, of -0.1 s.
  expect_equal(x$events$time, 1:9 / 10)
  expect_identical(x$events$label[2:5], c("Hello", "World", "from", "LSL"))

  x <- read_epochs(example_xdf("empty_streams.xdf"))
  expect_equal(as.vector(as.array(x)), 0:9)
  expect_identical(c(colnames(x), x$events$label), c("ch:00", "{\"state\": 2}"))
  expect_lt(abs(x$events$time - (91725.01400425 - 91725.21394789)), 1e-4)

  x <- suppressWarnings(read_quietly(example_xdf("clock_resets.xdf")))
  expect_lt(abs(frequency(x) - 92.934), 1e-3)
  runs <- rle(is.na(as.array(x)[, 8L, 1L]))
  expect_identical(runs$lengths[!runs$values], c(12876L, 14939L))
  expect_identical(tabulate(1L + (x$events$time > time(x)[20000L])), c(91L, 84L))
})

test_that("channels have their names, units, types and positions, and markers their samples", {
  desc <- paste0("<channels>", paste0(
    "<channel><label>", c("Fz", "A &amp; B", "x"), "</label><unit>millivolts</unit><type>",
    c("EEG", "EEG", "EOG"), "</type><location><X>1</X><Y>2</Y><Z>", 1:3,
    "</Z></location></channel>",
    collapse = ""
  ), "</channels>")
  values <- sample_values(2000L)
  # The amplifier runs 0.05% slow, and its computer's clock is 50 s behind.
  time <- 100 + 0:1999 / 99.95
  path <- write_xdf(
    xdf_stream(1L, "amp", values[, , 1L], time - 50, 100, cbind(50:70, 50), desc = desc),
    xdf_stream(2L, "task", c("a", "\u00e9"), time[c(11L, 1901L)], type = "Markers"),
    xdf_stream(3L, "keys", matrix(7), time[501L], type = "Markers")
  )
  x <- read_epochs(path, c("x", "A & B"))
  expect_equal(unname(as.array(x)), unname(values[, 3:2, , drop = FALSE]) * 1000)
  expect_identical(x$types, c(x = "eog", `A & B` = "eeg"))
  expect_identical(x$positions["x", ], c(x = 1, y = 2, z = 3))
  expect_identical(frequency(x), 100)
  expect_equal(x$events$time, c(0.1, 5, 19))
  expect_identical(x$events$label, c("a", "7", "\u00e9"))
  expect_identical(read_epochs(gzip_file(path), c("x", "A & B")), x)
})

test_that("several streams are put on the slowest one's clock", {
  wave <- function(time) matrix(sin(2 * pi * 7 * time))
  slow <- 10 + 0:399 / 100
  fast <- 9.5013 + 0:1499 / 250.02
  path <- write_xdf(
    xdf_stream(1L, "arm", wave(fast), fast + 3, 250, cbind(12:20, -3), "EMG"),
    xdf_stream(2L, "cap", wave(slow), slow, 100)
  )
  expect_message(read_epochs(path), "To add \"arm\"")
  expect_warning(x <- read_epochs(path, variable = c("arm", "cap")), "own delay")
  expect_identical(x$types, c(arm_ch1 = "emg", cap_ch1 = NA))
  expect_lt(max(abs(as.array(x)[, , 1L] - c(wave(slow)))), 1e-3)
  arm <- suppressWarnings(read_epochs(path, "arm_ch1", variable = c("arm", "cap")))
  expect_identical(arm$data, x$data[, 1L, , drop = FALSE])
})
