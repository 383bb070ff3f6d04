# The trial and the sample to which each row of a table belongs.

#' Number the trials from 1, in an order that does not depend on that of the rows
#' @noRd
number_trials <- function(keys, channel, n) {
  trial <- if (is.null(keys$trial)) rep(1L, n) else natural_rank(keys$trial)
  if (is.null(keys$condition) || is.null(keys$time)) {
    return(trial)
  }
  # Trials are often counted afresh in each condition, and then their times repeat.
  both <- pair_ids(natural_rank(keys$condition), trial)
  distinct <- function(trial) max(pair_ids(pair_ids(trial, channel), keys$time))
  if (max(both) > max(trial) && distinct(both) > 1.1 * distinct(trial)) both else trial
}

#' Number the distinct pairs of two numeric vectors, in sorted order
#' @noRd
pair_ids <- function(a, b) {
  b <- rep_len(b, length(a))
  rows <- order(a, b)
  ids <- integer(length(a))
  ids[rows] <- cumsum(c(TRUE, diff(a[rows]) != 0 | diff(b[rows]) != 0))
  ids
}

#' Rank labels so that "trial2" comes before "trial10"
#' @noRd
natural_rank <- function(labels) {
  levels <- unique(labels)
  if (!is.character(labels)) {
    return(match(labels, sort(levels, na.last = TRUE)))
  }
  number <- suppressWarnings(as.numeric(levels))
  ending <- suppressWarnings(as.numeric(sub("^.*?([0-9]*)$", "\\1", levels, perl = TRUE)))
  match(labels, levels[order(number, sub("[0-9]+$", "", levels), ending, levels, method = "radix")])
}

#' Each row's sample, with the sampling rate and the start; see `time_grid()`
#' @noRd
place_rows <- function(time, trial, channel, long, sampling_rate, time_unit) {
  if (is.null(time)) {
    series <- pair_ids(trial, channel)
    warn_joined_trials(series[order(rep_len(channel, length(series)))])
    return(list(
      sample = sequence(tabulate(series))[order(order(series))], start = 0,
      sampling_rate = sampling_rate %||% abort_no_rate("There is no time column")
    ))
  }
  time <- as.numeric(time)
  if (!long) {
    return(time_grid(time, trial, sampling_rate, time_unit))
  }
  moment <- pair_ids(trial, time)
  repeated <- pair_ids(moment, channel)
  if (anyDuplicated(repeated)) abort_repeated_times(time, trial, repeated)
  first <- which(!duplicated(moment))
  grid <- time_grid(time[first], trial[first], sampling_rate, time_unit)
  grid$sample <- grid$sample[match(moment, moment[first])]
  grid
}

#' Without times, only the order of the rows can show that two trials share a label
#' @param series Whole numbers from 1: each row's pair of trial and channel, channel by channel.
#' @noRd
warn_joined_trials <- function(series) {
  runs <- rle(series)$lengths
  # Trials that alternate from row to row are a layout, and no sign of a fault.
  if (length(runs) > max(series) && stats::median(runs) > 1) {
    warn(
      "joined_trial", "Separate stretches of rows have the same trial, and were joined end to ",
      "end. If trials are counted afresh in each block or condition, give each its own label."
    )
  }
}
