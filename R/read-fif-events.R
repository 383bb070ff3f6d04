# What a FIF file says of events and trials: annotations, trigger channels, conditions and metadata.

#' The events of a raw recording
#' @param stored From `fif_raw()`.
#' @noRd
fif_raw_events <- function(file, stored, channels, parts) {
  rate <- parts$sampling_rate
  notes <- fif_annotations(file, rate)
  notes$time <- notes$time - stored$first / rate
  skips <- stored$skips[!round(stored$skips$from) %in% round(rate * notes$time[notes$skip]), ]
  span <- skips$samples / rate
  bind_events(list(
    annotation_events(notes, 1L), fif_trigger_events(stored, channels, parts),
    new_events(1L, skips$from / rate, "BAD_ACQ_SKIP", list(.span = span, duration = span))
  ))
}

fif_trigger_events <- function(stored, channels, parts) {
  own <- which(channels$trigger & is.finite(stored$gain))
  # Neuromag records each trigger line, and their sum, which is the one that MNE reads.
  sums <- own[match(c("STI101", "STI 014"), channels$name[own], 0L)]
  if (length(sums) > 0L) own <- sums[1L]
  codes <- lapply(own, function(i) as.vector(stored$read(i)) * stored$gain[i])
  place <- function(i, at) event_places(at - 1, parts)
  trigger_events(stats::setNames(codes, channels$name[own]), 0, place)
}

#' Read the annotations
#' @param rate Number: the sampling rate at which they were made.
#' @return Data frame: each one's `time` from the start of the acquisition, `duration` and `label`,
#'   the channels that it is `on`, and whether it marks a `bad` stretch or a `skip`.
#' @noRd
fif_annotations <- function(file, rate) {
  # Single precision leaves a late annotation beside its sample.
  seconds <- function(kind) {
    time <- fif_numbers(file, kind, "annotations")
    nearest <- round(time * rate) / rate
    as.numeric(ifelse(abs(time - nearest) <= 2^-23 * abs(time), nearest, time))
  }
  time <- seconds("onsets")
  ends <- seconds("ends")
  label <- fif_names(paste0(fif_texts(file, "comment", "annotations"), ":", recycle0 = TRUE))
  if (length(ends) != length(time) || length(label) < length(time)) {
    abort_corrupt("its annotations do not fit their times")
  }
  label <- label[seq_along(time)]
  lists <- fif_json(file, "channel_lists", "annotations", "the channels of its annotations")
  on <- lapply(as.list(lists)[seq_along(time)], function(names) as.character(unlist(names)))
  notes <- list(time = time, duration = ends - time, label = label, on = on)
  notes$bad <- !is.na(bad_spans(label, notes$duration, rate))
  notes <- list2DF(c(notes, list(skip = toupper(label) == "BAD_ACQ_SKIP")))
  notes[is.finite(time), ]
}

annotation_events <- function(notes, trial) {
  span <- ifelse(notes$bad, pmax(notes$duration, 0, na.rm = TRUE), NA)
  duration <- replace(notes$duration, notes$duration %in% 0, NA)
  details <- list(.span = span, .on = notes$on, duration = duration)
  new_events(trial, notes$time, notes$label, details)
}

#' Add the conditions, events and metadata of epochs
#' @noRd
with_fif_trials <- function(parts, files) {
  first <- files[[1L]]
  trials <- seq_len(dim(parts$data)[3L])
  events <- matrix(unlist(lapply(files, function(file) {
    numbers <- fif_numbers(file, "events", "events")
    numbers[seq_len(length(numbers) %/% 3L * 3L)]
  })), 3L)
  parts$condition <- fif_labels(events[3L, trials], fif_texts(first, "comment", "events"))
  rate <- c(fif_numbers(first, "raw_rate", "epochs"), parts$sampling_rate)[1L]
  notes <- fif_annotations(first, rate)
  parts$events <- bind_events(list(
    new_events(trials, numeric(length(trials)), parts$condition),
    if (nrow(notes) > 0L) trial_annotations(notes, events[1L, trials] / stated_rate(rate), parts)
  ))
  rows <- do.call(c, lapply(files, fif_json, "comment", "metadata", "its metadata"))
  if (length(rows) > 0L) {
    if (length(rows) != ncol(events)) abort_corrupt("its metadata have no row for each trial")
    columns <- rows_to_columns(rows[trials])
    # MNE saves pandas's row numbers under this name, and does not read them as a column.
    parts$metadata <- bind_columns(columns[names(columns) != "index"])
  }
  parts
}

#' The annotations that lie in each trial, and the bad ones that reach into it
#' @param zeros Numbers: each trial's time 0, on the annotations' clock.
#' @noRd
trial_annotations <- function(notes, zeros, parts) {
  notes <- notes[order(notes$time), ]
  half <- 0.5 / parts$sampling_rate
  from <- zeros + parts$start - half
  before <- findInterval(from, notes$time)
  through <- findInterval(from + nrow(parts$data) * 2 * half, notes$time)
  reach <- notes$time + pmax(notes$duration, 0, na.rm = TRUE)
  bad <- which(notes$bad)
  check_allocation(sum(through - before))
  rows <- lapply(seq_along(zeros), function(i) {
    reaching <- bad[bad <= before[i] & reach[bad] > from[i] + 2 * half]
    c(reaching, before[i] + seq_len(through[i] - before[i]))
  })
  trial <- rep(seq_along(zeros), lengths(rows))
  notes <- notes[unlist(rows), ]
  late <- pmax(parts$start + zeros[trial] - notes$time, 0)
  notes$time <- notes$time + late - zeros[trial]
  notes$duration <- pmax(notes$duration - late, 0)
  # Epochs are often cut at annotations, which are then the trials' own events.
  own <- abs(notes$time) < 2 * half & notes$label == parts$condition[trial]
  annotation_events(notes[!own, ], trial[!own])
}

#' Name event codes
#' @param mapping String such as `"left:1;right:2"`.
#' @noRd
fif_labels <- function(codes, mapping) {
  codes <- as_labels(codes)
  pairs <- unlist(strsplit(mapping, ";", fixed = TRUE))
  labels <- sub(":[^:]*$", "", pairs)[match(codes, sub(".*:", "", pairs))]
  ifelse(is.na(labels), codes, labels)
}

#' A tag's JSON as a list, or `NULL`
#' @param what String: what it holds, for messages.
#' @noRd
fif_json <- function(file, kind, block, what) {
  text <- fif_texts(file, kind, block)
  if (length(text) == 0L) {
    return(NULL)
  }
  if (!requireNamespace("jsonlite", quietly = TRUE)) {
    warn("package", "To read ", what, " too, run install.packages(\"jsonlite\").")
    return(NULL)
  }
  value <- parse_python_json(text[1L])
  if (!is.list(value) || !all(vapply(value, is.list, NA))) abort_corrupt(what, " cannot be read")
  value
}
