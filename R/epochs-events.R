# The table of events, and which labels are marks rather than events of the experiment.

event_keys <- c("trial", "time", "label")

reader_columns <- c(".span", ".on", ".alias")

#' Make a table of events in order of trial and time, or `NULL` if there are none
#' @param trial Whole numbers, recycled.
#' @param time Numbers: seconds on the trials' time axis.
#' @param label Vector that can be read as text, recycled.
#' @param details List of further columns, or `NULL`. Only readers use these three: `.span`, the
#'   length in seconds of a stretch marked bad; `.on`, a list with the source's names of the
#'   channels that it concerns; and `.alias`, true for a row that only gives an event another name.
#' @noRd
new_events <- function(trial, time, label, details = NULL) {
  n <- length(time)
  events <- list(
    trial = rep_len(as.integer(trial), n), time = as.numeric(time),
    label = rep_len(as_labels(label), n)
  )
  events <- list2DF(c(events, details[setdiff(names(details), event_keys)]), n)
  take_rows(events, order(events$trial, events$time))
}

#' Put tables of events together, whatever further columns each has
#' @noRd
bind_events <- function(tables) {
  events <- bind_rows(tables)
  if (!is.null(events)) new_events(events$trial, events$time, events$label, events)
}

#' Put the rows of data frames together, with `NA` in the columns that some lack
#' @noRd
bind_rows <- function(tables) {
  tables <- unname(Filter(NROW, tables))
  columns <- lapply(stats::setNames(nm = unique(unlist(lapply(tables, names)))), function(name) {
    pieces <- lapply(tables, function(table) table[[name]] %||% rep(NA, nrow(table)))
    levels <- unlist(lapply(pieces, levels))
    text <- !is.null(levels) || any(vapply(pieces, is.character, NA))
    column <- do.call(c, if (text) lapply(pieces, as_labels) else pieces)
    if (is.null(levels)) column else factor(column, union(levels, column))
  })
  if (length(columns) > 0L) list2DF(columns)
}

is_alias <- function(events) (events[[".alias"]] %||% logical(NROW(events))) %in% TRUE

#' Name a source's columns so that they can stand beside an event's own trial, time and label
#' @noRd
detail_columns <- function(columns) {
  taken <- names(columns) %in% c(event_keys, reader_columns)
  names(columns)[taken] <- paste0(".", names(columns)[taken])
  columns
}

#' The columns that describe events, under the source's names; `NULL` if there are none
#' @noRd
event_details <- function(events) {
  details <- as.list(events)[setdiff(names(events), c(event_keys, reader_columns))]
  hidden <- names(details) %in% paste0(".", event_keys)
  names(details)[hidden] <- substring(names(details)[hidden], 2L)
  bind_columns(details)
}

#' The `trial` and `time` of positions in trials laid end to end; `NA` for a trial that is not there
#' @param position Numbers: samples, counted from 0.
#' @param parts Parts with `data`, `sampling_rate` and `start`.
#' @param trial Numbers: each event's trial, or `NA` where the position decides.
#' @noRd
event_places <- function(position, parts, trial = rep(NA, length(position))) {
  size <- dim(parts$data)
  trial <- ifelse(is.na(trial), pmax(floor((position + 0.5) / size[1L]), 0) + 1, trial)
  if (size[3L] == 1L) trial[] <- 1
  time <- parts$start + (position - (trial - 1) * size[1L]) / parts$sampling_rate
  list(trial = replace(trial, !trial %in% seq_len(size[3L]), NA), time = time)
}

as_numbers <- function(x) suppressWarnings(as.numeric(x))

#' The rows of `events` that lie within half a sample of a time axis
#' @noRd
events_within <- function(events, times, sampling_rate) {
  margin <- 0.5 / sampling_rate
  inside <- events$time >= times[1L] - margin & events$time < times[length(times)] + margin
  take_rows(events, which(inside))
}

#' Whether labels mark a join of two stretches, as EEGLAB, ERPLAB, MNE and BrainVision spell it
#' @noRd
is_join <- function(labels) {
  boundary <- "^ *(comment/|stimulus/)?((bad|edge)[ _])?boundary *$"
  others <- "|^(new segment|dc correction)(/|$)|^-99$"
  grepl(paste0(boundary, others), labels, ignore.case = TRUE) | grepl("^EDGE([ _]|$)", labels)
}

#' Whether labels can only mark a bad stretch; "bad" or "badge" may also be a stimulus
#' @noRd
is_bad_mark <- function(labels) {
  grepl("^(Comment/)?(BAD([^A-Z]|$)|[Bb]ad[_ ]|BadInterval)", labels) & !is_join(labels)
}

is_mark <- function(labels) is_join(labels) | is_bad_mark(labels)

#' The length of the bad stretch that each event marks, or `NA` if it marks none
#'
#' This is the one rule for all formats. As for MNE, whatever lasts and starts with "bad" is a mark.
#' @param duration Numbers: seconds; `NA` if unknown.
#' @noRd
bad_spans <- function(labels, duration, sampling_rate) {
  duration <- pmax(as.numeric(duration)[seq_along(labels)], 0, na.rm = TRUE)
  lasting <- duration * sampling_rate > 1.5 & !is_join(labels) &
    grepl("^(comment/)?(bad|art[ie]fact(/|$))", labels, ignore.case = TRUE)
  replace(duration, !(lasting | is_bad_mark(labels)), NA)
}

#' Label markers by their description, or as "type/description" where several types share it
#' @param always Flag: whether to give the type in any case.
#' @noRd
typed_labels <- function(type, description, always = FALSE) {
  type <- replace(type, is.na(type), "")
  blank <- is.na(description) | !nzchar(description)
  full <- ifelse(blank, type, paste0(type, ifelse(nzchar(type), "/", ""), description))
  mark <- is_mark(type) | is_mark(description)
  distinct <- description[!duplicated(full) & !mark]
  shared <- !mark & description %in% distinct[duplicated(distinct)]
  ifelse(always | blank | shared | is_mark(type) & !is_mark(description), full, description)
}

#' Make a reader's events from markers; those without a trial or a time are left out
#'
#' "type/description" always selects a marker, so that one script serves all subjects of a study.
#'
#' @param type Character vector, or `NULL` if markers have no type.
#' @param duration Numbers: seconds.
#' @inheritParams new_events
#' @noRd
typed_events <- function(trial, time, type, description, duration = NA, sampling_rate = 1,
                         details = NULL) {
  n <- length(time)
  type <- rep_len(as_labels(type %||% ""), n)
  label <- as.character(typed_labels(type, description))
  details$.span <- details[[".span"]] %||% bad_spans(label, duration, sampling_rate)
  events <- list2DF(c(list(trial = rep_len(trial, n), time = time, label = label), details), n)
  placed <- !is.na(events$trial) & is.finite(time)
  alias <- function(names, rows) {
    rows <- which(placed & rows & names != label)
    data.frame(events[rows, 1:2], label = names[rows], .alias = rep(TRUE, length(rows)))
  }
  bind_events(list(
    events[placed, ], alias(as.character(typed_labels(type, description, TRUE)), !is_mark(label)),
    alias(as.character(description), is_mark(type) & nzchar(description))
  ))
}

#' How little each event's label tells the moments apart at which several events may lie
#' @param moment Whole numbers from 1: each event's moment.
#' @return Numbers: 0 for a label that some moments share, 1 for one that nearly all have, 2 for
#'   that of one moment only, and 3 for one that all have.
#' @noRd
label_blandness <- function(labels, moment) {
  kind <- match(labels, unique(labels))
  count <- tabulate(kind[!duplicated(complex(real = kind, imaginary = moment))])[kind]
  n <- length(unique(moment))
  ifelse(count == n, 3, ifelse(count == 1L, 2, as.numeric(count >= 0.9 * n)))
}

#' For each trial, the row of its event at time 0; of several, the one that tells the trials apart
#' @param parts Parts with `data`, `events` and `sampling_rate`.
#' @noRd
locking_rows <- function(parts) {
  events <- parts$events
  distance <- abs(as.numeric(events$time)) * parts$sampling_rate
  rows <- which(distance < 1 & !is_mark(events$label) & !is_alias(events))
  bland <- label_blandness(as.character(events$label[rows]), as.integer(events$trial[rows]))
  rows <- rows[order(distance[rows] >= 0.5, bland, distance[rows])]
  rows[match(seq_len(dim(parts$data)[3L]), events$trial[rows])]
}

#' Each trial's condition: the label of its event at time 0, if all have one
#' @noRd
locking_labels <- function(parts) {
  rows <- locking_rows(parts)
  if (length(rows) > 1L && !anyNA(rows)) parts$events$label[rows]
}

#' Each trial's metadata: the details of its event at time 0
#'
#' A detail that this event lacks, such as a reaction time, comes from the trial's other events if
#' they agree.
#' @noRd
locking_details <- function(parts) {
  rows <- locking_rows(parts)
  trial <- parts$events$trial
  details <- if (length(rows) > 1L) event_details(parts$events)
  bind_columns(lapply(details, function(column) {
    known <- which(!is.na(column))
    first <- column[known[match(seq_along(rows), trial[known])]]
    first[trial[known][column[known] != first[trial[known]]]] <- NA
    own <- column[rows]
    replace(own, is.na(own), first[is.na(own)])
  }))
}
