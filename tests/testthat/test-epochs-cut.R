# Each sample's value is its time in hundredths of a second.
ramp <- function(label = c("S  1", "S  2", "S  1"), time = c(1, 2.004, 3)) {
  as_epochs(cbind(a = 0:499, b = 0), 100, events = data.frame(time = time, label = label))
}

test_that("trials hold the samples around their events", {
  x <- cut_epochs(ramp(), window = c(-0.1, 0.2))
  expect_equal(as.array(x)[, "a", ], outer(-10:20, c(100, 200, 300), "+"))
  expect_equal(time(x), (-10:20) / 100)
  expect_identical(x$condition, c("S  1", "S  2", "S  1"))
  expect_equal(x$events$time, c(0, 0.004, 0))
})

test_that("events are labels, times or a table", {
  expected <- as.array(cut_epochs(ramp(), "S  1", c(0, 0.5)))
  expect_equal(expected[1L, "a", ], c(100, 300))
  for (events in list("S1", c(3, 1), ramp()$events[-2L, ])) {
    expect_identical(as.array(cut_epochs(ramp(), events, c(0, 0.5))), expected)
  }
  expect_message(coded <- cut_epochs(ramp(c(2, 1, 2)), 2, c(0, 0.5)), "labelled \"2\"")
  expect_identical(as.array(coded), expected)
  expect_refusal(cut_epochs(ramp(), "S3", c(0, 1)), "events", "\"S  1\" (2)")
  expect_refusal(cut_epochs(noise_epochs(), window = c(0, 1)), "events")
})

test_that("dropped and overlapping trials are reported", {
  x <- ramp(c("a", "a", "boundary", "a", "a", "a"), c(0.05, 1, 1.1, 2, 3, 4))
  x$data[281:340, , ] <- NA
  warning <- expect_warning(cut <- cut_epochs(x, "a", c(-0.1, 0.2)), "Dropped 3 of 5")
  for (cause in c("boundary (at 1 s)", "gap (at 3 s)", "recording (at 0.05 s)")) {
    expect_match(conditionMessage(warning), cause, fixed = TRUE)
  }
  expect_equal(as.array(cut)[11L, "a", ], c(200, 400))
  expect_refusal(cut_epochs(x, 100, c(0, 1)), "events", "No trial is left")
  expect_message(cut_epochs(ramp(), window = c(0, 1.5)), class = "msgranger_message_overlap")
})

test_that("a window in milliseconds or in the wrong order is refused", {
  for (window in list(c(-200, 800), c(0.5, 0), 1, NULL)) {
    expect_refusal(cut_epochs(ramp(), window = window), "argument", "`window`")
  }
})

test_that("an experiment's own table of events is used, or told what to change", {
  cut_at <- function(...) cut_epochs(ramp(), data.frame(...), c(0, 0.2))
  expect_identical(cut_at(time = 1:2, condition = factor(c("b", "a")))$condition, c("b", "a"))
  expect_message(cut_at(time = 1:2, type = "a"), "\"type\" became metadata")
  expect_refusal(cut_at(onset = 1:2), "argument", "in seconds")
  expect_refusal(cut_at(time = 1:2, trial = 1:2), "argument", "Remove that column")
  expect_warning(cut_at(time = c(1, 2000)), "outside the recording's 0 to 4.99 s")
  expect_refusal(cut_epochs(ramp(), c(0, 0.2)), "argument", "Give `window`")
})
