# From the values of a trigger channel to events.

#' The codes that a trigger channel holds, with 0 between events
#' @param values Numbers: the channel's samples in order, in the source's unit.
#' @param step Number: the step in which they were stored, or 0 if that is not known.
#' @return Numbers, or `NULL` if the channel holds a signal and not codes.
#' @noRd
trigger_codes <- function(values, step = 0) {
  values[!is.finite(values)] <- NA
  runs <- rle(values[!is.na(values)])
  if (length(runs$values) < 2L) {
    return(if (all(runs$values == round(runs$values))) replace(values, is.na(values), 0))
  }
  if (are_whole(runs$values, step)) {
    return(from_resting_level(round(values)))
  }
  rest <- resting_level(runs)
  if (!holds_pulses(runs, rest)) {
    return(NULL)
  }
  values <- replace(values - rest, is.na(values), 0)
  levels <- unique(values)
  if (are_whole(levels, step)) {
    return(round(values))
  }
  # The codes are the stored integers, or they were converted as if they were voltages.
  scale <- Find(function(scale) are_whole(levels * scale), c(if (step > 0) 1 / step, 1e3, 1e6))
  if (is.null(scale)) signif(values, 6L) else round(values * scale)
}

#' Whether levels are whole numbers, but for the rounding that storage in steps causes
#' @noRd
are_whole <- function(levels, step = 0) {
  levels <- unique(levels)
  # Some writers cut the fraction off, which costs up to a whole step.
  slack <- if (step < 0.02 && !anyDuplicated(round(levels))) 1.01 * step else 0.51 * step
  all(abs(levels - round(levels)) <= max(slack, 5e-4)) && length(unique(round(levels))) > 1L
}

#' The level to which a channel returns most often
#' @param runs From `rle()`.
#' @noRd
resting_level <- function(runs) {
  levels <- unique(runs$values)
  kind <- match(runs$values, levels)
  # Where two levels alternate, their counts differ by one at most, and their lengths decide.
  often <- tabulate(kind) >= max(tabulate(kind)) - 1L
  levels[which.max(rowsum(as.numeric(runs$lengths), kind)[, 1L] * often)]
}

#' Whether a channel steps between levels, and does not move from sample to sample
#' @noRd
holds_pulses <- function(runs, rest) {
  away <- runs$values != rest
  clean <- runs$lengths > 1L | !c(FALSE, away[-length(away)])
  length(away) <= max(sum(runs$lengths) / 5, 5) && mean(clean[away]) > 0.8 &&
    sum(runs$lengths[!away]) > 0.2 * sum(runs$lengths)
}

#' Bring a resting level other than 0 to 0; it comes from an offset, or from lines that stay high
#' @noRd
from_resting_level <- function(codes) {
  known <- codes[!is.na(codes)]
  rest <- resting_level(rle(known))
  if (mean(known == 0) > 0.05 || (mean(known == rest) <= 0.7 && rest %% 256 != 0)) rest <- 0
  codes[is.na(codes) | codes == rest] <- 0
  levels <- unique(codes[codes != 0])
  # The stored values select events too, so no new code may equal one of them.
  offset <- all(levels > rest) && !any((levels - rest) %in% c(levels, rest))
  if (offset) codes - rest * (codes != 0) else codes
}

#' The samples at which events start: the one rule for every trigger channel and marker column
#' @param n Whole number: the samples in a trial.
#' @param initial Flag: whether a level that is there at a trial's start, and stays, is an onset.
#' @noRd
code_onsets <- function(codes, n = length(codes), initial = FALSE) {
  before <- c(0, codes[-length(codes)])
  starts <- seq(1, length(codes), by = n)
  before[starts] <- if (initial) 0 else codes[starts + (n > 1)]
  at <- which(codes != 0 & codes != before)
  down <- before[at] != 0 & codes[at] < before[at] & !at %in% starts
  ends <- any(down) && steps_down_end_events(codes, before[at[down]], codes[at[down]])
  if (ends) at[!down] else at
}

#' Whether a channel's steps down to another code are the ends of events, as they are for MNE
#'
#' They are if it carries pulses, as when a button is released during a stimulus. They are not if it
#' holds each code until the next, or marks single samples.
#' @param from,to Numbers: the codes before and after each such step.
#' @noRd
steps_down_end_events <- function(codes, from, to) {
  runs <- rle(codes)
  coded <- which(runs$values != 0)
  rests <- mean(runs$values[coded + 1L] %in% 0)
  lines <- function(code) as.integer(code %% 2^31)
  released <- all(bitwAnd(lines(from), lines(to)) == lines(to))
  stats::median(runs$lengths[coded]) > 1 && (rests >= pulse_share || (rests > 0 && released))
}

# In a channel of pulses, at least this share of the codes is followed by the resting level. A
# stimulus with a press and a release inside it gives a third.
pulse_share <- 0.25

#' The events of trigger channels
#' @param channels Named list: each channel's values.
#' @param steps Numbers, recycled: see `trigger_codes()`.
#' @param place Function of a channel's number and of samples in it, which gives a list of their
#'   `trial` and `time`.
#' @param onsets Function that gives the samples at which codes start.
#' @noRd
trigger_events <- function(channels, steps, place, onsets = code_onsets) {
  steps <- rep_len(steps, length(channels))
  events <- bind_events(lapply(which(!duplicated(unname(channels))), function(i) {
    found <- function(codes, alias) {
      at <- onsets(codes)
      where <- place(i, at)
      details <- lapply(list(.alias = alias, channel = names(channels)[i]), rep, length(at))
      new_events(where$trial, where$time, codes[at], details)
    }
    codes <- trigger_codes(as.vector(channels[[i]]), abs(steps[i]))
    stored <- round(as.vector(channels[[i]]), 3L)
    stored[!is.finite(stored)] <- 0
    shifted <- all(stored == round(stored)) && any(stored != codes)
    if (!is.null(codes)) bind_events(list(found(codes, FALSE), if (shifted) found(stored, TRUE)))
  }))
  if (length(unique(events$channel)) < 2L) {
    return(events[names(events) != "channel"])
  }
  own <- !events$.alias
  named <- typed_events(events$trial[own], events$time[own], events$channel[own], events$label[own])
  bind_events(list(named, events[!own, names(events) != "channel"]))
}

#' The events of trigger channels that have been read as parts
#' @param index Positions of those channels.
#' @noRd
channel_events <- function(parts, index) {
  n <- nrow(parts$data)
  scale <- rep_len(parts$unit_factors %||% 1, ncol(parts$data))
  channels <- lapply(index, function(i) as.vector(parts$data[, i, ]) / scale[i])
  place <- function(i, at) {
    list(trial = (at - 1) %/% n + 1, time = parts$start + (at - 1) %% n / parts$sampling_rate)
  }
  trigger_events(
    stats::setNames(channels, colnames(parts$data)[index]), parts$steps[index] %||% 0, place,
    function(codes) code_onsets(codes, n)
  )
}

#' The events of a table's marker columns, which hold codes or words
#' @param columns Named list.
#' @param position Numbers: each row's sample in trials laid end to end, from 1.
#' @noRd
marker_events <- function(columns, position, parts) {
  n <- nrow(parts$data)
  # Each trial may have a code of its own throughout, so a level at its start is an onset.
  starts <- function(codes) codes != c(0, codes[-length(codes)]) | seq_along(codes) %% n == 1 %% n
  place <- function(i, at) event_places(at - 1, parts)
  series <- lapply(columns, function(column) {
    marked <- which(!is.na(column) & !column %in% c("", "FALSE"))
    marked <- marked[order(!column[marked] %in% "0")]
    values <- if (is.numeric(column)) column[marked] else as_labels(column[marked])
    kinds <- unique(values)
    if (identical(as_labels(signif(as_numbers(kinds), 15L)), kinds)) values <- as.numeric(values)
    replace(vector(mode(values), n * dim(parts$data)[3L]), position[marked], values)
  })
  coded <- vapply(series, is.numeric, NA)
  worded <- lapply(series[!coded], function(words) {
    at <- which(starts(words))
    held <- diff(c(at, length(words) + 1)) / parts$sampling_rate
    where <- place(0, at)
    where$trial[words[at] %in% c("", "0")] <- NA
    typed_events(where$trial, where$time, NULL, words[at], held, parts$sampling_rate)
  })
  onsets <- function(codes) code_onsets(codes, n, initial = TRUE)
  # A column that names each trial's code has no resting level, however common one code is.
  steady <- vapply(series, function(codes) sum(starts(codes)) == length(codes) / n, NA) & coded
  constant <- lapply(series[steady], function(codes) {
    at <- if (all(codes == round(codes))) onsets(codes)
    new_events(place(0, at)$trial, place(0, at)$time, codes[at])
  })
  bind_events(c(worded, constant, list(trigger_events(series[coded & !steady], 0, place, onsets))))
}
