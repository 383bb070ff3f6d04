# The objects of eegUtils and eeguana, read as the plain lists that they are, so that neither
# package is needed.

# lintr does not see a generic that is defined in another file.
# nolint start: object_name_linter.

#' @export
as_epochs.eeg_data <- function(x, sampling_rate = NULL, start = NULL, ...) {
  x <- unclass(x)
  timings <- as.list(x$timings)
  ids <- timings[["epoch"]] %||% rep(1L, length(timings$time))
  parts <- signal_parts(as.list(x$signals), timings$time, ids, x$srate)
  events <- as.list(x$events)
  epoched <- !is.null(events[["time"]]) && !is.null(events[["epoch"]])
  parts$events <- events_in_trials(
    if (epoched) events[["epoch"]] else ids[1L], ids,
    events[[if (epoched) "time" else "event_time"]], events[["event_label"]], events[["event_type"]]
  )
  trials <- as.list(x$epochs)
  parts$condition <- trials[["epoch_labels"]][match(sort(unique(ids)), trials[["epoch"]])] %||%
    locking_labels(parts)
  epochs_from_parts(break_at_boundaries(parts), sampling_rate, start, ...)
}

#' @export
as_epochs.eeg_epochs <- as_epochs.eeg_data

#' @export
as_epochs.eeg_lst <- function(x, sampling_rate = NULL, start = NULL, ...) {
  x <- unclass(x)
  signal <- unclass(x$.signal)
  rate <- attr(signal$.sample, "sampling_rate")
  # eeguana's sample 1 is at time 0.
  seconds <- function(sample) (as.vector(unclass(sample)) - 1) / rate
  channels <- Filter(function(column) inherits(column, "channel_dbl"), signal)
  parts <- signal_parts(channels, seconds(signal$.sample), signal$.id, rate)
  events <- unclass(x$.events)
  parts$events <- events_in_trials(
    events$.id, signal$.id, seconds(events$.initial), events$.description, events$.type
  )
  segments <- unclass(x$.segments)
  condition <- segments[["condition"]] %||% segments[["description"]]
  parts$condition <- condition[match(sort(unique(signal$.id)), segments$.id)]
  epochs_from_parts(parts, sampling_rate, start, ...)
}

# nolint end

#' Parts from a list of channels, with each row's time in seconds and its trial's identifier
#' @noRd
signal_parts <- function(channels, time, ids, sampling_rate) {
  if (length(channels) == 0L || !is.numeric(sampling_rate) || length(time) == 0L ||
        any(c(lengths(channels), length(ids)) != length(time))) {
    abort("argument", "`x` lacks its signals, their times or its sampling rate.")
  }
  n <- length(channels)
  layout <- list(
    keys = c(time = n + 1L, trial = n + 2L), names = c(names(channels), "time", "trial"),
    signals = channel_picker()(names(channels)), units = rep(NA, n), clock = FALSE
  )
  table_parts(c(lapply(channels, unclass), list(time, ids)), layout, NULL, sampling_rate, "s")
}

#' Make events of trials that have identifiers; an event without a label goes by its type
#' @noRd
events_in_trials <- function(id, ids, time, label, type) {
  label <- as_labels(label)[seq_along(time)]
  label <- ifelse(is.na(label) | !nzchar(label), as_labels(type), label)
  trial <- rep_len(match(id, sort(unique(ids))), length(time))
  kept <- !is.na(trial) & is.finite(time)
  new_events(trial[kept], time[kept], label[kept])
}
