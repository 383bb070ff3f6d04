# Recordings as labs have them, with channels x and y. The studies in bench/ use them too. Unless
# `link` is given, neither channel drives the other; with it, x drives y at a lag of one sample.

# A time x trial matrix of unit variance.
ar_noise <- function(n, trials, ar) {
  innovations <- matrix(stats::rnorm((n + 200) * trials), n + 200)
  values <- matrix(stats::filter(innovations, ar, "recursive"), n + 200)[-(1:200), , drop = FALSE]
  values / stats::sd(values)
}

delayed <- function(values, lag) rbind(matrix(0, lag, ncol(values)), utils::head(values, -lag))

# Epochs from a named time x trial matrix for each channel.
from_series <- function(..., rate = 100, condition = NULL) {
  values <- aperm(simplify2array(list(...)), c(1, 3, 2))
  dimnames(values) <- list(NULL, names(list(...)), NULL)
  as_epochs(values, rate, dims = c("time", "channel", "trial"), condition = condition)
}

background <- function(n, trials, ar, link) {
  x <- ar_noise(n, trials, ar)
  list(x = x, y = ar_noise(n, trials, ar) + link * delayed(x, 1))
}

# A 10 Hz response, in a trial of 1 s, for each of the latencies `at`.
response_at <- function(at) {
  outer(0:99 / 100, at, function(t, at) 3 * exp(-((t - at) / 0.06)^2) * sin(20 * pi * (t - at)))
}

pooled_conditions <- function(link = 0, size = 1) {
  responds <- rep(c(1, 0), each = 20)
  pair <- background(100, 40, 0.6, link)
  from_series(
    x = pair$x + size * response_at(0.3) %*% responds,
    y = pair$y + size * response_at(0.33) %*% responds,
    condition = c("standard", "target")[responds + 1]
  )
}

varying_response <- function(link = 0, size = 0.5, latency = 0.01, trials = 40) {
  gain <- diag(stats::rnorm(trials, 1, size))
  at <- stats::rnorm(trials, 0.3, latency)
  pair <- background(100, trials, 0.6, link)
  from_series(x = pair$x + response_at(at) %*% gain, y = pair$y + response_at(at + 0.03) %*% gain)
}

loud_trial <- function(link = 0, gain = 20, samples = 61:90) {
  loud <- function(values) replace(values, samples, gain * values[samples])
  do.call(from_series, lapply(background(150, 20, 0.6, link), loud))
}

correlated_trials <- function(link = 0, shared = 4, trials = 40) {
  loadings <- cbind(diag(trials), matrix(stats::rnorm(trials * shared, sd = 0.6), trials))
  pair <- background(150, trials + shared, c(0.9, -0.4), link)
  do.call(from_series, lapply(pair, tcrossprod, loadings))
}

weak_mains <- function(link = 0, size = 0.3, hz = 60, drift = 0.03) {
  phase <- 2 * pi * hz * (1:4000) / 250 + cumsum(stats::rnorm(4000, sd = drift))
  pair <- background(125, 32, 0.8, link)
  from_series(x = pair$x + size * sin(phase), y = pair$y + size * sin(phase - 1), rate = 250)
}

shared_drifts <- function(link = 0, size = 2, trials = 30) {
  drift <- size * cbind(1, -50:49 / 50) %*% matrix(stats::rnorm(2 * trials), 2)
  pair <- background(100, trials, 0.6, link)
  from_series(x = pair$x + drift, y = pair$y + 0.7 * drift)
}

# 31 s, cut into trials of 1 s that start `step` seconds apart. With `known`, they say so.
overlapping_trials <- function(link = 0, step = 0.5, known = FALSE) {
  recording <- do.call(from_series, background(3101, 1, 0.6, link))
  x <- suppressMessages(cut_epochs(recording, seq(0.01, 30.01, step), c(0, 0.99)))
  if (known) x else as_epochs(as.array(x), 100, dims = c("time", "channel", "trial"))
}

# A Butterworth filter of even order, run forwards and backwards; `cycles` is its cut-off a sample.
zero_phase <- function(values, cycles, order = 4, high = FALSE) {
  k <- tan(pi * cycles)
  forwards <- function(values) {
    for (damping in 2 * sin(pi * (2 * seq_len(order / 2) - 1) / (2 * order))) {
      poles <- c(1 + damping * k + k^2, 2 * (k^2 - 1), 1 - damping * k + k^2)
      zeros <- if (high) c(1, -2, 1) else k^2 * c(1, 2, 1)
      values <- stats::filter(c(0, 0, values), zeros / poles[1], sides = 1)[-(1:2)]
      values <- as.vector(stats::filter(values, -poles[-1] / poles[1], "recursive"))
    }
    values
  }
  rev(forwards(rev(forwards(values))))
}

# x drives y after 20 ms. They pass zero-phase filters from 0.1 Hz to `hz`, or none for `NA`.
band_passed <- function(link = 0.05, hz = c(40, 40)) {
  x <- stats::filter(stats::rnorm(7000), 0.95, "recursive")
  y <- stats::filter(stats::rnorm(7000) + link * c(numeric(10), x[1:6990]), 0.95, "recursive")
  pass <- function(values, hz) {
    if (!is.na(hz)) values <- zero_phase(zero_phase(values, 0.1 / 500, 2, high = TRUE), hz / 500)
    matrix(values[1001:6000], 250)
  }
  from_series(x = pass(x, hz[1]), y = pass(y, hz[2]), rate = 500)
}

spike_train <- function(link = 1, chance = 0.04) {
  x <- matrix(stats::rbinom(6000, 1, chance), 200)
  driven <- matrix(stats::filter(delayed(x, 1), 0.7, "recursive"), 200)
  from_series(x = x, y = ar_noise(200, 30, 0.9) + link * driven, rate = 250)
}

repeated_stimulus <- function(link = 0.5) {
  x <- matrix(ar_noise(200, 1, 0.8), 200, 20)
  from_series(x = x, y = ar_noise(200, 20, 0.5) + link * delayed(x, 1))
}

# The smallest p-value of each direction in a result of msgranger().
direction_p <- function(result) {
  table <- as.data.frame(result)
  vapply(c(x = "x", y = "y"), function(from) min(1, table$p_value[table$from == from]), 0)
}

# msgranger() with a short search, whose limit may be reached, and few permutations.
quick_analysis <- function(x, ..., max_order = 3, max_scales = 2) {
  withr::local_seed(1)
  suppressWarnings(
    msgranger(x, ..., max_order = max_order, max_scales = max_scales, n_permutations = 200),
    classes = "msgranger_warning_order_limit"
  )
}

summary_text <- function(x) paste(trimws(utils::capture.output(print(summary(x)))), collapse = " ")
