# Continuous recordings, whose coupling comes and goes. The study in bench/ uses them too.

# Broadband x reaches y 20 ms later, between each pair of `edges` in seconds.
long_pair <- function(seconds, edges = numeric(), gain = 0.4, rate = 250) {
  n <- seconds * rate
  x <- ar_noise(n, 1L, 0.8)
  on <- findInterval((seq_len(n) - 1) / rate, edges) %% 2
  input <- gain * on * delayed(x, round(0.02 * rate))
  from_series(x = x, y = ar_noise(n, 1L, 0.5) + input, rate = rate)
}

# The edges of episodes that last `on` seconds, and begin every `period`.
episode_edges <- function(seconds, on, period) {
  starts <- seq(period / 2, seconds - on, period)
  as.vector(rbind(starts, starts + on))
}

# Two unrelated rhythms at 10 Hz, which wax and wane together over seconds, as does the background.
waxing_rhythms <- function(seconds, rate = 250) {
  n <- seconds * rate
  envelope <- function() {
    exp(0.7 * stats::approx(stats::rnorm(seconds + 1), n = n)$y)
  }
  shared <- list(envelope(), envelope())
  channel <- function() {
    2 * shared[[1L]] * ar_rhythm(n, 1L, 10, rate, 0.99) + shared[[2L]] * ar_noise(n, 1L, 0.9)
  }
  from_series(x = channel(), y = channel(), rate = rate)
}
