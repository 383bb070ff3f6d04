# One rule for what a source marks as bad: a stretch is a gap, a trial that is marked or touches a
# stretch is left out, and a channel is analysed only if it is named.

#' Make epochs from a source's parts, and apply its marks
#' @param parts As for `epochs_from_parts()`, with the readers' columns in `events` (see
#'   `new_events()`), and any of `rejected` (positions of trials), `bad_names` (the source's names
#'   of bad channels), `source_names` (its name for each channel of `data`) and `named` (the
#'   channels that the user asked for by name). `settled` says that joins have been dealt with.
#' @param sampling_rate,start,... The user's arguments; they describe all of the source's trials.
#' @param keep_bad Flag: whether to ignore the marks.
#' @noRd
marked_epochs <- function(parts, sampling_rate = NULL, start = NULL, ..., keep_bad = FALSE) {
  if (check_flag(keep_bad)) {
    parts$bad_channels <- NULL
    return(epochs_from_parts(settle_events(parts), sampling_rate, start, ...))
  }
  size <- dim(parts$data)
  stretches <- marked_stretches(parts)
  throughout <- marked_throughout(stretches, size)
  listed <- which((parts$source_names %||% colnames(parts$data)) %in% parts$bad_names)
  bad <- sort(unique(c(parts$bad_channels, listed, throughout)))
  named <- bad[colnames(parts$data)[bad] %in% parts$named]
  warn_named_bad(colnames(parts$data)[named])
  parts$bad_channels <- setdiff(bad, named)
  unused <- c(throughout, parts$bad_channels)
  stretches <- take_rows(stretches, which(!stretches$channel %in% unused))
  joins <- if (is.null(parts$settled)) join_samples(parts)
  rejected <- sort(unique(c(parts$rejected, if (size[3L] > 1L) c(stretches$trial, joins$trial))))
  if (size[3L] == 1L) parts <- blank_stretches(blank_joins(parts, joins$sample), stretches)
  x <- epochs_from_parts(settle_events(parts), sampling_rate, start, ...)
  leave_out_marked(x, rejected, if (size[3L] == 1L) stretches)
}

warn_named_bad <- function(channels) {
  if (length(channels) > 0L) {
    warn(
      "bad_channel", "The file marks ", enumerate(channels, Inf), " as bad. A channel that you ",
      "name is analysed all the same."
    )
  }
}

#' Part the aliases from the events, and drop the columns that only readers use
#' @noRd
settle_events <- function(parts) {
  events <- parts$events
  if (is.data.frame(events) && any(reader_columns %in% names(events))) {
    alias <- is_alias(events)
    events[["channel"]] <- events[["channel"]] %||% event_channels(events)
    parts$aliases <- take_rows(events[event_keys], which(alias))
    events <- take_rows(events[setdiff(names(events), reader_columns)], which(!alias))
    empty <- vapply(events, function(column) all(is.na(column)), NA)
    parts$events <- events[!empty | names(events) %in% event_keys]
  }
  parts
}

#' The channels on which each event lies, as text; `NULL` if none lies on some channels only
#' @noRd
event_channels <- function(events) {
  own <- !vapply(events[[".on"]], function(on) all(is.na(on)), NA)
  if (any(own)) replace(rep(NA, length(own)), own, vapply(events$.on[own], toString, ""))
}

#' The bad stretches that lie in the data
#' @return Data frame, or `NULL`: the `trial`, the `first` and `last` sample, the `label`, the
#'   `channel` (0 for all), and whether the mark is `lasting` or a mere moment.
#' @noRd
marked_stretches <- function(parts) {
  marks <- take_rows(parts$events, which(!is.na(parts$events[[".span"]])))
  if (is.null(marks)) {
    return(NULL)
  }
  names <- parts$source_names %||% colnames(parts$data)
  channels <- lapply(marks[[".on"]] %||% vector("list", nrow(marks)), function(on) {
    if (all(is.na(on))) 0L else which(names %in% on)
  })
  sample <- function(time) round((time - parts$start) * parts$sampling_rate)
  first <- sample(marks$time) + 1
  last <- sample(marks$time + marks$.span)
  table <- data.frame(
    trial = marks$trial, first = pmax(first, 1), last = pmin(pmax(last, first), nrow(parts$data)),
    label = marks$label, lasting = last >= first
  )
  table <- table[rep(seq_along(channels), lengths(channels)), ]
  table$channel <- unlist(channels)
  take_rows(table, which(table$first <= table$last))
}

#' The channels whose own marks cover them; that is how BrainVision marks a bad channel
#' @noRd
marked_throughout <- function(stretches, size) {
  own <- stretches$channel > 0L
  covered <- vapply(split(which(own), as.integer(stretches$channel[own])), function(rows) {
    offset <- (stretches$trial[rows] - 1) * size[1L]
    mean(covered_samples(stretches$first[rows] + offset, stretches$last[rows] + offset, size))
  }, 0)
  as.integer(names(covered)[covered >= 0.99])
}

covered_samples <- function(first, last, size) {
  n <- size[1L] * size[3L]
  cumsum(tabulate(first, n) - tabulate(last + 1, n)) > 0
}

#' The `trial` and the first `sample` after each join that lies inside a trial
#' @noRd
join_samples <- function(parts) {
  joins <- which(is_join(parts$events$label) & !is_alias(parts$events))
  sample <- ceiling((parts$events$time[joins] - parts$start) * parts$sampling_rate - 0.25) + 1
  inside <- sample > 1 & sample <= nrow(parts$data)
  list(trial = parts$events$trial[joins][inside], sample = sample[inside])
}

blank_joins <- function(parts, samples) {
  samples <- unique(samples)
  if (length(samples) > 0L) {
    parts$data[samples, , 1L] <- NA
    inform(
      "boundary", "The recording has ", count_of(length(samples), "break"), " of unknown length. ",
      "The first sample after each is now NA, so that no lag reaches across it."
    )
  }
  parts
}

blank_stretches <- function(parts, stretches) {
  if (is.null(stretches)) {
    return(parts)
  }
  for (own in split(stretches[stretches$lasting, ], stretches$channel[stretches$lasting])) {
    rows <- covered_samples(own$first, own$last, dim(parts$data))
    parts$data[rows, if (own$channel[1L] == 0L) TRUE else own$channel[1L], 1L] <- NA
  }
  kept <- unique(stretches[c("trial", "first", "last", "label")])
  kept[c("first", "last")] <- parts$start + (kept[c("first", "last")] - 1) / parts$sampling_rate
  parts$bad_stretches <- take_rows(kept, seq_len(nrow(kept)))
  parts
}

#' Drop the rejected trials, and say all that was left out
#' @noRd
leave_out_marked <- function(x, rejected, stretches) {
  size <- dim(x$data)
  if (length(rejected) == size[3L]) {
    abort(
      "all_bad", "Every trial is marked as bad, or holds a bad stretch or a join. If the marks ",
      "are on channels that you do not need, name the others in `channels`. To ignore the marks, ",
      "give `keep_bad = TRUE`."
    )
  }
  if (length(rejected) > 0L) x <- keep_trials(x, seq_len(size[3L])[-rejected])
  trials <- if (length(rejected) > 0L) paste(length(rejected), "of", size[3L], "trials")
  seconds <- if (!is.null(stretches)) {
    samples <- sum(covered_samples(stretches$first, stretches$last, size))
    paste(short_number(samples / x$sampling_rate), "s")
  }
  x$history <- c(x$history, sprintf("%s left out as marked bad", c(trials, seconds)))
  told <- c(
    sprintf("Left out %s that are marked or touch a mark: %s.", trials, enumerate(rejected, Inf)),
    if (!is.null(seconds)) {
      paste0(
        "Stretches marked bad cover ", seconds, ": ", tally_labels(x$bad_stretches$label, Inf),
        ". They are now gaps, and cut_epochs() drops the trials that touch one."
      )
    },
    if (!is.null(x$bad_channels)) {
      paste0("Marked bad, and analysed only if named: ", enumerate(x$bad_channels, Inf), ".")
    }
  )
  if (length(told) > 0L) {
    inform("bad_marks", paste(told, collapse = " "), " `keep_bad = TRUE` keeps everything.")
  }
  x
}
