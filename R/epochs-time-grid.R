# Placing the rows of a table on an even time axis, from time stamps that may be rounded, shuffled,
# broken by gaps or set by a jittery clock.

seconds_in <- c(s = 1, ms = 1e-3, us = 1e-6)

#' Find each row's sample, the sampling rate and the start
#' @param time Finite numbers: the stamps, in the order of the rows.
#' @param trial Whole numbers from 1: each row's trial.
#' @param sampling_rate Number or `NULL`.
#' @param time_unit A name of `seconds_in`, `"samples"`, or `NULL` if it is not known.
#' @return List: `sample`, counted from 1, `sampling_rate` and `start`.
#' @noRd
time_grid <- function(time, trial, sampling_rate = NULL, time_unit = NULL) {
  sorted <- order(trial, time)
  steps <- diff(time[sorted])[diff(trial[sorted]) == 0L]
  if (!any(steps > 0)) {
    abort(
      "time", "No trial has two different times. Check the time and trial columns, or name them ",
      "in `columns`."
    )
  }
  unit <- time_scale(steps, sampling_rate, time_unit)
  expected <- if (!is.null(sampling_rate)) 1 / sampling_rate / unit
  fit <- best_grid(time, trial, sorted, typical_step(steps), expected)
  rate <- sampling_rate %||% settle_rate(fit, unit)
  if (fit$gaps > 0L) {
    inform("gap", "The time stamps skip samples in ", count_of(fit$gaps, "place"), ", now NA.")
  }
  place <- align_trials(fit, trial, unit, rate)
  list(sample = place$sample, sampling_rate = rate, start = place$start)
}

# Gaps are left out of the mean, and rounding averages out.
typical_step <- function(steps) {
  steps <- steps[steps > 0]
  mean(steps[steps < 1.6 * stats::quantile(steps, 0.5, type = 1L)])
}

#' The stamps' unit in seconds
#' @noRd
time_scale <- function(steps, sampling_rate, time_unit) {
  step <- typical_step(steps)
  if (!is.null(time_unit)) check_choice(time_unit, c(names(seconds_in), "samples"), "time_unit")
  if (identical(time_unit, "samples")) {
    return(1 / (sampling_rate %||% abort_no_rate("The time column counts samples")))
  }
  if (!is.null(time_unit)) {
    return(seconds_in[[time_unit]])
  }
  if (!is.null(sampling_rate)) {
    # Above 500 Hz, stamps rounded to the millisecond also rise mostly by 1.
    counted <- step == 1 && (sampling_rate <= 500 || all(steps == 1))
    units <- c(seconds_in, if (counted) 1 / sampling_rate)
    return(units[[which.min(abs(log(units * step * sampling_rate)))]])
  }
  guess_time_scale(step)
}

guess_time_scale <- function(step) {
  if (abs(step - 1) < 1e-9 || step > 100) {
    abort(
      "time_unit", "The times rise by ", signif(step, 6L), ", which could be in samples, seconds, ",
      "milliseconds or less. Give `time_unit` or `sampling_rate`."
    )
  }
  slow <- step > 0.1 + 1e-9
  if (step > 0.02 + 1e-9) {
    warn(
      "time_unit", "The times rise by ", signif(step, 6L), " and were read as ",
      if (slow) "milliseconds" else "seconds", ". To confirm or change that, give `time_unit`."
    )
  }
  if (slow) 1e-3 else 1
}

abort_no_rate <- function(cause) {
  abort(
    "sampling_rate", cause, ", so the sampling rate is not known. Give `sampling_rate`, in Hz, or ",
    "name a time column, as in columns = c(time = \"name\")."
  )
}

#' The power of ten to which the stamps are rounded, or 0
#' @noRd
stamp_resolution <- function(time) {
  for (digits in 0:9) {
    if (all(abs(time - round(time, digits)) <= 1e-12 + 4e-16 * abs(time))) {
      return(10^-digits)
    }
  }
  0
}

#' Fit stamps to a line through their samples, with an intercept for each trial
#' @param rows Indices that put the rows in order of trial and sample.
#' @param count Function that turns the steps between stamps into numbers of samples.
#' @return List: each row's `sample` in its trial, from 0; the `step`; each row's `residual`; their
#'   `spread`; the step's relative `error`; each trial's `first` stamp; and the number of `gaps`.
#' @noRd
fit_grid <- function(time, trial, rows, count) {
  time <- time[rows]
  trial <- trial[rows]
  opens <- !duplicated(trial)
  jumps <- c(0, count(diff(time))) * !opens
  sample <- cumsum(jumps)
  sample <- sample - sample[opens][trial]
  centre <- function(x) x - (rowsum(x, trial) / tabulate(trial))[trial]
  elapsed <- centre(time - time[opens][trial])
  step <- sum(elapsed * centre(sample)) / sum(centre(sample)^2)
  residual <- elapsed - step * centre(sample)
  spread <- diff(range(residual))
  list(
    sample = sample[order(rows)], step = step, residual = residual, spread = spread,
    error = spread / abs(step) / max(sample), first = time[opens], gaps = sum(jumps > 1),
    distinct = all(jumps[!opens] >= 1)
  )
}

#' Choose between the ways in which stamps can stand for samples
#' @param expected Number: the step that the user's sampling rate implies, or `NULL`.
#' @noRd
best_grid <- function(time, trial, sorted, step, expected) {
  resolution <- stamp_resolution(time)
  even <- function(fit, rounding) isTRUE(fit$spread <= 1.2 * rounding + 0.2 * fit$step)
  gapped <- fit_grid(time, trial, sorted, function(steps) round(steps / step))
  unbroken <- fit_grid(time, trial, sorted, function(steps) rep(1, length(steps)))
  on_grid <- even(gapped, min(resolution, step / 2))
  # Stamps that are coarser than the samples repeat, and then only the rows' order tells them apart.
  coarse <- isTRUE(expected < resolution) && identical(sorted, order(trial))
  fits <- list(gapped, unbroken)[c(
    on_grid && gapped$distinct, even(unbroken, resolution) && (gapped$distinct || coarse)
  )]
  if (length(fits) == 0L) {
    if (on_grid) abort_repeated_times(time, trial, gapped$sample)
    fits <- list(jittery_grid(time, trial, step, expected))
  }
  agreeing_grid(fits, expected)
}

agreeing_grid <- function(fits, expected) {
  if (is.null(expected)) {
    if (length(fits) == 2L && fits[[1L]]$gaps >= 3L) {
      abort(
        "sampling_rate", "The time stamps are either rounded or skip samples at even intervals. ",
        "Give `sampling_rate` to say which."
      )
    }
    return(fits[[1L]])
  }
  misfit <- vapply(fits, function(fit) abs(expected / fit$step - 1), 0)
  best <- if (misfit[1L] < 1e-6) 1L else which.min(misfit)
  if (misfit[best] > 1e-3 + fits[[best]]$error) {
    abort(
      "sampling_rate", "The time stamps imply ", signif(expected / fits[[best]]$step, 5L),
      " times the sampling rate given. Correct `sampling_rate` or `time_unit`, or leave them out."
    )
  }
  fits[[best]]
}

abort_repeated_times <- function(time, trial, sample) {
  row <- anyDuplicated(complex(real = trial, imaginary = sample))
  abort(
    "time", "The time ", as_labels(time[row]), " occurs more than once in a trial. If the table ",
    "has a column of trials or of channels, name it, as in columns = c(trial = \"name\") or ",
    "c(channel = \"name\"). If it has several subjects, take one at a time. If the stamps are ",
    "coarser than the samples, give `sampling_rate`. Otherwise remove the repeated rows."
  )
}

#' Take the rows in their own order, as a wireless headset's clock demands; long pauses are gaps
#' @noRd
jittery_grid <- function(time, trial, step, expected) {
  fit <- fit_grid(time, trial, order(trial), function(steps) {
    short <- abs(steps) <= 25 * step
    ifelse(steps > 25 * step, pmax(round(steps / mean(steps[short])), 1), 1)
  })
  n <- length(time)
  # Jitter passes, but lost samples shift the stamps for good.
  drift <- diff(range(stats::runmed(fit$residual, min(51L, n - 1L + n %% 2L), "constant")))
  plausible <- isTRUE(fit$step > 0 && fit$error < 0.02)
  if (!plausible || (is.null(expected) && drift > 6 * fit$step)) {
    abort(
      "time", "The time stamps are not evenly spaced. ",
      if (plausible) "To take the rows as consecutive samples all the same, give `sampling_rate`.",
      if (!plausible) "To ignore them, give `sampling_rate` and columns = c(time = NA)."
    )
  }
  report <- if (drift > 6 * fit$step) warn else inform
  report(
    "jitter", "The time stamps stray by up to ", signif(max(abs(fit$residual)) / fit$step, 2L),
    " samples from an even axis. The rows were taken as consecutive samples."
  )
  fit
}

#' The roundest sampling rate that the stamps allow
#' @noRd
settle_rate <- function(fit, unit) {
  estimate <- 1 / (fit$step * unit)
  margin <- estimate * max(fit$error, 1e-10)
  allowed <- function(rates) unique(rates[abs(rates - estimate) <= margin])
  rate <- allowed(round(estimate) + -1:1)
  if (length(rate) > 1L) rate <- allowed(outer(c(100, 125, 128, 150, 625, 750, 1875), 2^(-2:8)))
  if (margin < 1 && length(rate) == 0L) rate <- signif(estimate, 9L)
  if (length(rate) != 1L) {
    abort(
      "sampling_rate", "The time stamps are too coarse to settle the rate, which is about ",
      signif(estimate, 4L), " Hz. Give `sampling_rate`."
    )
  }
  if (fit$spread > 0.01 * fit$step) {
    inform(
      "sampling_rate", "The time stamps are not exact; the sampling rate was taken to be ",
      signif(rate, 7L), " Hz. If it is not, give `sampling_rate`."
    )
  }
  rate
}

#' Put the trials on one time axis
#' @noRd
align_trials <- function(fit, trial, unit, rate) {
  first <- fit$first * unit
  last <- first + vapply(split(fit$sample, trial), max, 0) / rate
  if (on_running_clock(first, last)) {
    return(list(sample = fit$sample + 1, start = 0))
  }
  start <- min(first)
  # Undo the first stamp's rounding if a whole number of samples from time 0 explains it.
  whole <- round(start * rate) / rate
  if (abs(whole - start) <= max(0.75 * fit$spread * unit, 1e-9 / rate)) start <- whole
  list(sample = fit$sample + round((first - min(first)) * rate)[trial] + 1, start = start)
}

#' Whether trials have no time in common, which is then reported
#' @param first,last Numbers: the times of each trial's first and last samples.
#' @noRd
on_running_clock <- function(first, last) {
  apart <- max(first) > min(last)
  if (apart) {
    inform(
      "time", "The trials have no time in common, so each is counted from its own first sample. ",
      "Give `start` to say when that is."
    )
  }
  apart
}
