# What each column of a table is for, judged by its name.

time_unit_patterns <- c(
  s = "s|secs?|seconds?", ms = "ms|msecs?|milliseconds?", us = "us|microseconds?"
)

# The patterns of each role, best first, for names that have been through plain_names().
role_patterns <- local({
  unit <- paste0("(", paste(time_unit_patterns, collapse = "|"), ")")
  number <- " ?(id|no|nr|num|number|index)?"
  list(
    time = c(
      paste0("times?( in)? ?", unit, "?"), paste0("time ?stamps? ?", unit, "?"),
      paste0("(t|latency)( ", unit, ")?|seconds|milliseconds|ms"), paste0("samples?", number)
    ),
    trial = paste0(c("trials?", "epochs?", "segments?|sweeps?"), number),
    channel = "(channels?|chan|electrodes?|sensors?) ?(name|label|id)?",
    value = "values?|amplitudes?|voltage|signal|uv",
    condition = "conditions?|cond"
  )
})

subject_pattern <- "(subj|subject|participant) ?(id)?"

bookkeeping_patterns <- c(
  "", "index|unnamed [0-9]+|id|(session|block|run|recording) ?(id)?", subject_pattern
)

#' Which columns are saved row numbers, as read.csv() and readr name them
#'
#' A channel can have such a name too, so the values must count. Rows may have been left out,
#' sorted, or bound to those of another file.
#'
#' @param values List: some or all of each column.
#' @noRd
is_row_counter <- function(names, values) {
  counts <- function(x) {
    x <- suppressWarnings(as.numeric(x))
    steps <- diff(if (anyDuplicated(x)) x else sort(x))
    isTRUE(all(x == round(x)) && mean(steps == 1) > 0.5)
  }
  named <- grepl("^(X([.][0-9]+)?|[.]{3}[0-9]+)$", names)
  replace(named, named, vapply(values[named], counts, NA))
}

plain_names <- function(names) {
  trimws(gsub("[][ _.:()/-]+", " ", tolower(gsub("\u00b5|\u03bc|\u039c", "u", names))))
}

has_role <- function(names, patterns = unlist(role_patterns)) {
  grepl(paste0("^(", paste(patterns, collapse = "|"), ")$"), plain_names(names))
}

#' Split a unit of voltage off names such as `"Fz (mV)"`
#' @noRd
split_voltage_units <- function(names) {
  pattern <- "^(.*[^ ]) *[[(]([^][()]+)[])]$"
  units <- ifelse(grepl(pattern, names), sub(pattern, "\\2", names), NA)
  units[is.na(microvolts_in(units))] <- NA
  list(names = ifelse(is.na(units), names, sub(pattern, "\\1", names)), units = units)
}

#' Work out a table's layout
#' @param names Character vector: the columns' names.
#' @param text Logical vector: the columns that do not hold numbers.
#' @param columns The user's choice of columns.
#' @param units Character vector: a row of units, or `NULL`.
#' @param counters Logical vector: the columns that number the rows.
#' @param complex Logical vector: those of the `text` columns that hold complex numbers.
#' @param values List: some or all rows of each column, with `NA` for an empty cell; or `NULL`.
#' @return List: `keys`, the position of the column of each role that has one; the positions of the
#'   `signals` (of a wide table), the `markers`, the `subjects`, the columns of `text` and those
#'   that are `constant` within the trials of `values`; each column's `names` and `units`; the
#'   `time_unit`; and whether the time is a `clock` or a counter, whose origin means nothing.
#' @noRd
table_layout <- function(names, text, columns = NULL, units = NULL, counters = FALSE,
                         complex = FALSE, values = NULL) {
  given <- given_columns(columns, names)
  layout <- split_voltage_units(names)
  voltages <- which(!is.na(microvolts_in(units)))
  layout$units[voltages] <- units[voltages]
  keys <- find_keys(layout$names, given)
  aside <- has_role(names, c(role_patterns$time[-3L], role_patterns$trial, bookkeeping_patterns)) |
    seq_along(names) %in% keys
  if (any(counters & !aside)) {
    inform("columns", "Left out the row numbers in ", enumerate(names[counters & !aside]), ".")
    aside <- aside | counters
  }
  layout$subjects <- setdiff(which(has_role(names, subject_pattern)), keys)
  layout$markers <- which(is_trigger_name(names) & !aside)
  layout$signals <- which(!aside & !text)
  leave_out_complex(names, complex, keys, setdiff(layout$signals, layout$markers))
  layout$text <- setdiff(which(text & !complex & !aside), layout$markers)
  plain <- nzchar(names) & !counters & !complex & is.na(layout$units)
  others <- setdiff(which(plain), c(keys, layout$markers))
  layout$constant <- constant_columns(values, others, keys)
  inform_text_columns(names[setdiff(layout$text, layout$constant)])
  if ("channel" %in% names(keys)) {
    numeric <- setdiff(layout$signals, layout$markers)
    if (length(numeric) > 1L) numeric <- setdiff(numeric, layout$constant)
    keys[["value"]] <- value_column(keys, numeric, names)
    layout$constant <- setdiff(layout$constant, keys)
    layout$signals <- integer()
  } else if (length(layout$signals) == 0L) {
    abort("columns", "None of the columns ", enumerate(names), " holds a channel's numbers.")
  }
  time <- plain_names(paste(names[keys["time"]], units[keys["time"]]))
  clock <- grepl("stamp|^sample", time)
  c(layout, list(keys = keys, time_unit = named_time_unit(time), clock = clock))
}

#' Complex columns are left out beside real signals, and refused in their place
#' @noRd
leave_out_complex <- function(names, complex, keys, signals) {
  if (!any(complex)) {
    return(invisible())
  }
  real <- if ("value" %in% names(keys)) !complex[keys[["value"]]] else length(signals) > 0L
  if (!real) abort_complex(paste("The column", enumerate(names[complex][1L])))
  inform("columns", "Left out the columns of complex numbers: ", enumerate(names[complex]), ".")
}

inform_text_columns <- function(names) {
  if (length(names) > 0L) {
    inform("columns", "Left out the columns that hold text: ", enumerate(names), ".")
  }
}

#' Which of some columns do not change within a trial, as far as `values` show
#' @noRd
constant_columns <- function(values, columns, keys) {
  if (is.null(values)) {
    return(integer())
  }
  trial <- rep(1L, max(lengths(values)))
  for (key in values[keys[names(keys) %in% c("trial", "condition")]]) {
    trial <- pair_ids(trial, match(key, unique(key)))
  }
  columns[vapply(values[columns], is_constant_in_trials, NA, trial)]
}

#' The columns that describe trials
#'
#' A dead or a reference channel is constant too. So a column with one value throughout stays a
#' channel if that value is 0 or its name is that of an electrode.
#'
#' @param named Character vector: the columns that the user asked for as channels.
#' @noRd
metadata_columns <- function(table, layout, trial, named) {
  electrode <- paste0(
    "^(fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i|a|m|e|ch|chan|channel|v|eeg|exg|eog|emg|ecg|lfp|aux)",
    " ?(channel )?([0-9]+|z)$|^(ref|gnd|[hv]?eog|ecg|emg)$"
  )
  one_row_each <- !anyDuplicated(trial)
  Filter(function(i) {
    values <- table[[i]]
    kinds <- unique(values[!is.na(values)])
    flat <- length(kinds) == 1L && (kinds %in% 0 || grepl(electrode, plain_names(layout$names[i])))
    channel <- i %in% layout$signals && (flat || layout$names[i] %in% named || one_row_each)
    length(kinds) > 0L && !channel && is_constant_in_trials(values, trial)
  }, layout$constant)
}

given_columns <- function(columns, names) {
  if (is.null(columns)) {
    return(integer())
  }
  roles <- names(columns)
  if (!(is.character(columns) || all(is.na(columns))) || is.null(roles) ||
        !all(roles %in% names(role_patterns) & !duplicated(roles))) {
    expected <- paste("column names, each named as one of", enumerate(names(role_patterns)))
    abort_argument("columns", expected, columns)
  }
  index <- match(columns, names)
  index[is.na(index)] <- match(tolower(columns), tolower(names))[is.na(index)]
  if (any(is.na(index) & !is.na(columns))) {
    abort(
      "columns", "There is no column ", enumerate(setdiff(columns[is.na(index)], NA)),
      ". The columns are ", enumerate(names, 30L), "."
    )
  }
  stats::setNames(index, roles)
}

find_keys <- function(names, given) {
  keys <- given
  for (role in setdiff(names(role_patterns), names(given))) {
    found <- lapply(role_patterns[[role]], function(pattern) which(has_role(names, pattern)))
    keys[role] <- setdiff(unlist(found), keys)[1L]
  }
  if (is.na(keys["channel"])) keys["value"] <- NA
  keys[!is.na(keys)]
}

value_column <- function(keys, numeric, names) {
  if ("value" %in% names(keys)) {
    return(keys[["value"]])
  }
  if (length(numeric) != 1L) {
    abort(
      "columns", "The column ", enumerate(names[keys[["channel"]]]), " makes this a long table, ",
      "with one value in each row, but the values' column is not clear. Name it, as in ",
      "columns = c(value = \"name\"). If each sample has a column, reshape the table so that ",
      "each has a row."
    )
  }
  numeric
}

named_time_unit <- function(name) {
  ending <- paste0("(^| |time|stamp)(", time_unit_patterns, ")$")
  name <- sub("^(time|time ?stamp)s\\b", "\\1", name)
  found <- names(time_unit_patterns)[vapply(ending, grepl, NA, x = name)]
  if (startsWith(name, "sample")) "samples" else if (length(found) == 1L) found
}
