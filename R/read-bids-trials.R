# A BIDS recording whose JSON file says that it is not continuous.

#' Honour `RecordingType` and `EpochLength`, where the recording's own format could not say so
#' @param about List, from `read_bids_json()`.
#' @noRd
with_recording_type <- function(parts, about) {
  type <- tolower(json_value(about, "RecordingType"))
  if (!type %in% c("epoched", "discontinuous") || dim(parts$data)[3L] > 1L) {
    return(parts)
  }
  n <- round(as_numbers(json_value(about, "EpochLength")) * parts$sampling_rate)
  if (type == "epoched" && isTRUE(n >= 2 && n <= nrow(parts$data))) {
    # Some writers state the time from the first sample to the last.
    return(as_trials(parts, c(Filter(function(n) nrow(parts$data) %% n == 0, n + 0:1), n)[1L]))
  }
  if (!any(is_mark(parts$events$label)) && !anyNA(parts$data)) {
    warn(
      "boundary", "Its JSON file says that it is ", type, ", but nothing says where its parts ",
      "meet, so lags reach across the joins. Mark each with a \"boundary\" in events.tsv",
      if (type == "epoched") ", or state a valid EpochLength", "."
    )
  }
  parts
}

#' Part one stretch into trials of `n` samples; time 0 is where all have an event, or the start
#' @noRd
as_trials <- function(parts, n) {
  count <- nrow(parts$data) %/% n
  if (nrow(parts$data) > count * n) {
    warn(
      "length", "It is no whole number of epochs of its EpochLength. The last ",
      count_of(nrow(parts$data) - count * n, "sample"), " were left out."
    )
  }
  parts$data <- fold_trials(parts$data, n, count)
  events <- parts$events
  position <- (as.numeric(events$time) - parts$start) * parts$sampling_rate
  plain <- round(position[!is_mark(events$label) & position > -0.5 & position < count * n - 0.5])
  shared <- which(tabulate(unique(plain) %% n + 1, n) == count) - 1
  # An event at each trial's first sample may only say that the trial starts.
  parts$start <- 0 - c(shared[shared > 0], 0)[1L] / parts$sampling_rate
  if (!is.null(events)) {
    pieces <- trial_pieces(position, events[[".span"]] %||% NA, parts)
    events <- replace(take_rows(events, pieces$row), c("trial", "time", ".span"), pieces[-1L])
    # A join at a trial's first sample is now its start.
    joins <- is_join(events$label) & abs(events$time - parts$start) * parts$sampling_rate < 1
    parts$events <- bind_events(list(take_rows(events, which(!is.na(events$trial) & !joins))))
  }
  parts
}
