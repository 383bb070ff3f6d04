# Designs in which x does not drive y, beyond those that the tests use.

source(file.path("tests", "testthat", "helper-confounds.R"))

# An unrecorded source reaches x first, and y `delay` samples later.
hidden_driver <- function(n_trials, delay) {
  driver <- random_source(n_trials, 200 + delay) * log_uniform(1, 0.3, 1)
  two_channels(
    random_source(n_trials) + driver[1:200, ], random_source(n_trials) + driver[delay + 1:200, ]
  )
}

# Both channels have a 10 Hz response at 1 s, y 30 ms after x, whose peak is twice the background's
# SD. Its gain and latency (s) vary over trials with these SDs, alike in both channels if `shared`.
evoked_pair <- function(n_trials, gain = 0, latency = 0, shared = TRUE) {
  draw <- function() {
    list(gain = stats::rnorm(n_trials, 1, gain), latency = stats::rnorm(n_trials, 1, latency))
  }
  channel <- function(trials, delay) {
    time <- outer(0:199 / 100, trials$latency + delay, `-`)
    response <- 2 * exp(-(time / 0.1)^2) * cos(2 * pi * 10 * time)
    random_source(n_trials) + response * rep(trials$gain, each = 200)
  }
  trials <- draw()
  two_channels(channel(trials, 0.03), channel(if (shared) trials else draw(), 0))
}

# Second order, with its cut-off at a quarter of the sampling rate.
butterworth <- function(values) {
  averaged <- stats::filter(c(0, 0, values), c(1, 2, 1) / (2 + sqrt(2)), sides = 1)[-(1:2)]
  as.vector(stats::filter(averaged, c(0, 2 * sqrt(2) - 3), "recursive"))
}

exponential <- function(values) as.vector(stats::filter(values / 2, 0.5, "recursive"))

# y drives x. `channels` then pass `low_pass` twice: both times forwards, or forwards and backwards,
# which has the same gain and looks ahead.
filtered_pair <- function(n_trials, low_pass, causal, channels) {
  turn <- if (causal) identity else rev
  strength <- stats::runif(1, 0.1, 0.5)
  x <- as.array(oscillators(n_trials, y_to_x = function(u) strength * bump(u), n_samples = 240))
  for (name in channels) x[, name, ] <- turn(low_pass(turn(low_pass(as.vector(x[, name, ])))))
  two_channels(x[20 + 1:200, "y", ], x[20 + 1:200, "x", ])
}
