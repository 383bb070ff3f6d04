# Designs in which x does not drive y, yet may help to predict it. Each call draws its own
# settings. The studies in bench/ use them too.

log_uniform <- function(n, low, high) exp(stats::runif(n, log(low), log(high)))

# The coefficients of an oscillator with a random peak and damping.
random_poles <- function() {
  radius <- stats::runif(1, 0.3, 0.95)
  c(2 * radius * cos(2 * pi * stats::runif(1, 0.02, 0.45)), -radius^2)
}

# A time x trial matrix of unit variance.
random_source <- function(n_trials, n_samples = 200) {
  noise <- stats::rnorm(n_trials * n_samples + 200)
  values <- stats::filter(noise, random_poles(), "recursive")[-(1:200)]
  matrix(values / stats::sd(values), n_samples)
}

two_channels <- function(y, x) {
  values <- aperm(array(c(y, x), c(dim(y), 2)), c(1, 3, 2))
  as_epochs(structure(values, dimnames = list(NULL, c("y", "x"), NULL)), sampling_rate = 100)
}

with_sensor_noise <- function(values, share = log_uniform(1, 0.05, 1)) {
  values + stats::rnorm(length(values), sd = share * stats::sd(values))
}

# Each channel has its own source, some of the other's, and its own level of sensor noise.
mixture <- function(n_trials) {
  first <- random_source(n_trials) * log_uniform(1, 0.5, 2)
  second <- random_source(n_trials)
  leak <- stats::runif(2, 0.1, 0.9) * sample(c(-1, 1), 2, replace = TRUE)
  two_channels(
    with_sensor_noise(first + leak[1] * second), with_sensor_noise(second + leak[2] * first)
  )
}

# y drives x throughout, and only y has sensor noise.
noisy_driver <- function(n_trials, strength = stats::runif(1, 0.2, 0.6),
                         share = stats::runif(1, 0.3, 1)) {
  x <- as.array(oscillators(n_trials, y_to_x = function(u) strength))
  two_channels(with_sensor_noise(x[, "y", ], share), x[, "x", ])
}
