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
  time <- as.numeric(events[[if (epoched) "time" else "event_time"]])
  trial <- match(if (epoched) events[["epoch"]] else ids[1L], sort(unique(ids)))
  label <- as_labels(events[["event_label"]])[seq_along(time)]
  label <- ifelse(is.na(label) | !nzchar(label), as_labels(events[["event_type"]]), label)
  parts$events <- typed_events(trial, time, NULL, as.character(label))
  trials <- as.list(x$epochs)
  rows <- match(sort(unique(ids)), trials[["epoch"]])
  parts$condition <- trials[["epoch_labels"]][rows] %||% locking_labels(parts)
  parts$metadata <- trial_columns(trials, rows)
  marked_epochs(parts, sampling_rate, start, ...)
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
  time <- seconds(events$.initial)
  duration <- seconds(events$.final %||% events$.initial) - time + 1 / rate
  # eeguana's own detectors give their marks the type "artifact".
  type <- sub("^artifact$", "BAD_artifact", as_labels(events$.type))
  parts$events <- typed_events(
    match(events$.id, sort(unique(signal$.id))), time, type,
    as_labels(events$.description)[seq_along(time)], duration, rate,
    list(.on = as.list(as_labels(events$.channel)[seq_along(time)]))
  )
  segments <- unclass(x$.segments)
  rows <- match(sort(unique(signal$.id)), segments$.id)
  parts$condition <- (segments[["condition"]] %||% segments[["description"]])[rows]
  parts$metadata <- trial_columns(segments[names(segments) != ".id"], rows)
  marked_epochs(parts, sampling_rate, start, ...)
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

#' Some rows of a package's table of trials, as metadata
#' @noRd
trial_columns <- function(columns, rows) {
  if (length(rows) > 1L) bind_columns(lapply(Filter(is.atomic, columns), `[`, rows))
}
