# What the readers share. Each reader gives "parts": a list that epochs_from_parts() takes.

abort_corrupt <- function(...) {
  abort("corrupt", "It is damaged or in another format: ", ..., ". Copy or export it again.")
}

#' Check the numbers that a file states
#' @param x The value, or its text.
#' @param what String: what it is, for the message.
#' @param min Number: the least that is valid.
#' @param whole Flag: whether only whole numbers are valid.
#' @param size Whole number: the length.
#' @noRd
stated_number <- function(x, what, min = -Inf, whole = FALSE, size = 1L) {
  value <- suppressWarnings(as.numeric(x))
  valid <- is.finite(value) & value >= min & (!whole | value == round(value))
  if (length(value) != size || !all(valid)) {
    abort_corrupt(what, " is ", if (all(valid)) "missing" else enumerate(x[!valid], 1L))
  }
  value
}

stated_count <- function(x, what, min = 1, size = 1L) stated_number(x, what, min, TRUE, size)

stated_rate <- function(x) stated_number(x, "the sampling rate", 1e-6)

#' The order of a stored array's dimensions, asking for what its file does not say
#' @noRd
stored_dims <- function(size, dims, sampling_rate) {
  shape <- paste(size, collapse = " x ")
  if (!length(size) %in% 1:3 || any(size == 0)) {
    abort("dims", "Its array is of size ", shape, "; a recording has one to three dimensions.")
  }
  usual <- array_dims[seq_along(size)]
  ask_dims <- ask_for_dims(usual)
  if (is.null(sampling_rate)) {
    abort(
      "sampling_rate", "It holds a ", shape, " array and no sampling rate. Give `sampling_rate`, ",
      "in Hz", if (is.null(dims)) paste(", and", ask_dims), "."
    )
  }
  if (is.null(dims) && length(size) > 1L) {
    if (any(size[-1L] >= size[1L])) abort("dims", "Its array is ", shape, ". Give ", ask_dims, ".")
    warn_assumed_dims(size)
  }
  check_dims(dims %||% usual, size)
}

#' Read the wanted channels of a stored array
#' @param stored List: the array's `size`, and `read(axis, index)`, which reads a part of it.
#' @param dims Character vector: the order of its dimensions.
#' @param index Indices of channels, named by channel.
#' @return Array, time x channel x trial.
#' @noRd
read_channels <- function(stored, dims, index) {
  axis <- match("channel", dims)
  data <- orient_array(if (is.na(axis)) stored$read() else stored$read(axis, index), dims)
  dimnames(data) <- list(NULL, names(index), NULL)
  data
}

#' Read a stored array that comes without a description
#' @param names Character vector: channel names, used if there is one for each channel.
#' @noRd
plain_array <- function(stored, pick, dims, names = NULL) {
  n <- prod(stored$size[dims == "channel"])
  check_channel_count(n)
  read_channels(stored, dims, pick(if (length(names) == n) names else character(n)))
}

check_channel_count <- function(n) {
  if (n > 1e5) abort("limit", "It would have ", big_number(n), " channels; the limit is 100,000.")
}

#' Microvolts in each of some units; `NA` for a unit that is not a voltage
#' @noRd
microvolts_in <- function(units) {
  units <- sub("^(\u00b5|\u03bc|\u039c|micro)", "u", trimws(units), ignore.case = TRUE)
  units <- sub("volts?$", "v", sub("^milli", "m", tolower(units)))
  unname(c(v = 1e6, mv = 1e3, uv = 1, nv = 1e-3)[units])
}

#' Scale each channel, and bring voltages to microvolts
#' @param data Array, time x channel x trial.
#' @param units Character vector: each channel's unit after `gain`; `NA` or `""` if unknown.
#' @param gain Numbers by which to multiply each channel.
#' @return Parts: `data` and `units`.
#' @noRd
calibrate <- function(data, units, gain = 1) {
  units <- rep_len(units, dim(data)[2L])
  factor <- microvolts_in(units)
  gain <- gain * ifelse(is.na(factor), 1, factor)
  for (channel in which(gain != 1)) data[, channel, ] <- data[, channel, ] * gain[channel]
  list(data = data, units = ifelse(is.na(factor), units, "uV"))
}

#' Give events their trials and times from their positions in trials laid end to end
#' @param position Numbers: samples, counted from 0.
#' @param parts Parts with `data`, `sampling_rate` and `start`.
#' @param trial Numbers: each event's trial, or `NA` where the position decides.
#' @noRd
events_at <- function(position, label, parts, trial = rep(NA, length(position))) {
  size <- dim(parts$data)
  trial <- ifelse(is.na(trial), pmax(floor((position + 0.5) / size[1L]), 0) + 1, trial)
  if (size[3L] == 1L) trial[] <- 1
  time <- parts$start + (position - (trial - 1) * size[1L]) / parts$sampling_rate
  valid <- is.finite(time) & trial %in% seq_len(size[3L])
  new_events(trial[valid], time[valid], label[valid])
}

#' Each trial's condition: the label of its event nearest to time 0, if all have one there
#' @noRd
locking_labels <- function(parts) {
  n <- dim(parts$data)[3L]
  events <- parts$events
  distance <- abs(as.numeric(events$time)) * parts$sampling_rate
  locking <- which(distance < 1 & !is_mark(events$label))
  locking <- locking[order(distance[locking])]
  first <- locking[match(seq_len(n), events$trial[locking])]
  if (n > 1L && !anyNA(first)) events$label[first]
}

#' Blank the first sample after each join, so that no lag reaches across it
#' @noRd
break_at_boundaries <- function(parts) {
  joins <- is_join(parts$events$label)
  sample <- ceiling((parts$events$time[joins] - parts$start) * parts$sampling_rate - 0.25) + 1
  inside <- which(sample > 1 & sample <= dim(parts$data)[1L])
  trial <- parts$events$trial[joins]
  inside <- inside[!duplicated(cbind(sample, trial)[inside, , drop = FALSE])]
  for (join in inside) parts$data[sample[join], , trial[join]] <- NA
  if (length(inside) > 0L) {
    inform(
      "boundary", "The recording has ", count_of(length(inside), "break"), " of unknown length. ",
      "The first sample after each is now NA, so that no lag reaches across it."
    )
  }
  parts
}
