#' Cut a recording into trials at its events, or into pieces of rest
#'
#' Each event gives a trial whose time 0 is the sample nearest to the event, and whose condition is
#' the event's label. A trial is dropped, with a warning that gives its time, if its window leaves
#' the recording, spans a `"boundary"` event, touches a stretch that the file marks as bad, or holds
#' no data. Other gaps stay as `NA`.
#'
#' Windows may overlap, as they do when events come quickly. The epochs remember where each trial
#' lay, and the tests allow for the samples that trials share.
#'
#' @section Resting recordings:
#' With `length` in place of `window`, the recording is cut into pieces of that length, one after
#' another. No piece spans a gap, a stretch that is marked bad, or a boundary, and what is left
#' over before one is not used. If you also give `events`, each of them begins a condition, such as
#' "eyes closed", that lasts until the next.
#'
#' Such pieces have no common time zero. So no evoked response is removed, coupling is taken to be
#' the same throughout, and findings have no start or end. [msgranger()] gives a spectrum for each
#' direction. [compare_conditions()], [regress_coupling()] and [group_test()] test bands of half an
#' octave unless you name `bands`, and give the effect in each as `$spectrum`. The recordings of a
#' group may differ in duration, but their pieces must have one length.
#'
#' Two seconds suit most questions. The lowest frequency that is searched has three cycles in a
#' piece, and ten or more pieces give the best tests.
#'
#' @param x Epochs, from [read_epochs()] or [as_epochs()]; usually one continuous trial.
#' @param events Where to cut:
#' * a character vector of labels in `x$events`. Spaces need not match, so `"S1"` finds `"S  1"`.
#'   The other names in `x$aliases`, such as `"Stimulus/S1"`, work too;
#' * a numeric vector of times in seconds. Whole numbers that are all labels in `x$events` are taken
#'   as labels, with a message;
#' * a data frame with `time` in seconds, such as some rows of `x$events`. It may have a `label` (or
#'   `condition`), and a `trial`, which says in which trial of `x` the event lies;
#' * `NULL`, for all of `x$events` but boundaries and bad marks.
#' @param window Two numbers: the times of a trial's first and last samples, in seconds from the
#'   event.
#' @param length Number: the length of a piece of rest, in seconds. Give it or `window`.
#' @return Epochs with a trial for each piece, or for each event that was kept, and the events
#'   inside each trial. Further columns of the events, such as a reaction time, become the trials'
#'   `metadata`.
#' @examples
#' events <- data.frame(time = c(1, 2.5, 4, 5.5), label = c("face", "house", "face", "blink"))
#' recording <- as_epochs(matrix(rnorm(1400), 700), sampling_rate = 100, events = events)
#' cut_epochs(recording, c("face", "house"), window = c(-0.2, 0.8))
#' cut_epochs(recording, length = 2)
#' @export
cut_epochs <- function(x, events = NULL, window, length = NULL) {
  check_epochs(x)
  if (missing(window) == is.null(length)) {
    abort(
      "argument", "Give `window`, in seconds from each event, as in window = c(-0.2, 0.8), ",
      "or for a resting recording the `length` of its pieces, as in length = 2; but not both."
    )
  }
  if (!is.null(length)) {
    samples <- piece_samples(length, x)
    states <- if (!is.null(events)) cutting_events(x, events)
    marks <- piece_marks(x, states, samples)
    details <- if (!is.null(states)) take_rows(event_details(states), marks$row)
    return(replace_fields(cut_at(x, marks, seq_len(samples) - 1L, details), resting = TRUE))
  }
  offsets <- window_offsets(window, x)
  marks <- cutting_events(x, events)
  details <- event_details(marks)
  marks <- cbind(marks[event_keys], row = seq_len(nrow(marks)))
  marks$sample <- round((marks$time - x$start) * x$sampling_rate) + 1
  moment <- pair_ids(marks$trial, marks$sample)
  marks <- marks[order(moment, label_blandness(marks$label, moment)), ]
  marks <- drop_faulty_cuts(marks, cutting_faults(x, marks, offsets))
  trials <- cut_at(x, marks, offsets, take_rows(details, marks$row))
  if (is_resting(x)) replace_fields(trials, resting = NULL) else trials
}

#' Make a trial at each mark
#' @param marks Data frame: the `trial` and `sample` of each time 0, and its `label`.
#' @param offsets Whole numbers: a trial's samples, counted from there.
#' @param details Data frame with a row for each mark, or `NULL`.
#' @noRd
cut_at <- function(x, marks, offsets, details) {
  size <- c(length(offsets), dim(x$data)[2L], nrow(marks))
  check_allocation(size)
  data <- array(NA_real_, size, dimnames(x$data))
  for (i in seq_len(nrow(marks))) data[, , i] <- x$data[marks$sample[i] + offsets, , marks$trial[i]]
  times <- offsets / x$sampling_rate
  replace_fields(
    x,
    data = data, start = times[1L], events = events_around(x, marks, times),
    aliases = events_around(x, marks, times, x[["aliases"]]),
    condition = if (!all(is.na(marks$label))) marks$label else x$condition[marks$trial],
    metadata = bind_columns(details, take_rows(x$metadata, marks$trial)), bad_stretches = NULL,
    origin = cut_origin(x, marks, length(offsets))
  )
}

window_offsets <- function(window, x) {
  ends <- round(check_number(window, size = 2L) * x$sampling_rate)
  if (ends[1L] >= ends[2L] || diff(ends) >= dim(x$data)[1L]) {
    abort(
      "argument", "`window` must be a start and a later end, in seconds, that span from two ",
      "samples to the recording's ", signif(diff(range(sample_times(x))), 6L), " s; not ",
      enumerate(window), "."
    )
  }
  seq(ends[1L], ends[2L])
}

#' The table of events at which to cut
#' @noRd
cutting_events <- function(x, events) {
  if (is.numeric(events)) {
    check_number(events, size = NA)
    # A code that two types of marker share is refused as a label, and never taken for a time.
    codes <- c(sub(".*/", "", x$events$label), x[["aliases"]]$label)
    if (all(events == round(events) & as_labels(events) %in% codes)) {
      inform("events", "Cutting at the events labelled ", enumerate(as_labels(events)), ".")
      return(labelled_events(x, as_labels(events)))
    }
    events <- data.frame(time = as.vector(events))
  }
  if (!is.data.frame(events)) {
    return(labelled_events(x, if (is.factor(events)) as.character(events) else events))
  }
  if (nrow(events) == 0L) abort("events", "`events` has no rows.")
  if (is.null(events[["time"]])) {
    abort(
      "argument", "`events` needs a column \"time\", in seconds, and may have a \"label\". Its ",
      "columns are ", enumerate(names(events)), "."
    )
  }
  labels <- events[["label"]] %||% events[["condition"]]
  unused <- setdiff(names(events), c("time", "trial"))
  if (is.null(labels) && length(unused) > 0L) {
    inform(
      "events", "`events` has no column \"label\", so ", enumerate(unused), " became ",
      "metadata. If one holds the conditions, rename it."
    )
  }
  if (is.null(events[["label"]])) events$condition <- NULL
  events$label <- labels %||% NA_character_
  check_events(events, dim(x$data)[3L])
}

labelled_events <- function(x, labels) {
  if (!is.null(labels) && (!is.character(labels) || length(labels) == 0L)) {
    abort_argument("events", "labels, times in seconds or a data frame", labels)
  }
  events <- x$events
  ordinary <- ordinary_labels(x)
  if (length(ordinary) == 0L && (is.null(labels) || is.null(events))) {
    abort("events", "The recording has no events. Give `events` as times in seconds.")
  }
  labels <- labels %||% unique(ordinary)
  rows <- lapply(labels, label_rows, events$label)
  others <- lapply(labels[lengths(rows) == 0L], label_rows, x[["aliases"]]$label)
  if (any(lengths(others) == 0L)) {
    abort(
      "events", "No event is labelled ", enumerate(labels[lengths(rows) == 0L][!lengths(others)]),
      ". The labels are ", tally_labels(events$label, 30L), "."
    )
  }
  named <- aliased_events(x, unique(unlist(others)))
  bind_events(list(take_rows(events, sort(unique(as.integer(unlist(rows))))), named))
}

ordinary_labels <- function(x) {
  labels <- x$events$label
  labels[!is_mark(labels) & !labels %in% x$bad_stretches$label]
}

#' Whether any of some labels selects an event; for `NULL`, whether there is any
#' @noRd
has_events <- function(x, labels) {
  if (is.null(labels)) {
    return(length(ordinary_labels(x)) > 0L)
  }
  any(without_spaces(labels) %in% without_spaces(c(x$events$label, x[["aliases"]]$label)))
}

label_rows <- function(label, labels) {
  rows <- which(labels %in% label)
  if (length(rows) > 0L) rows else which(without_spaces(labels) == without_spaces(label))
}

#' Some aliases as events, with the details of the event that lies alone on the same sample
#' @noRd
aliased_events <- function(x, rows) {
  aliases <- take_rows(x[["aliases"]], rows)
  if (is.null(aliases)) {
    return(NULL)
  }
  moment <- function(events) paste(events$trial, round((events$time - x$start) * x$sampling_rate))
  own <- moment(x$events)
  twin <- match(moment(aliases), replace(own, own %in% own[duplicated(own)], NA))
  new_events(aliases$trial, aliases$time, aliases$label, take_rows(x$events, twin))
}

without_spaces <- function(text) gsub("\\s", "", text)

#' Why each cut fails, or `NA`
#' @noRd
cutting_faults <- function(x, marks, offsets) {
  joins <- which(is_join(x$events$label))
  join_samples <- (x$events$time[joins] - x$start) * x$sampling_rate + 1
  repeated <- duplicated(marks[c("trial", "sample")])
  span <- short_time(range(sample_times(x)))
  outside <- paste("outside the recording's", span[1L], "to", span[2L], "s")
  vapply(seq_len(nrow(marks)), function(i) {
    ends <- marks$sample[i] + range(offsets)
    own <- join_samples[x$events$trial[joins] == marks$trial[i]]
    if (repeated[i]) {
      "on the same sample as another"
    } else if (marks$sample[i] < 1 || marks$sample[i] > dim(x$data)[1L]) {
      outside
    } else if (ends[1L] < 1 || ends[2L] > dim(x$data)[1L]) {
      "too near an end of the recording"
    } else if (any(own > ends[1L] + 0.25 & own < ends[2L] + 0.25)) {
      "across a boundary"
    } else if (touches_bad_stretch(x, marks$trial[i], ends)) {
      "touching a stretch marked bad"
    } else if (all(is.na(x$data[marks$sample[i] + offsets, , marks$trial[i]]))) {
      "inside a gap"
    } else {
      NA_character_
    }
  }, "")
}

touches_bad_stretch <- function(x, trial, ends) {
  bad <- x$bad_stretches
  # After downsampling, a gap reaches the next sample that was kept.
  sample <- function(time) ceiling((time - x$start) * x$sampling_rate - 1e-6) + 1
  any(bad$trial == trial & sample(bad$first) <= ends[2L] & sample(bad$last) >= ends[1L])
}

drop_faulty_cuts <- function(marks, faults) {
  if (all(is.na(faults))) {
    return(marks)
  }
  times <- split(signif(marks$time, 7L), faults)
  report <- paste0(
    lengths(times), " ", names(times), " (at ", vapply(times, enumerate, ""), " s)", collapse = "; "
  )
  if (!anyNA(faults)) {
    abort(
      "events", "No trial is left: ", report, ". Check `events` and `window`, in seconds.",
      if (any(grepl("marked bad", faults))) " To ignore the marks, read with `keep_bad = TRUE`."
    )
  }
  warn(
    "dropped_trial", "Dropped ", sum(lengths(times)), " of ", nrow(marks), " trials: ", report, "."
  )
  marks[is.na(faults), ]
}

#' The recording's events that fall in each new trial, on that trial's time axis
#' @noRd
events_around <- function(x, marks, times, events = x$events) {
  if (is.null(events)) {
    return(NULL)
  }
  zero <- x$start + (marks$sample - 1) / x$sampling_rate
  rows <- lapply(seq_len(nrow(marks)), function(i) {
    own <- which(events$trial == marks$trial[i])
    events_within(list(row = own, time = events$time[own] - zero[i]), times, x$sampling_rate)$row
  })
  events <- take_rows(events, unlist(rows))
  trial <- rep(seq_along(rows), lengths(rows))
  new_events(trial, events$time - zero[trial], events$label, events)
}
