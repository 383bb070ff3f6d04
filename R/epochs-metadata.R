# What is known of each trial: a data frame with a row for each, or NULL.

check_metadata <- function(metadata, n) {
  if (is.null(metadata)) {
    return(NULL)
  }
  if (!is.data.frame(metadata)) {
    abort_argument("metadata", "a data frame with a row for each trial", metadata)
  }
  if (nrow(metadata) != n) {
    abort(
      "argument", "`metadata` has ", count_of(nrow(metadata), "row"), ", but the data have ",
      count_of(n, "trial"), ". Give a row for each trial, in the trials' order."
    )
  }
  names <- names(metadata)
  plain <- vapply(metadata, function(column) is.atomic(column) && length(column) == n, NA)
  faulty <- !plain | is.na(names) | !nzchar(names) | duplicated(names)
  if (any(faulty)) {
    abort(
      "argument", "Each column of `metadata` needs a name of its own and one value for each ",
      "trial. Rename or remove ", enumerate(names[faulty]), "."
    )
  }
  if (length(names) > 0L) list2DF(lapply(metadata, identity))
}

#' Some rows of a data frame, numbered afresh; `NULL` if there is no row or no column
#' @noRd
take_rows <- function(table, rows) {
  if (length(rows) > 0L && length(table) > 0L) list2DF(lapply(table, `[`, rows))
}

#' Put the columns of data frames side by side; of two with one name, the first is kept
#' @noRd
bind_columns <- function(...) {
  columns <- do.call(c, lapply(list(...), as.list))
  if (length(columns) > 0L) list2DF(columns[!duplicated(names(columns))])
}

#' Each trial's first known value of a column
#' @param trial Whole numbers from 1: each value's trial.
#' @noRd
first_in_trial <- function(values, trial) {
  known <- which(!is.na(values))
  values[known[match(seq_len(max(trial)), trial[known])]]
}

is_constant_in_trials <- function(values, trial) {
  !any(values != first_in_trial(values, trial)[trial], na.rm = TRUE)
}
