#' Pick the channels to analyse, and refuse data that no model can be fitted to
#'
#' No check depends on a channel's unit or offset.
#'
#' @param x Epochs. The attribute `trial_numbers`, if there is one, numbers their trials.
#' @param channels Names or positions, or `NULL` for the `default_channels()`.
#' @param joint Flag: whether the channels are modelled together, or only ever in pairs.
#' @return Epochs without dead trials. The attribute `kept_trials` has the others' numbers.
#' @noRd
analysable_epochs <- function(x, channels = NULL, joint = TRUE) {
  check_epochs(x, "x")
  available <- channel_names(x)
  index <- if (is.null(channels)) {
    match(default_channels(x), available)
  } else {
    match_channels(channels, available)
  }
  if (length(index) < 2L) {
    abort(
      "channel", "Granger causality needs at least two channels, but there is ",
      if (length(index) == 0L) "none" else paste("only", enumerate(available[index])),
      ". Name two or more in `channels`; trigger and bad channels are analysed only if named."
    )
  }
  if (is.null(channels)) note_auxiliaries(unnamed_auxiliaries(x), "the analysis")
  x <- name_channels(keep_channels(x, index))
  check_finite_data(x)
  centred <- scaled_deviations(x$data)
  faults <- trial_faults(x$data, centred)
  numbers <- attr(x, "trial_numbers") %||% seq_along(faults)
  if (!anyNA(faults)) abort_dead(faults, numbers)
  faults[is.na(faults)] <- dependence_faults(
    x$data[, , is.na(faults), drop = FALSE], centred[, , is.na(faults), drop = FALSE], joint,
    x$rounding
  )
  kept <- which(is.na(faults))
  if (length(kept) == 0L) abort_dead(faults, numbers)
  if (length(kept) < length(faults)) {
    warn(
      "dead_trial", "Left out ", length(faults) - length(kept), " of ", length(faults), " trials: ",
      describe_faults(faults, numbers), "."
    )
    x <- keep_trials(x, kept)
  }
  structure(x, kept_trials = numbers[kept], trial_numbers = NULL)
}

check_finite_data <- function(x) {
  if (any(is.infinite(x$data))) {
    at <- which(is.infinite(x$data), arr.ind = TRUE)[1L, ]
    abort(
      "infinite", "Channel ", enumerate(channel_names(x)[at[2L]]), " is infinite in trial ", at[3L],
      " at ", signif(sample_times(x)[at[1L]], 6L), " s. Set such samples to NA to leave them out."
    )
  }
}

# A constant that was computed in double precision varies by less than this share of its size.
flat_variation <- 1e-14

#' Take each trial's mean out of each channel, in units of the channel's largest value
#'
#' A series that varies by no more than rounding error becomes exactly zero.
#' @noRd
scaled_deviations <- function(data) {
  n <- dim(data)[1L]
  unit <- channel_peaks(data)
  data <- data / rep(unit, each = n)
  means <- colMeans(data, na.rm = TRUE)
  centred <- data - rep(means, each = n)
  varies <- colMeans(abs(centred), na.rm = TRUE) > flat_variation * abs(means)
  if (!all(varies, na.rm = TRUE)) centred <- centred * rep(varies, each = n)
  centred
}

#' Why each trial is dead, or `NA`; a channel that is dead in every trial is an error
#' @noRd
trial_faults <- function(data, centred) {
  channels <- dimnames(data)[[2L]]
  empty <- colSums(!is.na(data)) == 0
  dead <- colSums(centred != 0, na.rm = TRUE) == 0
  refuse <- function(kind, bad, cause) {
    if (any(bad)) {
      abort(
        kind, if (sum(bad) > 1L) "Each of the channels " else "Channel ", enumerate(channels[bad]),
        " is ", cause, " in every trial. Leave it out with `channels`."
      )
    }
  }
  refuse("empty", rowSums(!empty) == 0, "empty (all NA)")
  refuse("flat", rowSums(!dead) == 0, "flat")
  # A neuron that is silent in a trial has been recorded all the same.
  for (channel in which(rowSums(dead) > 0)) {
    if (is_counts(data[, channel, ])) dead[channel, ] <- empty[channel, ]
  }
  faults <- rep(NA_character_, ncol(dead))
  for (trial in which(colSums(dead) > 0)) {
    first <- which(dead[, trial])[1L]
    faults[trial] <- paste(
      enumerate(channels[first]), if (empty[first, trial]) "is empty" else "is flat"
    )
  }
  faults
}

describe_faults <- function(faults, numbers) {
  trials <- split(numbers, factor(faults, unique(faults)))
  phrases <- paste0(
    names(trials), " in trial", ifelse(lengths(trials) > 1L, "s ", " "),
    vapply(trials, enumerate, "")
  )
  paste(c(utils::head(phrases, 6L), if (length(phrases) > 6L) "and others"), collapse = "; ")
}

abort_dead <- function(faults, numbers) {
  abort(
    "dead_trial", "No trial can be analysed: ", describe_faults(faults, numbers),
    ". Leave the faulty channels out with `channels`."
  )
}
