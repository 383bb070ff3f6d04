# The table of events, and which labels are marks rather than events of the experiment.

event_keys <- c("trial", "time", "label")

#' Make a table of events in order of trial and time, or `NULL` if there are none
#' @param trial Whole numbers, recycled.
#' @param time Numbers: seconds on the trials' time axis.
#' @param label Vector that can be read as text, recycled.
#' @param details Data frame of further columns, with a row for each event; or `NULL`.
#' @noRd
new_events <- function(trial, time, label, details = NULL) {
  n <- length(time)
  events <- list(
    trial = rep_len(as.integer(trial), n), time = as.numeric(time),
    label = rep_len(as_labels(label), n)
  )
  events <- list2DF(c(events, details[setdiff(names(details), event_keys)]))
  take_rows(events, order(events$trial, events$time))
}

#' The columns of events beyond their trial, time and label; `NULL` if there are none
#' @noRd
event_details <- function(events) {
  others <- setdiff(names(events), event_keys)
  if (length(others) > 0L) take_rows(events[others], seq_len(nrow(events)))
}

#' The rows of `events` that lie within half a sample of a time axis
#' @noRd
events_within <- function(events, times, sampling_rate) {
  margin <- 0.5 / sampling_rate
  inside <- events$time >= times[1L] - margin & events$time < times[length(times)] + margin
  take_rows(events, which(inside))
}

#' Whether labels mark a join between two stretches, as EEGLAB, MNE and BrainVision spell it
#' @noRd
is_join <- function(labels) {
  boundary <- "^ *(comment/|stimulus/)?((bad|edge)[ _])?boundary *$"
  grepl(paste0(boundary, "|^(new segment|dc correction)(/|$)"), labels, ignore.case = TRUE)
}

#' Whether labels mark a bad stretch; a word such as "badger" is a stimulus
#' @noRd
is_bad_mark <- function(labels) {
  grepl("^(comment/)?bad([^a-z]|$)", labels, ignore.case = TRUE) & !is_join(labels)
}

is_mark <- function(labels) is_join(labels) | is_bad_mark(labels)
