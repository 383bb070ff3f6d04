#' Look at epochs, take a part of them, or convert them
#'
#' Epochs behave like a time x channel x trial array that knows its time axis, its events and each
#' trial's condition.
#'
#' @param x,object Epochs, from [as_epochs()] or [read_epochs()].
#' @param i Samples to keep: positions or a logical vector. They must be consecutive; to lower the
#'   sampling rate, use [downsample()].
#' @param j Channels to keep: names, positions or a logical vector. A bad or auxiliary channel that
#'   is kept by name is analysed like the others.
#' @param k Trials to keep: positions or a logical vector. Events, conditions and metadata follow
#'   their trials.
#' @param drop Ignored: the result is always epochs.
#' @param row.names,optional Ignored.
#' @param form String. `"long"` gives a row for each value, with `trial`, `time`, `channel` and
#'   `value`; `"wide"` gives a row for each sample, with `trial`, `time` and a column for each
#'   channel. Both have a `condition` column if the trials have conditions.
#' @param ... Ignored.
#' @return
#' * `[` gives epochs, and `print()` gives `x` invisibly.
#' * `as.array()` gives the time x channel x trial array; `dim()` and `dimnames()` are that array's.
#' * `time()` gives each sample's time in seconds, and `frequency()` the sampling rate in Hz.
#' * `as.data.frame()` gives a data frame that [as_epochs()] takes back. It has no metadata.
#' * `summary()` gives a data frame with a row for each channel: its `unit`, whether it is a
#'   `trigger`, its `mean`, `sd`, `min` and `max`, and the share of samples that are `missing`.
#'
#' `x$events` is a data frame with `trial`, `time` and `label`, `x$condition` has a label for each
#' trial, and `x$metadata` is a data frame with a row for each trial. `x$bad_channels` and
#' `x$bad_stretches` hold what the file marks as bad, and `x$aliases` other names by which
#' [cut_epochs()] finds events. `x$types` has each channel's stated type, and `x$positions` a row
#' with its `x`, `y` and `z`; both hold `NA` where nothing is known.
#' Each is `NULL` if the recording has none.
#' @examples
#' x <- as_epochs(array(rnorm(600), c(100, 2, 3)), sampling_rate = 100, start = -0.2)
#' x[time(x) >= 0, "ch2", -1]
#' summary(x)
#' head(as.data.frame(x, form = "wide"))
#' @name epochs
NULL

#' @rdname epochs
#' @export
print.msgranger_epochs <- function(x, ...) {
  check_epochs(x)
  size <- dim(x$data)
  span <- signif(range(sample_times(x)), 6L)
  auxiliary <- unnamed_auxiliaries(x)
  placed <- sum(!is.na(x[["positions"]][, 1L]))
  lines <- c(
    Channels = enumerate(default_channels(x), 12L),
    `Bad channels` = if (!is.null(x$bad_channels)) enumerate(x$bad_channels, Inf),
    Auxiliary = if (length(auxiliary) > 0L) {
      paste(enumerate(auxiliary, 12L), "(analysed only if named)")
    },
    Positions = if (placed > 0L) paste("for", count_of(placed, "channel")),
    Patterns = describe_agreement(x),
    Triggers = if (length(x$triggers) > 0L) enumerate(x$triggers),
    Rest = if (is_resting(x)) "the trials are pieces of a recording, without a common time zero",
    Conditions = if (!is.null(x$condition)) tally_labels(x$condition),
    Metadata = if (!is.null(x$metadata)) enumerate(names(x$metadata), 12L),
    Events = if (!is.null(x$events)) tally_labels(x$events$label),
    Missing = if (anyNA(x$data)) paste0(signif(100 * mean(is.na(x$data)), 2L), "% of the values"),
    History = if (length(x$history) > 0L) paste(x$history, collapse = "; ")
  )
  writeLines(c(
    paste0(
      "Epochs: ", count_of(size[3L], "trial"), " of ", count_of(size[2L], "channel"), ", ",
      count_of(size[1L], "sample"), " at ", signif(x$sampling_rate, 7L), " Hz from ", span[1L],
      " to ", span[2L], " s"
    ),
    paste0(names(lines), ": ", lines)
  ))
  invisible(x)
}

#' @rdname epochs
#' @export
summary.msgranger_epochs <- function(object, ...) {
  check_epochs(object)
  channels <- channel_names(object)
  figures <- vapply(seq_along(channels), function(channel) {
    values <- object$data[, channel, ]
    seen <- if (all(is.na(values))) NA_real_ else values[!is.na(values)]
    c(mean(seen), stats::sd(seen), range(seen), mean(is.na(values)))
  }, c(mean = 0, sd = 0, min = 0, max = 0, missing = 0))
  data.frame(
    channel = channels, unit = unname(object$units[channels]),
    trigger = channels %in% object$triggers, t(figures)
  )
}

#' @rdname epochs
#' @export
as.array.msgranger_epochs <- function(x, ...) {
  check_epochs(x)
  x$data
}

#' @rdname epochs
#' @export
dim.msgranger_epochs <- function(x) dim(check_epochs(x)$data)

#' @rdname epochs
#' @export
dimnames.msgranger_epochs <- function(x) dimnames(check_epochs(x)$data)

#' @rdname epochs
#' @importFrom stats time
#' @export
time.msgranger_epochs <- function(x, ...) sample_times(check_epochs(x))

#' @rdname epochs
#' @importFrom stats frequency
#' @export
frequency.msgranger_epochs <- function(x, ...) {
  check_epochs(x)
  x$sampling_rate
}

#' @rdname epochs
#' @export
as.data.frame.msgranger_epochs <- function(x,
                                           row.names = NULL, # nolint: object_name_linter.
                                           optional = FALSE, ..., form = c("long", "wide")) {
  check_epochs(x)
  long <- check_choice(form, c("long", "wide")) == "long"
  size <- dim(x$data)
  trial <- rep(seq_len(size[3L]), each = size[1L] * if (long) size[2L] else 1L)
  keys <- list(trial = trial, time = rep_len(sample_times(x), length(trial)))
  keys$condition <- x$condition[trial]
  if (long) {
    channel <- rep_len(rep(channel_names(x), each = size[1L]), length(trial))
    return(list2DF(c(keys, list(channel = channel, value = as.vector(x$data)))))
  }
  clash <- intersect(channel_names(x), names(keys))
  if (length(clash) > 0L) {
    abort("channel", "Channel ", enumerate(clash), " has a key column's name. Use the long form.")
  }
  values <- lapply(seq_len(size[2L]), function(channel) as.vector(x$data[, channel, ]))
  list2DF(c(keys, stats::setNames(values, channel_names(x))))
}

#' @rdname epochs
#' @export
`[.msgranger_epochs` <- function(x, i, j, k, drop = FALSE) {
  check_epochs(x)
  if (nargs() - as.integer(!missing(drop)) != 4L) {
    abort("argument", "Epochs take three indices: x[samples, channels, trials].")
  }
  size <- dim(x$data)
  if (!missing(j)) {
    if (!is.character(j) && !is.factor(j)) j <- positions(j, size[2L], "channel")
    x <- keep_channels(x, match_channels(j, channel_names(x), "j"))
    if (!is.numeric(j)) {
      warn_named_bad(x$bad_channels)
      x <- name_channels(replace_fields(x, bad_channels = NULL))
    }
  }
  if (!missing(k)) x <- keep_trials(x, positions(k, size[3L], "trial"))
  if (!missing(i)) x <- keep_samples(x, positions(i, size[1L], "sample"))
  x
}

#' Turn an R index into positions, refusing what R would recycle, round or fill with `NA`
#' @noRd
positions <- function(index, n, noun) {
  valid <- !anyNA(index) && if (is.logical(index)) {
    length(index) %in% c(1L, n)
  } else {
    is.numeric(index) && all(index == round(index) & abs(index) <= n) &&
      (all(index > 0) || all(index < 0))
  }
  if (!valid) {
    abort(
      "argument", "The ", noun, " index must be positions from 1 to ", n, " or a logical vector ",
      "of that length, without NA, not ", describe_value(index), "."
    )
  }
  kept <- seq_len(n)[index]
  if (length(kept) == 0L) abort("argument", "The ", noun, " index keeps no ", noun, ".")
  kept
}

keep_samples <- function(x, index) {
  if (any(diff(index) != 1L)) {
    abort(
      "argument", "The samples kept must be consecutive. Use downsample() to lower the sampling ",
      "rate, and NA to leave a stretch out."
    )
  }
  times <- sample_times(x)[index]
  replace_fields(
    x,
    data = x$data[index, , , drop = FALSE], start = times[1L],
    events = events_within(x$events, times, x$sampling_rate),
    aliases = events_within(x[["aliases"]], times, x$sampling_rate)
  )
}
