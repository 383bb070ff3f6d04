#' Simulate trials with known coupling
#'
#' Use simulated trials to learn the package, or to see whether a design like yours could find the
#' coupling that you expect.
#'
#' `simulate_example()` gives a ready-made recording of the same shape as the paper's: 2.25 s at 512
#' Hz, from 0.25 s before a stimulus. The 32-64 Hz band of channel `A` drives channel `B` from 0.5
#' to 1 s. Nothing else is coupled, but both channels have an evoked response and a burst of noise
#' after the stimulus.
#'
#' `simulate_tvvar()` lets you set the coupling yourself. Each new sample is a weighted sum of the
#' last samples of all channels, plus noise; this is a time-varying vector autoregression. The
#' weights are the `coefficients`, and all trials share them.
#'
#' @param coefficients The weights, in one of three forms. Constant ones are a numeric array of to x
#'   from x lag, or a matrix if there is one lag; `[2, 1]` is then the effect of channel 1 on
#'   channel 2. Changing ones are an array of time x to x from x lag. Or give a function that takes
#'   the share of the trial that has gone by, up to 1, and returns the constant form for that time.
#' @param n_samples Whole number of samples in a trial. It is not needed with a four-way array.
#' @param n_trials Whole number of trials, which are independent.
#' @param noise The covariance matrix of the noise that is added at each sample, or one positive
#'   number: its variance, if it is independent between channels.
#' @param noise_scale Positive numbers that multiply the noise: a single one, one for each sample,
#'   or a time x channel matrix.
#' @param df Number above 2. `Inf` gives normal noise. A finite value gives noise with heavier
#'   tails: multivariate t with these degrees of freedom, and with `noise` as its scale matrix.
#' @param sampling_rate,start Numbers: the rate in Hz, and the first sample's time in seconds.
#' @param channels Character vector of names, or `NULL` for those of the `to` dimension, if any.
#' @param burn_in Whole number: how many samples each trial runs before its first, with that first
#'   sample's coefficients and noise, so that it does not start from rest.
#' @param strength Number: the coefficient with which `A` drives `B`. Zero gives no coupling.
#' @return Epochs; see [as_epochs()].
#' @examples
#' # x drives y in the second half of each trial
#' coupling <- function(u) rbind(y = c(0.5, if (u > 0.5) 0.4 else 0), x = c(0, 0.7))
#' simulate_tvvar(coupling, n_samples = 200, n_trials = 10, sampling_rate = 100)
#'
#' simulate_example()
#' @export
simulate_tvvar <- function(coefficients, n_samples = NULL, n_trials = 1, noise = 1, noise_scale = 1,
                           df = Inf, sampling_rate = 1, start = 0, channels = NULL, burn_in = 100) {
  path <- coefficient_path(coefficients, n_samples)
  n <- dim(path)[1L]
  d <- dim(path)[2L]
  n_trials <- check_count(n_trials)
  burn_in <- check_count(burn_in, min = 0L)
  if (!identical(df, Inf)) check_number(df, 2, open = TRUE)
  noise_scale <- noise_scales(noise_scale, n, d)
  channels <- channels %||% dimnames(path)[[2L]]
  if (!is.null(channels) && (!is.character(channels) || length(channels) != d)) {
    abort_argument("channels", paste(d, "names"), channels)
  }

  when <- c(rep(1L, burn_in), seq_len(n))
  draws <- n_trials * length(when)
  values <- crossprod(noise_root(noise, d), matrix(stats::rnorm(d * draws), d))
  if (is.finite(df)) values <- values * rep(sqrt(df / stats::rchisq(draws, df)), each = d)
  values <- values * t(noise_scale)[, rep(when, each = n_trials)]
  dim(values) <- c(d, n_trials, length(when))

  lagged <- aperm(path, c(2L, 3L, 4L, 1L))
  dim(lagged) <- c(length(path) / n, n)
  past <- matrix(0, d * dim(path)[4L], n_trials)
  kept <- seq_len(nrow(past) - d)
  for (i in seq_along(when)) {
    now <- matrix(lagged[, when[i]], d) %*% past + values[, , i]
    values[, , i] <- now
    past <- rbind(now, past[kept, , drop = FALSE])
  }
  if (!all(is.finite(values)) || max(abs(values)) > 1e12 * sqrt(max(noise)) * max(noise_scale)) {
    abort("unstable", "The simulation explodes: `coefficients` are unstable. Make them smaller.")
  }
  values <- aperm(values[, , burn_in + seq_len(n), drop = FALSE], c(3L, 1L, 2L))
  dimnames(values) <- list(NULL, channels, NULL)
  as_epochs(values, sampling_rate = sampling_rate, start = start, dims = array_dims)
}

#' @rdname simulate_tvvar
#' @export
simulate_example <- function(n_trials = 28, strength = 0.4) {
  check_number(strength)
  rate <- 512
  time <- (seq_len(2.25 * rate) - 1) / rate - 0.25
  path <- array(0, c(length(time), 2L, 2L, 8L), list(NULL, c("A", "B"), NULL, NULL))
  path[, 1L, 1L, 1:2] <- rep(c(0.9, -0.3), each = length(time))
  path[, 2L, 2L, 1L] <- 0.6
  scale_3 <- core_filters(c(0L, 0L, 1L, 0L))[1L, ]
  path[, 2L, 1L, ] <- outer(strength * (time >= 0.5 & time <= 1), scale_3)
  response <- exp(-((time - 0.15) / 0.08)^2)
  x <- simulate_tvvar(
    path,
    n_trials = n_trials, noise = 100, noise_scale = 1 + response, sampling_rate = rate,
    start = time[1L]
  )
  x$data <- x$data + c(40 * response * sin(60 * time), 30 * response * sin(60 * (time - 0.02)))
  x
}

#' Any form of `coefficients` as a time x to x from x lag array
#' @noRd
coefficient_path <- function(coefficients, n_samples) {
  if (length(dim(coefficients)) == 4L) {
    if (!is.null(n_samples) && check_count(n_samples) != nrow(coefficients)) {
      abort_argument("n_samples", paste(nrow(coefficients), "like `coefficients`"), n_samples)
    }
    path <- coefficients
  } else {
    n_samples <- check_count(n_samples, min = 2L)
    at <- if (is.function(coefficients)) coefficients else function(u) coefficients
    slices <- lapply(seq_len(n_samples) / n_samples, at)
    shape <- dim(slices[[1L]])
    if (!length(shape) %in% 2:3 || any(lengths(slices) != prod(shape))) {
      abort_argument("coefficients", "or give a to x from x lag array of one size", slices[[1L]])
    }
    path <- aperm(array(unlist(slices), c(c(shape, 1L)[1:3], n_samples)), c(4L, 1:3))
    dimnames(path) <- list(NULL, rownames(slices[[1L]]), NULL, NULL)
  }
  check_number(path, size = NA, name = "coefficients")
  if (dim(path)[2L] != dim(path)[3L]) {
    abort("argument", "`coefficients` must have as many `to` channels as `from` channels.")
  }
  path
}

#' Any form of `noise_scale` as a time x channel matrix
#' @noRd
noise_scales <- function(noise_scale, n, d) {
  check_number(noise_scale, 0, open = TRUE, size = NA)
  if (!length(noise_scale) %in% c(1L, n) && !identical(dim(noise_scale), c(n, d))) {
    abort_argument("noise_scale", "one number, one for each sample, or time x channel", noise_scale)
  }
  matrix(noise_scale, n, d)
}

noise_root <- function(noise, d) {
  if (length(noise) == 1L) {
    return(diag(sqrt(check_number(noise, 0, open = TRUE)), d))
  }
  valid <- is.numeric(noise) && identical(dim(noise), c(d, d)) && isSymmetric(unname(noise))
  root <- if (valid) tryCatch(chol(noise), error = function(error) NULL)
  root %||% abort_argument("noise", paste("a positive definite", d, "x", d, "matrix"), noise)
}
