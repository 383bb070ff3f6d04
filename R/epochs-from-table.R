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
#' A column that is constant within each trial, such as `rt` or `age`, goes to `x$metadata` and is
#' not a channel. One that is 0 throughout, or is flat and named like an electrode, stays a channel.
#'
#' Rows may come in any order, and missing rows become `NA`. Trials are sorted by their labels, and
#' the channels of a long table come in the order in which they first appear. Rounded time stamps
#' are put back on an even axis. Without a time column, each trial's rows are its samples in order.
#'
#' @param x A data frame.
#' @inheritParams as_epochs
#' @param ... `channel_names`, `condition`, `events`, `triggers` and `metadata`, as in
#'   [as_epochs()].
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
  text <- !vapply(unname(table), function(column) is.numeric(column) || all(is.na(column)), NA)
  counters <- is_row_counter(names(table), table) & !text
  complex <- vapply(unname(table), is.complex, NA) & text
  layout <- table_layout(names(table), text, columns, NULL, counters, complex, table)
  parts <- table_parts(table, layout, channel_picker(), sampling_rate, time_unit)
  marked_epochs(parts, sampling_rate, start, ...)
}

#' Narrow a wide layout to the wanted signals, named by channel, unless that has been done
#' @noRd
pick_signals <- function(layout, pick) {
  if (length(layout$signals) > 0L && is.null(names(layout$signals))) {
    index <- pick(layout$names[layout$signals])
    layout$signals <- stats::setNames(layout$signals[index], names(index))
  }
  layout
}

#' Turn the columns of a table into parts
#' @param table List of columns; those that `layout` does not use may be `NULL`.
#' @param layout From `table_layout()`.
#' @param channels Character vector: all the channels of a long table, if some rows were left out.
#' @noRd
table_parts <- function(table, layout, pick, sampling_rate, time_unit, channels = NULL) {
  keys <- table_keys(table, layout)
  long <- !is.null(keys$channel)
  Map(warn_several_subjects, table[layout$subjects], layout$names[layout$subjects])
  warn_stray_labels(keys$channel, "channel")
  warn_stray_labels(keys$trial, "trial")
  channels <- channels %||% unique(as_labels(keys$channel))
  channel <- if (long) match(as_labels(keys$channel), channels) else 1L
  trial <- number_trials(keys, channel, max(lengths(table)))
  described <- metadata_columns(table, layout, trial, attr(pick, "named"))
  layout <- set_aside_metadata(layout, described)
  index <- if (long) pick(channels) else pick_signals(layout, pick)$signals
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
  metadata <- lapply(table[described], first_in_trial, trial)
  parts$metadata <- bind_columns(stats::setNames(metadata, make.unique(layout$names[described])))
  markers <- stats::setNames(table[layout$markers], layout$names[layout$markers])
  parts$events <- marker_events(markers, grid$sample + (trial - 1) * size[1L], parts)
  parts
}

set_aside_metadata <- function(layout, described) {
  inform_text_columns(layout$names[setdiff(intersect(layout$text, layout$constant), described)])
  moved <- layout$signals %in% described
  if (any(moved)) {
    names <- enumerate(layout$names[layout$signals[moved]], 30L)
    if (all(moved)) abort("columns", "There is no channel: ", names, " never change in a trial.")
    inform("columns", "Took as metadata the columns that are constant in each trial: ", names, ".")
  }
  layout$signals <- layout$signals[!moved]
  layout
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

trial_conditions <- function(labels, trial) {
  known <- which(!is.na(labels))
  if (length(known) == 0L) {
    return(NULL)
  }
  condition <- first_in_trial(labels, trial)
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
