# Designs for the regressions over trials and subjects. The studies in bench/ use them too.

# x drives y at lag 1, as in driven_pair(), but every argument may differ between the trials.
# `base` is the coupling at all times, and `burst` what is added around the middle of the trial.
# `x_sd` and `y_sd` scale the innovations, and `evoked` is the height of a response in both.
varying_pair <- function(metadata, base = 0.3, burst = 0, x_sd = 1, y_sd = 1, evoked = 0,
                         n_samples = 100, course = bump) {
  n <- nrow(metadata)
  u <- seq_len(n_samples) / n_samples
  shape <- c(numeric(30), course(u))
  x <- y <- matrix(0, n, length(shape))
  for (t in seq_along(shape)[-(1:2)]) {
    shared <- stats::rnorm(n)
    x[, t] <- 0.55 * x[, t - 1] - 0.7 * x[, t - 2] + x_sd * shared
    y[, t] <- 0.9 * y[, t - 1] - 0.5 * y[, t - 2] + (base + burst * shape[t]) * x[, t - 1] +
      y_sd * (0.3 * shared + sqrt(0.91) * stats::rnorm(n))
  }
  response <- function(phase) outer(rep_len(evoked, n), bump(u) * sin(60 * u + phase))
  values <- array(c(y[, -(1:30)] + response(0), x[, -(1:30)] + response(1)), c(n, n_samples, 2))
  as_epochs(aperm(values, c(2, 3, 1)), 100, channel_names = c("y", "x"), metadata = metadata)
}

# A fit for each row of `data`, named by its `subject`. The arguments of varying_pair() may differ
# between the subjects.
varying_subjects <- function(data, n_trials = 12, ..., n_samples = 80) {
  fits <- Map(function(n, ...) {
    fit_msbss(varying_pair(data.frame(row.names = seq_len(n)), ..., n_samples = n_samples), c(1, 1))
  }, rep_len(n_trials, nrow(data)), ...)
  stats::setNames(fits, data$subject)
}

# The smallest p-value of a term.
term_p <- function(clusters, term) min(1, clusters$table$p_value[clusters$table$term == term])

# A resting recording in which x's rhythm of 10 Hz reaches y two samples later, times `gain`.
resting_pair <- function(seconds, gain = 0.4, rate = 100, x_sd = 1) {
  n <- seconds * rate + 200
  noise <- function(poles) as.vector(stats::filter(stats::rnorm(n), poles, "recursive"))
  x <- x_sd * (0.3 * noise(c(1.86 * cos(20 * pi / rate), -0.865)) + noise(0.5))
  rhythm <- stats::filter(x, c(0, 0, cos(20 * pi / rate * 0:19) * exp(-(0:19) / 8) / 4), sides = 1)
  as_epochs(cbind(y = noise(0.5) + gain * rhythm, x = x)[-(1:200), ], rate)
}
