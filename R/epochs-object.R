#' Make epochs from checked parts
#' @param data Double array, time x channel x trial, with channel names; `NA` marks a gap.
#' @param sampling_rate Number, in Hz.
#' @param start Number: the first sample's time in seconds.
#' @param events Data frame with `trial`, `time` (seconds) and `label`, or `NULL`.
#' @param condition Character vector with a label for each trial, or `NULL`.
#' @param history Character vector: the preprocessing so far, a phrase for each step.
#' @param triggers Character vector: the channels that hold event codes.
#' @param units Character vector named by channel, for the channels whose unit is known.
#' @param rounding Numbers named by channel: a rounding step that filtering has hidden, scaled down
#'   as its error was.
#' @noRd
new_epochs <- function(data, sampling_rate, start = 0, events = NULL, condition = NULL,
                       history = character(), triggers = character(), units = character(),
                       rounding = NULL) {
  new_object(
    list(
      data = data, sampling_rate = sampling_rate, start = start, events = events,
      condition = condition, history = history, triggers = triggers, units = units,
      rounding = rounding
    ),
    "epochs"
  )
}

channel_names <- function(x) dimnames(x$data)[[2L]]

sample_times <- function(x) x$start + (seq_len(dim(x$data)[1L]) - 1L) / x$sampling_rate

check_epochs <- function(x, name = deparse1(substitute(x))) {
  if (is.data.frame(x) || is.array(x) || is.character(x)) {
    remedy <- if (is.character(x)) "Read the file with read_epochs()" else "Use as_epochs() on it"
    abort(
      "argument", "`", name, "` must be epochs, not ", describe_value(x), ". ", remedy, " first."
    )
  }
  check_object(x, "epochs", "as_epochs() or read_epochs()", name)
}

#' Find channels by name or by position
#' @param channels Character or whole-number vector.
#' @param available Character vector: the channels that there are.
#' @param name String: the argument's name.
#' @return Indices into `available`, in the order given.
#' @noRd
match_channels <- function(channels, available, name = "channels") {
  if (is.factor(channels)) channels <- as.character(channels)
  if (!(is.character(channels) || is.numeric(channels)) || length(channels) == 0L) {
    abort_argument(name, "channel names or positions", channels)
  }
  index <- match(channels, if (is.character(channels)) available else seq_along(available))
  if (anyNA(index)) {
    unknown <- channels[is.na(index)]
    similar <- available[tolower(available) %in% tolower(trimws(unknown))]
    abort(
      "channel", "`", name, "` asks for ", enumerate(unknown), ", but the ", length(available),
      " channels are ", enumerate(available, 70L), ".",
      if (length(similar) > 0L) paste0(" Did you mean ", enumerate(similar), "?")
    )
  }
  if (anyDuplicated(index)) {
    twice <- unique(available[index[duplicated(index)]])
    abort("channel", "`", name, "` names ", enumerate(twice), " twice. Give each channel once.")
  }
  index
}

#' Keep some channels, given as checked indices
#' @noRd
keep_channels <- function(x, index) {
  x$data <- x$data[, index, , drop = FALSE]
  x$triggers <- x$triggers[x$triggers %in% channel_names(x)]
  own <- function(values) values[intersect(channel_names(x), names(values))]
  replace_fields(x, units = own(x$units), rounding = own(x$rounding))
}

#' Keep some trials, given as checked indices, with their events and conditions
#' @noRd
keep_trials <- function(x, index) {
  rows <- split(seq_len(NROW(x$events)), factor(x$events$trial, seq_len(dim(x$data)[3L])))[index]
  kept <- unlist(rows, use.names = FALSE)
  x$data <- x$data[, , index, drop = FALSE]
  replace_fields(
    x,
    events = new_events(
      rep(seq_along(index), lengths(rows)), x$events$time[kept], x$events$label[kept]
    ),
    condition = x$condition[index]
  )
}

#' Set fields; unlike `$<-`, this keeps a field that is set to `NULL`
#' @noRd
replace_fields <- function(x, ...) {
  fields <- list(...)
  structure(replace(unclass(x), names(fields), fields), class = class(x))
}

#' Make a table of events in order of trial and time, or `NULL` if there are none
#' @param trial Whole numbers, recycled.
#' @param time Numbers: seconds on the trials' time axis.
#' @param label Vector that can be read as text, recycled.
#' @noRd
new_events <- function(trial, time, label) {
  if (length(time) == 0L) {
    return(NULL)
  }
  trial <- rep_len(as.integer(trial), length(time))
  rows <- order(trial, time)
  data.frame(
    trial = trial[rows], time = as.numeric(time)[rows],
    label = rep_len(as_labels(label), length(time))[rows]
  )
}

# as.character() would write the code 100000 as "1e+05".
as_labels <- function(x) {
  if (is.numeric(x)) ifelse(is.na(x), NA_character_, sprintf("%.15g", x)) else as.character(x)
}

#' The rows of `events` that lie within half a sample of a time axis
#' @noRd
events_within <- function(events, times, sampling_rate) {
  margin <- 0.5 / sampling_rate
  inside <- which(events$time >= times[1L] - margin & events$time < times[length(times)] + margin)
  new_events(events$trial[inside], events$time[inside], events$label[inside])
}

# How EEGLAB, MNE and BrainVision mark a join between two stretches of a recording.
boundary_labels <- c("boundary", "BAD boundary", "EDGE boundary", "New Segment")
