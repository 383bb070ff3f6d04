# Designs whose coupling only envelopes show. The studies in bench/ use them too.

oscillation <- function(n, trials, hz, root) {
  ar_noise(n, trials, c(2 * root * cospi(2 * hz / 250), -root^2))
}

at_250_hz <- function(x, y) {
  values <- aperm(simplify2array(list(x = x, y = y)), c(1L, 3L, 2L))
  as_epochs(values[76:325, , ], 250, dims = c("time", "channel", "trial"))
}

shifted <- function(values, lag) if (lag == 0) values else delayed(values, lag)

# The size of x's 70 Hz rhythm sets that of y's, `lag` samples later. Their phases are unrelated.
power_coupling <- function(gain = 1, lag = 10) {
  slow <- function() ar_noise(400, 30, c(1.7, -0.75))
  gamma <- function(level) exp(0.5 * level) * oscillation(400, 30, 70, 0.8) + ar_noise(400, 30, 0.9)
  level <- slow()
  at_250_hz(gamma(level), gamma((gain * shifted(level, lag) + 0.5 * slow()) / sqrt(gain^2 + 0.25)))
}

# x's 7 Hz rhythm sets the size of y's 70 Hz rhythm, `lag` samples later.
phase_to_power <- function(gain = 0.6, lag = 5) {
  x <- oscillation(400, 30, 7, 0.97)
  gamma <- exp(gain * shifted(x, lag)) * oscillation(400, 30, 70, 0.8)
  at_250_hz(x + 0.3 * ar_noise(400, 30, 0.9), gamma + ar_noise(400, 30, 0.9))
}
