#' Make epochs from a long or a wide table
#'
#' A wide table has a row for each sample and a column for each channel. A long table has a row for
#' each value, with columns for the channel and the value. [read_epochs()] reads text files by the
#' same rules.
#'
#' Columns are found by name, in any case:
#'
#' | Role | Names |
#' |---|---|
#' | `time` | `time`, `timestamp` or `t`, with or without a unit, as in `time_ms`; or `sample` |
#' | `trial` | `trial`, `epoch`, `segment`, `sweep` |
#' | `channel` | `channel`, `electrode`, `sensor` |
#' | `value` | `value`, `amplitude`, `voltage`, `signal`, or the only other column of numbers |
#' | `condition` | `condition` |
#'
#' A column such as `marker`, `trigger` or `event` gives an event wherever it turns to a new value
#' other than 0. In a wide table, every other column of numbers is a channel, except those with no
#' name or with one such as `index`, `subject` or `block`, and the row numbers that `read.csv()`
#' calls `X`. Give one subject at a time: several give a warning.
#'
#' Rows may come in any order, and missing rows become `NA`. Trials are sorted by their labels, and
#' the channels of a long table come in the order in which they first appear. Rounded time stamps
#' are put back on an even axis. Without a time column, each trial's rows are its samples in order.
#'
#' @param x A data frame.
#' @inheritParams as_epochs
#' @param ... `channel_names`, `condition`, `events` and `triggers`, as in [as_epochs()].
#' @param time_unit String: the unit of the time column, `"s"`, `"ms"`, `"us"` or `"samples"`. By
#'   default the column's name or `sampling_rate` decides. Failing that, steps of up to 0.1 are
#'   seconds and larger ones milliseconds, with a warning above 0.02; a step of 1 is refused.
#' @param columns Named character vector: the columns that have other names than the usual ones, as
#'   in `c(time = "Zeit", trial = "rep")`. The roles are `time`, `trial`, `channel`, `value` and
#'   `condition`; `NA` says that no column has the role.
#' @return Epochs: see [epochs] for their methods.
#' @examples
#' table <- expand.grid(time = (0:49) / 250, electrode = c("Fz", "Cz"), rep = 1:3)
#' table$amplitude <- rnorm(nrow(table))
#' as_epochs(table, columns = c(trial = "rep"))
#' @export
as_epochs.data.frame <- function(x, sampling_rate = NULL, # nolint: object_name_linter.
                                 start = NULL, ..., time_unit = NULL, columns = NULL) {
  if (!is.null(sampling_rate)) check_number(sampling_rate, 0, open = TRUE)
  table <- as.list(x)
  if (nrow(x) == 0L || !all(vapply(table, is.atomic, NA) & lengths(table) == nrow(x))) {
    abort("argument", "`x` must be a data frame with rows, and with one value in each cell.")
  }
  text <- !vapply(table, function(column) is.numeric(column) || all(is.na(column)), NA)
  counters <- is_row_counter(names(table), table) & !text
  layout <- table_layout(
    names(table), unname(text), columns,
    counters = unname(counters), complex = unname(vapply(table, is.complex, NA) & text)
  )
  pick <- channel_picker()
  parts <- table_parts(table, pick_signals(layout, pick), pick, sampling_rate, time_unit)
  epochs_from_parts(parts, sampling_rate, start, ...)
}

#' Narrow a wide layout to the wanted signals, named by channel
#' @noRd
pick_signals <- function(layout, pick) {
  if (length(layout$signals) > 0L) {
    index <- pick(layout$names[layout$signals])
    layout$signals <- stats::setNames(layout$signals[index], names(index))
  }
  layout
}

#' Turn the columns of a table into parts
#' @param table List of columns; those that `layout` does not use may be `NULL`.
#' @param layout From `table_layout()` and `pick_signals()`.
#' @param channels Character vector: all the channels of a long table, if some rows were left out.
#' @noRd
table_parts <- function(table, layout, pick, sampling_rate, time_unit, channels = NULL) {
  keys <- table_keys(table, layout)
  long <- !is.null(keys$channel)
  Map(warn_several_subjects, table[layout$subjects], layout$names[layout$subjects])
  warn_stray_labels(keys$channel, "channel")
  warn_stray_labels(keys$trial, "trial")
  channels <- channels %||% unique(as_labels(keys$channel))
  index <- if (long) pick(channels) else layout$signals
  channel <- if (long) match(as_labels(keys$channel), channels) else 1L
  trial <- number_trials(keys, channel, length(table[[c(layout$signals, layout$keys)[1L]]]))
  time_unit <- time_unit %||% layout$time_unit
  grid <- place_rows(keys$time, trial, channel, long, sampling_rate, time_unit)
  size <- c(max(grid$sample), length(index), max(trial))
  if (is.null(keys$time) && size[2L] > size[1L]) {
    abort(
      "dims", "The table would have more channels than samples. Transpose it, so that each sample ",
      "has a row."
    )
  }
  check_allocation(size, length(trial) * if (long) 1 else size[2L])
  data <- array(NA_real_, size, list(NULL, names(index), NULL))
  cell <- grid$sample + (trial - 1) * size[1L] * size[2L]
  if (long) {
    column <- match(channel, index)
    data[(cell + (column - 1) * size[1L])[!is.na(column)]] <- keys$value[!is.na(column)]
  } else {
    for (i in seq_along(index)) data[cell + (i - 1) * size[1L]] <- as.numeric(table[[index[i]]])
  }
  parts <- calibrate(data, layout$units[if (long) layout$keys[["value"]] else index])
  parts$sampling_rate <- grid$sampling_rate
  parts$start <- if (layout$clock && grid$start > 0) 0 else grid$start
  parts$condition <- trial_conditions(keys$condition, trial)
  parts$events <- do.call(rbind, lapply(
    unname(table[layout$markers]), marker_events, grid$sample + (trial - 1) * size[1L], parts
  ))
  parts
}

#' The key columns by role, checked
#' @noRd
table_keys <- function(table, layout) {
  keys <- stats::setNames(table[layout$keys], names(layout$keys))
  if (inherits(keys$time, "difftime")) keys$time <- as.numeric(keys$time, units = "secs")
  if (inherits(keys$time, "POSIXct")) keys$time <- as.numeric(keys$time)
  for (role in setdiff(names(keys), "condition")) {
    column <- enumerate(layout$names[layout$keys[[role]]])
    if (role %in% c("time", "value") && !is.numeric(keys[[role]])) {
      abort(
        "columns", "The ", role, " column ", column, " must hold numbers. Convert text or a ",
        "factor with as.numeric(as.character(column))."
      )
    }
    missing <- if (role == "time") !is.finite(keys$time) else role != "value" & is.na(keys[[role]])
    if (any(missing)) {
      abort(
        "columns", "The ", role, " column ", column, " has no valid value in row ",
        which(missing)[1L], " of the data. Fill it in, or remove the row."
      )
    }
  }
  keys
}

warn_several_subjects <- function(labels, column) {
  subjects <- as_labels(unique(labels[!is.na(labels)]))
  if (length(subjects) > 1L) {
    warn(
      "subjects", "The column ", enumerate(column), " has ", length(subjects), " subjects (",
      enumerate(subjects, 3L), "), but epochs hold one subject's trials. Split the table by ",
      "subject; vignette(\"groups\") shows how to test a group."
    )
  }
}

#' Point out labels that are so rare that they are probably misspelt
#' @noRd
warn_stray_labels <- function(labels, role) {
  kinds <- unique(labels)
  counts <- tabulate(match(labels, kinds))
  stray <- counts <= 3L & counts < 0.1 * max(counts)
  if (any(stray)) {
    warn(
      "stray_label", "The ", role, " ", enumerate(as_labels(kinds[stray])), " has hardly any ",
      "rows. If it is misspelt, correct it: its samples are now missing from the right ", role, "."
    )
  }
}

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

trial_conditions <- function(labels, trial) {
  known <- which(!is.na(labels))
  if (length(known) == 0L) {
    return(NULL)
  }
  condition <- labels[known][match(seq_len(max(trial)), trial[known])]
  mixed <- known[labels[known] != condition[trial[known]]]
  if (length(mixed) == 0L) {
    return(condition)
  }
  warn(
    "condition", "Trial ", trial[mixed[1L]], " has the conditions ",
    enumerate(as_labels(c(condition[trial[mixed[1L]]], labels[mixed[1L]]))),
    ", so the conditions were left out. Give each trial one."
  )
  NULL
}

#' The events of a marker column
#' @param position Numbers: each row's sample in trials laid end to end, from 1.
#' @noRd
marker_events <- function(markers, position, parts) {
  marked <- which(!is.na(markers) & !markers %in% c("", "0", "FALSE"))
  if (is.numeric(markers) && any(markers[marked] != round(markers[marked]))) {
    return(NULL)
  }
  labels <- as_labels(markers[marked])
  position <- position[marked] - 1
  held <- paste(position - 1, labels) %in% paste(position, labels) &
    position %% dim(parts$data)[1L] != 0
  onset <- !held & !duplicated(paste(position, labels))
  events_at(position[onset], labels[onset], parts)
}
