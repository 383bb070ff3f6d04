test_that("every order of dimensions gives the same epochs", {
  values <- sample_values(10L, 4L)
  for (order in list(1:3, c(1, 3, 2), c(2, 1, 3), c(2, 3, 1), c(3, 1, 2), 3:1)) {
    turned <- aperm(values, order)
    dims <- c("time", "channel", "trial")[order]
    expect_identical(as.array(as_epochs(turned, 100, dims = dims)), values)
    names(dimnames(turned)) <- dims
    expect_identical(as.array(as_epochs(turned, 100)), values)
  }
  one_channel <- as_epochs(t(values[, 1L, ]), 100, dims = c("trials", "samples"))
  expect_identical(as.array(one_channel)[, 1L, ], values[, 1L, ])
})

test_that("neither the sampling rate nor the order of dimensions is guessed", {
  expect_refusal(as_epochs(sample_values()), "sampling_rate")
  expect_refusal(as_epochs(matrix(0, 3, 100), 100), "dims")
  expect_warning(as_epochs(sample_values(4L, 50L), 100), class = "msgranger_warning_dims")
  expect_silent(as_epochs(sample_values(4L, 50L), 100, dims = array_dims))
  expect_refusal(as_epochs(sample_values(), 100, dims = c("time", "time", "trial")), "dims")
  expect_refusal(as_epochs(ts(matrix(1:20, 10))), "sampling_rate")
  expect_refusal(as_epochs(noise_epochs(), 200), "sampling_rate", "state 100 Hz")
})

test_that("trials of unequal length are padded, and their channels matched by name", {
  x <- as_epochs(list(cbind(a = 1:3, b = 4:6), cbind(b = 7:8, a = 9:10)), 10)
  expect_equal(as.array(x)[, , 2L], cbind(a = c(9, 10, NA), b = c(7, 8, NA)))
  expect_refusal(as_epochs(list(cbind(a = 1:3, b = 1), cbind(a = 1:3, c = 1)), 10), "channel")
})

test_that("a list or a time series brings its own time axis", {
  x <- as_epochs(list(x = sample_values(5L, 2L), time = (-1:3) / 256, condition = c(1e5, 2)))
  expect_identical(c(frequency(x), x$start), c(256, -1 / 256))
  expect_identical(x$condition, c("100000", "2"))
  milliseconds <- list(x = sample_values(5L), time = 4 * 0:4, sampling_rate = 250)
  expect_refusal(as_epochs(milliseconds), "time")
  expect_warning(as_epochs(milliseconds[1:2]), class = "msgranger_warning_time_unit")
  expect_equal(time(as_epochs(ts(matrix(1:8, 4), start = -0.5, frequency = 4))), (-2:1) / 4)
})

test_that("events move with a new start, and triggers and units follow new names", {
  x <- as_epochs(
    sample_values(channels = c("Fz", "STI 014")), 100,
    events = data.frame(time = 0.1, label = 5)
  )
  x$units <- c(Fz = "uV")
  moved <- as_epochs(x, start = -0.1, channel_names = c("a", "b"))
  expect_identical(moved$events, data.frame(trial = 1L, time = 0, label = "5"))
  expect_identical(moved[["triggers"]], "b")
  expect_identical(moved$units, c(a = "uV"))
})

test_that("events stay on their samples when the sampling rate is rounded", {
  events <- data.frame(time = 2 + 29000 / 511.6, label = "a")
  x <- as_epochs(cbind(a = 0:29999), 511.6, start = 2, events = events)
  for (start in list(NULL, -1)) {
    expect_equal(as.array(cut_epochs(as_epochs(x, 512, start), "a", c(0, 0.1)))[[1L]], 29000)
  }
})

test_that("bad arguments are named", {
  values <- sample_values(10L, 2L)
  expect_refusal(as_epochs(letters, 100), "argument", "`x`")
  expect_refusal(as_epochs(values, -1), "argument", "`sampling_rate`")
  expect_refusal(as_epochs(values, 100, condition = "a"), "argument", "`condition`")
  expect_refusal(as_epochs(values, 100, events = data.frame(time = 1)), "argument", "lacks \"trial")
  expect_refusal(as_epochs(values, 100, events = 1), "argument", "`events`")
  expect_refusal(as_epochs(noise_epochs(), dims = array_dims), "argument", "`dims`")
  expect_refusal(as_epochs(values, 100, channel_names = c("a", "a", "b")), "duplicate")
  expect_refusal(as_epochs(values, 100, rate = 2), "argument", "rate")
})

test_that("complex values are named as such, in every container", {
  z <- sample_values()[, , 1L] * 1i
  for (x in list(z, list(Re(z), z), list(data = z), stats::ts(z))) {
    expect_refusal(as_epochs(x, 100), "complex", "needs the signals themselves")
  }
})
