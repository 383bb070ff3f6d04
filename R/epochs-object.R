#' Make epochs from checked parts
#' @param data Double array, time x channel x trial, with channel names; `NA` marks a gap.
#' @param sampling_rate Number, in Hz.
#' @param start Number: the first sample's time in seconds.
#' @param events Data frame from `new_events()`, or `NULL`.
#' @param condition Character vector with a label for each trial, or `NULL`.
#' @param history Character vector: the preprocessing so far, a phrase for each step.
#' @param triggers Character vector: the channels that hold event codes.
#' @param units Character vector named by channel, for the channels whose unit is known.
#' @param rounding Numbers named by channel: a rounding step that filtering has hidden, scaled down
#'   as its error was.
#' @param metadata Data frame with a row for each trial, or `NULL`.
#' @param bad_channels Character vector: the channels that are marked bad, or `NULL`.
#' @param bad_stretches Data frame with the `trial`, and the times of the `first` and `last` sample,
#'   and the `label`, of each stretch that was marked bad; or `NULL`.
#' @param aliases Data frame like `events`, with other names by which events can be selected.
#' @param origin As `R/epochs-overlap.R` describes it, or `NULL` if no trials are known to overlap.
#' @noRd
new_epochs <- function(data, sampling_rate, start = 0, events = NULL, condition = NULL,
                       history = character(), triggers = character(), units = character(),
                       rounding = NULL, metadata = NULL, bad_channels = NULL,
                       bad_stretches = NULL, origin = NULL, aliases = NULL) {
  new_object(
    list(
      data = data, sampling_rate = sampling_rate, start = start, events = events,
      condition = condition, history = history, triggers = triggers, units = units,
      rounding = rounding, metadata = metadata, bad_channels = bad_channels,
      bad_stretches = bad_stretches, origin = origin, aliases = aliases
    ),
    "epochs"
  )
}

#' The channels that are analysed unless others are named
#' @noRd
default_channels <- function(x) {
  setdiff(channel_names(x), c(x$triggers, x$bad_channels, unnamed_auxiliaries(x)))
}

sample_times <- function(x) x$start + (seq_len(dim(x$data)[1L]) - 1L) / x$sampling_rate

check_epochs <- function(x, name = deparse1(substitute(x))) {
  if (is.data.frame(x) || is.array(x) || is.character(x)) {
    remedy <- if (is.character(x)) "Read the file with read_epochs()" else "Use as_epochs() on it"
    abort(
      "argument", "`", name, "` must be epochs, not ", describe_value(x), ". ", remedy, " first."
    )
  }
  if (inherits(x, c("msgranger_recordings", "msgranger_recording"))) {
    abort(
      "argument", "`", name, "` has not been read yet. Give all recordings to msgranger_study(), ",
      "or read one with recordings[[1]], or in a loop with as_epochs()."
    )
  }
  check_object(x, "epochs", "as_epochs() or read_epochs()", name)
}

#' Keep some channels, given as checked indices
#' @noRd
keep_channels <- function(x, index) {
  x$data <- x$data[, index, , drop = FALSE]
  x$types <- if (!all(is.na(x[["types"]][channel_names(x)]))) {
    types_by_channel(x$types, channel_names(x))
  }
  x$positions <- positions_by_channel(x[["positions"]], channel_names(x))
  x$locations <- x[["locations"]][channel_names(x)]
  if (!is.null(x[["patterns"]])) x <- keep_sources(x, x)
  if (!is.null(x[["named"]])) x <- name_channels(x, x$named)
  x$blanks <- x[["blanks"]][, index, , drop = FALSE]
  x$triggers <- x$triggers[x$triggers %in% channel_names(x)]
  own <- function(values) values[intersect(channel_names(x), names(values))]
  bad <- intersect(channel_names(x), x$bad_channels)
  replace_fields(
    x,
    units = own(x$units), rounding = own(x$rounding), bad_channels = if (length(bad) > 0L) bad
  )
}

#' Keep some trials, given as checked indices, with all that belongs to them
#' @noRd
keep_trials <- function(x, index) {
  n <- dim(x$data)[3L]
  x$blanks <- x[["blanks"]][, , index, drop = FALSE]
  renumbered <- function(table) {
    rows <- split(seq_len(NROW(table)), factor(table$trial, seq_len(n)))[index]
    table <- take_rows(table, unlist(rows, use.names = FALSE))
    if (!is.null(table)) table$trial <- rep(seq_along(index), lengths(rows))
    table
  }
  replace_fields(
    x,
    data = x$data[, , index, drop = FALSE], events = renumbered(x$events),
    condition = x$condition[index], metadata = take_rows(x$metadata, index),
    bad_stretches = renumbered(x$bad_stretches), origin = take_rows(x[["origin"]], index),
    aliases = renumbered(x[["aliases"]])
  )
}

#' Set fields; unlike `$<-`, this keeps a field that is set to `NULL`
#' @noRd
replace_fields <- function(x, ...) {
  fields <- list(...)
  structure(replace(unclass(x), names(fields), fields), class = class(x))
}

# as.character() would write the code 100000 as "1e+05".
as_labels <- function(x) {
  if (is.numeric(x)) ifelse(is.na(x), NA_character_, sprintf("%.15g", x)) else as.character(x)
}
