#' Make epochs from data that are in R
#'
#' Epochs hold trials of several channels on one time axis. `NA` marks a missing sample, which the
#' model leaves out; trials of unequal length are padded with `NA`.
#'
#' @param x The data:
#' * a numeric array (time x channel x trial) or matrix (time x channel);
#' * a list of such matrices, one for each trial;
#' * a list with the array as `x` or `data`, and `sampling_rate`, `time` (seconds) or both; it may
#'   also have `start`, `condition`, `events`, `metadata`, `types` and `positions`;
#' * a data frame in long or wide form: see [as_epochs.data.frame()];
#' * a time series (`ts`) whose unit of time is the second;
#' * an `eeg_data` or `eeg_epochs` object of eegUtils, or an `eeg_lst` of eeguana.
#' @param sampling_rate Number, in Hz. Needed unless `x` states it, and then it must agree.
#' @param start Number: the time of each trial's first sample, in seconds. By default it is what
#'   `x` states, or 0.
#' @param ... Passed between methods; an unknown argument is an error. A data frame and the objects
#'   of eegUtils and eeguana also take `keep_bad`, as in [read_epochs()].
#' @param dims Character vector: the order of the array's dimensions, such as
#'   `c("trial", "channel", "time")`. By default it is taken from `names(dimnames(x))`, or else it
#'   is time, channel, trial. An array that would then have more channels than samples is refused,
#'   and one with more trials than samples gives a warning.
#' @param channel_names Character vector with a name for each channel. By default they are the names
#'   in `x`, or `"ch1"`, `"ch2"` and so on.
#' @param condition Vector with a label for each trial, or `NULL`.
#' @param events Data frame with `time` (seconds), `label` and, if there are several trials,
#'   `trial`; or `NULL`. Further columns are kept, and [cut_epochs()] turns them into metadata.
#' @param triggers Character vector: the channels that hold event codes, which are analysed only if
#'   asked for by name. By default, those with names such as `"Status"`, `"Trigger"`, `"STI 014"`
#'   or `"Marker"`.
#' @param metadata Data frame with a row for each trial, in the trials' order, or `NULL`. It holds
#'   what else is known of a trial, such as its reaction time, and stays with that trial when
#'   others are left out.
#' @param types Character vector: what the channels record, in the words of BIDS, such as `"eeg"`,
#'   `"seeg"`, `"ecog"`, `"meg"`, `"eog"`, `"ecg"`, `"emg"`, `"misc"` or `"trig"`. Give one for
#'   all channels, one for each, or some by name, as in `c(EXG1 = "eog")`. See below.
#' @param positions Numeric matrix or data frame with the columns `x` (right), `y` (front) and `z`
#'   (up), in any one unit; `z` may be left out. Its rows are in the channels' order, or are named
#'   by row names or a column `name`. They replace all positions that `x` has. See below.
#' @section Types and positions:
#' Eye, heart, muscle and auxiliary channels are analysed only if you name them, and take no part
#' in an average reference. Where no type is stated, names such as `"VEOG"`, `"ECG"`, `"EMG1"` and
#' `"EXG3"` mark them. A recording with fewer than two other channels is analysed whole.
#'
#' If no positions are stated and most names are those of the 10-05 system, such as `"Fp1"` or
#' `"FCC3h"`, the channels get their standard positions on a sphere of radius 1.
#' @return Epochs: see [epochs] for their methods.
#' @seealso [read_epochs()] for files, [cut_epochs()] and [downsample()].
#' @examples
#' values <- array(rnorm(3000), c(10, 2, 150))
#' as_epochs(
#'   values,
#'   sampling_rate = 250, start = -0.1, dims = c("trial", "channel", "time"),
#'   channel_names = c("AMY", "mOFC"), condition = rep(c("angry", "neutral"), 5)
#' )
#' @export
as_epochs <- function(x, sampling_rate = NULL, start = NULL, ...) UseMethod("as_epochs")

#' @rdname as_epochs
#' @export
as_epochs.default <- function(x, sampling_rate = NULL, start = NULL, ..., dims = NULL,
                              channel_names = NULL, condition = NULL, events = NULL,
                              triggers = NULL, metadata = NULL, positions = NULL, types = NULL) {
  check_dots_empty(...)
  data <- orient_array(x, dims)
  if (is.null(sampling_rate)) {
    abort("sampling_rate", "The data do not state a sampling rate. Give `sampling_rate`, in Hz.")
  }
  if (is.null(dims) && !names_its_dims(x) && dim(data)[3L] > dim(data)[1L]) {
    warn_assumed_dims(dim(x))
  }
  channels <- check_channel_names(channel_names %||% dimnames(data)[[2L]], dim(data)[2L])
  attributes(data) <- list(dim = unname(dim(data)), dimnames = list(NULL, channels, NULL))
  if (anyNA(data)) data[is.na(data)] <- NA_real_
  types <- types_by_channel(check_types(types, channels), channels)
  triggers <- triggers %||% channels[is_trigger_name(channels) & types %in% c(NA, auxiliary_types)]
  if (length(triggers) > 0L) triggers <- channels[match_channels(triggers, channels, "triggers")]
  x <- new_epochs(
    data, check_number(sampling_rate, 0, open = TRUE), check_number(start %||% 0, name = "start"),
    check_events(events, dim(data)[3L]), check_trial_labels(condition, dim(data)[3L]),
    triggers = as.character(triggers), metadata = check_metadata(metadata, dim(data)[3L])
  )
  with_channel_facts(x, types, check_positions(positions, channels))
}

#' @export
as_epochs.msgranger_epochs <- function(x, sampling_rate = NULL, start = NULL, ...) {
  check_epochs(x)
  made <- epochs_from_parts(epochs_parts(x), sampling_rate, start, ...)
  if (is_resting(x)) replace_fields(made, resting = TRUE) else made
}

epochs_parts <- function(x) {
  c(
    unclass(x)[c("data", "sampling_rate", "start", "events", "condition", "history")],
    list(
      triggers = which(channel_names(x) %in% x$triggers), units = unname(x$units[channel_names(x)]),
      rounding = x$rounding, metadata = x$metadata, bad_stretches = x$bad_stretches,
      bad_channels = which(channel_names(x) %in% x$bad_channels), aliases = x[["aliases"]],
      origin = x[["origin"]], types = unname(x[["types"]][channel_names(x)]),
      positions = unname(stated_positions(x)), named = x[["named"]],
      locations = unname(x[["locations"]][channel_names(x)]),
      sources = c(unclass(x)[intersect(source_fields, names(x))], list(names = channel_names(x)))
    )
  )
}

#' @export
as_epochs.ts <- function(x, sampling_rate = NULL, start = NULL, ...) {
  axis <- stats::tsp(x)
  data <- matrix(x, NROW(x), dimnames = list(NULL, colnames(x)))
  # ts() starts at 1 with a frequency of 1 unless told otherwise, which says nothing of seconds.
  stated <- if (axis[3L] != 1) list(sampling_rate = axis[3L], start = axis[1L])
  epochs_from_parts(c(list(data = data), stated), sampling_rate, start, ...)
}

#' @export
as_epochs.list <- function(x, sampling_rate = NULL, start = NULL, ..., dims = NULL) {
  field <- intersect(c("x", "data"), names(x))
  if (length(field) == 0L) {
    trials <- lapply(x, orient_array, dims = dims)
    return(epochs_from_parts(list(data = stack_trials(trials)), sampling_rate, start, ...))
  }
  parts <- x[intersect(c("sampling_rate", "start", "condition", "events", "metadata"), names(x))]
  parts$data <- orient_array(x[[field[1L]]], dims)
  channels <- colnames(parts$data) %||% paste0("ch", seq_len(ncol(parts$data)))
  parts$types <- unname(check_types(x[["types"]], channels))
  parts$positions <- unname(check_positions(x[["positions"]], channels))
  if (!is.null(x[["time"]])) {
    time <- check_number(x[["time"]], size = dim(parts$data)[1L], name = "time")
    stated <- parts$sampling_rate %||% sampling_rate
    parts$sampling_rate <- axis_rate(time, stated)
    if (is.null(stated) && parts$sampling_rate < 10) {
      warn(
        "time_unit", "`time` rises by ", signif(1 / parts$sampling_rate, 6L), " and was read as ",
        "seconds. Convert it if it is in another unit, or give `sampling_rate` to confirm."
      )
    }
    parts$start <- time[1L]
  }
  epochs_from_parts(parts, sampling_rate, start, ...)
}

#' The sampling rate of an exact time axis in seconds, checked against a stated rate
#' @noRd
axis_rate <- function(time, sampling_rate = NULL) {
  steps <- seq_along(time) - 1
  rate <- sampling_rate %||% signif(max(steps) / (time[length(time)] - time[1L]), 10L)
  check_number(rate, 0, open = TRUE, name = "sampling_rate")
  if (any(abs((time - time[1L]) * rate - steps) > 0.5)) {
    abort(
      "time", "`time` does not rise evenly, in seconds, at ", signif(rate, 7L), " Hz. Correct it, ",
      "or leave it out and give `sampling_rate` and `start`."
    )
  }
  rate
}

#' Make epochs from what a source states and what the user adds
#' @param parts List: `data` (time x channel x trial), any of `stated_fields` as `as_epochs()` takes
#'   them, `units` and `rounding` for each channel, `history`, `bad_stretches`, `aliases`,
#'   `origin`, the indices of `bad_channels`, `types` and `positions` as `with_channel_facts()`
#'   takes them, the channels that the user has `named`, and what is known of `sources`.
#' @param sampling_rate,start,... The user's arguments. They replace the source's, but the sampling
#'   rates must agree. The source's events stay on their samples.
#' @noRd
epochs_from_parts <- function(parts, sampling_rate = NULL, start = NULL, ...) {
  stated <- parts$sampling_rate
  stretch <- 1
  if (!is.null(sampling_rate) && !is.null(stated)) {
    check_number(stated, 0, open = TRUE, name = "sampling_rate")
    if (abs(check_number(sampling_rate, 0, open = TRUE) / stated - 1) > 1e-3) {
      abort(
        "sampling_rate", "`sampling_rate` is ", sampling_rate, " Hz, but the data state ",
        signif(stated, 7L), " Hz. Leave the argument out; downsample() lowers the rate."
      )
    }
    stretch <- stated / sampling_rate
  }
  if (!is.null(start) || stretch != 1) {
    origin <- parts$start %||% 0
    moved <- check_number(start %||% origin, name = "start")
    parts <- move_marks(parts, function(time) moved + (time - origin) * stretch)
  }
  given <- Filter(Negate(is.null), list(sampling_rate = sampling_rate, start = start, ...))
  if ("dims" %in% names(given)) abort("argument", "`dims` applies only to arrays. Leave it out.")
  arguments <- parts[intersect(names(parts), setdiff(stated_fields, names(given)))]
  arguments$dims <- array_dims[seq_along(dim(parts$data))]
  x <- do.call(function(...) as_epochs.default(parts$data, ...), c(arguments, given))
  x <- with_source_facts(x, parts, given)
  units <- stats::setNames(as.character(parts$units), channel_names(x)[seq_along(parts$units)])
  known <- !is.na(units) & nzchar(units)
  replace_fields(
    x,
    history = as.character(parts$history), units = if (any(known)) units[known] else character(),
    rounding = if (!is.null(parts$rounding)) stats::setNames(parts$rounding, channel_names(x)),
    bad_channels = if (length(parts$bad_channels) > 0L) channel_names(x)[parts$bad_channels],
    bad_stretches = parts$bad_stretches, origin = parts$origin,
    aliases = if (is.null(given[["events"]])) parts$aliases
  )
}

#' Add a source's types and positions to epochs that have the user's, which take precedence
#' @param given List of the user's arguments.
#' @noRd
with_source_facts <- function(x, parts, given) {
  own <- x[["types"]]
  types <- types_by_channel(parts[["types"]], channel_names(x))
  types[!is.na(own)] <- own[!is.na(own)]
  x <- with_channel_facts(x, types, if (is.null(given[["positions"]])) parts[["positions"]])
  # A stated signal is no trigger, unless the source or the user says so just as plainly.
  stated <- if (is.null(parts[["triggers"]])) types else own
  signals <- names(stated)[!stated %in% c(NA, auxiliary_types)]
  if (is.null(given[["triggers"]])) x$triggers <- setdiff(x$triggers, signals)
  if (!all(is.na(parts[["locations"]]))) {
    x$locations <- stats::setNames(parts$locations, channel_names(x))
  }
  x <- keep_sources(x, parts[["sources"]], parts[["sources"]]$names)
  name_channels(x, parts[["named"]])
}

move_marks <- function(parts, move) {
  if (is.data.frame(parts$events)) parts$events$time <- move(parts$events$time)
  if (!is.null(parts$aliases)) parts$aliases$time <- move(parts$aliases$time)
  if (!is.null(parts$bad_stretches)) {
    parts$bad_stretches[c("first", "last")] <- move(parts$bad_stretches[c("first", "last")])
  }
  parts
}

stated_fields <- c("sampling_rate", "start", "events", "condition", "triggers", "metadata")

#' Put trials into one array, padded with `NA`
#' @param trials List of arrays of time x channel x 1. Named channels are matched by name.
#' @param offsets Whole numbers: how many samples late each trial starts.
#' @noRd
stack_trials <- function(trials, offsets = integer(length(trials))) {
  if (length(trials) == 0L) abort("empty", "The list of trials is empty.")
  channels <- colnames(trials[[1L]])
  rows <- vapply(trials, nrow, 0L)
  size <- c(max(rows + offsets), ncol(trials[[1L]]), length(trials))
  check_allocation(size, sum(lengths(trials)))
  data <- array(NA_real_, size, list(NULL, channels, NULL))
  for (trial in seq_along(trials)) {
    values <- trials[[trial]]
    own <- colnames(values) %||% channels
    if (length(values) != rows[trial] * size[2L] || !all(channels %in% own)) {
      abort(
        "channel", "Trial ", trial, " is not a matrix of the ", count_of(size[2L], "channel"),
        " of trial 1. Give every trial the same channels, with NA for those that it lacks."
      )
    }
    columns <- if (is.null(channels) || identical(own, channels)) TRUE else match(own, channels)
    data[offsets[trial] + seq_len(rows[trial]), columns, trial] <- values
  }
  data
}

is_trigger_name <- function(names) {
  pattern <- "^(status|trig(ger)?s?|sti|stim|markers?|events?)[ _.]?[0-9]*$"
  grepl(pattern, names, ignore.case = TRUE)
}

check_channel_names <- function(names, n) {
  if (is.null(names)) {
    return(paste0("ch", seq_len(n)))
  }
  if (!is.character(names) || length(names) != n || !all(validEnc(names))) {
    abort_argument("channel_names", paste(count_of(n, "name"), "in valid text"), names)
  }
  blank <- is.na(names) | !nzchar(names)
  names[blank] <- paste0("ch", which(blank))
  if (anyDuplicated(names)) {
    abort(
      "duplicate", "More than one channel is called ", enumerate(unique(names[duplicated(names)])),
      ". Give each its own name in `channel_names`."
    )
  }
  unname(names)
}

check_trial_labels <- function(condition, n) {
  if (is.null(condition)) {
    return(NULL)
  }
  if (!is.atomic(condition) || length(condition) != n) {
    abort_argument("condition", paste("a label for each of", count_of(n, "trial")), condition)
  }
  as.vector(as_labels(condition))
}

check_events <- function(events, n) {
  if (is.null(events)) {
    return(NULL)
  }
  needed <- c(if (n > 1L) "trial", "time", "label")
  if (!is.data.frame(events)) {
    abort_argument("events", paste("a data frame with the columns", enumerate(needed)), events)
  }
  if (!all(needed %in% names(events))) {
    abort(
      "argument", "`events` lacks ", enumerate(setdiff(needed, names(events))), ". For ",
      count_of(n, "trial"), ", give a data frame with the columns ", enumerate(needed), "."
    )
  }
  if (n == 1L && any(events[["trial"]] != 1L, na.rm = TRUE)) {
    abort(
      "argument", "`events$trial` says in which trial of the data each event lies, but the data ",
      "are one continuous trial. Remove that column."
    )
  }
  if (nrow(events) > 0L) {
    new_events(
      check_count(events[["trial"]] %||% 1L, max = n, size = NA, name = "events$trial"),
      check_number(events[["time"]], size = NA, name = "events$time"), events[["label"]],
      Filter(function(column) is.atomic(column) && length(column) == nrow(events), as.list(events))
    )
  }
}
