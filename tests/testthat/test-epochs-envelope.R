test_that("an envelope is the log of a sine's mean square, and a quarter of it at a band's edge", {
  time <- 0:499 / 250
  sines <- outer(time, c(centre = 70, edge = 90, far = 5), function(t, hz) 3 * sinpi(2 * hz * t))
  x <- as_epochs(sines + 1000 + withr::with_seed(1, rnorm(1500, sd = 1e-3)), 250)
  power <- colMeans(exp(envelope(x, c(50, 90))$data[, , 1])) / 4.5
  expect_equal(power[1:2], c(centre_power = 1, edge_power = 0.25), tolerance = 0.02)
  expect_lt(power[[3]], 1e-5)
})

test_that("time run backwards gives the same envelopes and signals, backwards", {
  for (factor in 1:4) {
    x <- noise_epochs(95L, 2L, 2L)
    forwards <- envelope(x, c(20, 40), 1, factor = factor)
    x$data[] <- x$data[rev(seq_len(nrow(x$data))), , ]
    backwards <- envelope(x, c(20, 40), 1, factor = factor)$data
    expect_equal(backwards[rev(seq_len(nrow(backwards))), , ], forwards$data)
    expect_equal(mean(time(forwards)), mean(time(x)))
  }
})

test_that("envelopes stand beside or in place of signals, and keep gaps, places and events", {
  events <- data.frame(trial = 1, time = 1, label = "tone")
  x <- noise_epochs(channel_names = c("Fz", "Pz", "EMG"), events = events)
  x$data[100, "Fz", 2] <- NA
  y <- envelope(x, list(beta = c(15, 30), c(30, 45)), "Fz", keep = TRUE)
  expect_equal(channel_names(y), c("Fz_beta", "Fz_power2", "Fz", "Pz", "EMG"))
  expect_equal(default_channels(envelope(x, c(15, 30))), c("Fz_power", "Pz_power"))
  expect_equal(y$positions["Fz_beta", ], x$positions["Fz", ])
  expect_equal(y$events, x$events)
  expect_equal(is.na(y$data[, 1, 2]), abs(time(y) - time(x)[100]) < 0.075)
  expect_false(anyNA(y$data[, , -2]))
})

test_that("coupling of power, and from a rhythm to power, is found as a lead", {
  set.seed(1)
  for (y in list(envelope(power_coupling(), c(50, 90)), envelope(phase_to_power(), c(50, 90), 2))) {
    table <- findings(msgranger(y, n_permutations = 200))
    expect_equal(unique(table$to[table$leads]), "y_power")
  }
})

test_that("bad arguments are refused", {
  x <- noise_epochs()
  for (bands in list("gamma", c(30, 20), c(0, 10), c(40, 60), list(), NULL)) {
    expect_refusal(envelope(x, bands), "argument", "`bands`")
  }
  expect_refusal(envelope(x, c(10, 10.5)), "too_short", "Widen")
  expect_refusal(envelope(x, list(a = c(10, 20), a = c(20, 30))), "channel", "two channels")
  expect_refusal(envelope(x, c(10, 20), factor = 0), "argument", "`factor`")
})
