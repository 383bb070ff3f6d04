# What the readers share. Each reader gives "parts": a list that marked_epochs() takes.

abort_corrupt <- function(...) {
  abort("corrupt", "It is damaged or in another format: ", ..., ". Copy or export it again.")
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      "package", "The package ", package, " is needed ", purpose, ". Install it with ",
      "install.packages(\"", package, "\")."
    )
  }
}

#' Parse JSON, in which Python may have written NaN; `NULL` if it is not valid
#' @noRd
parse_python_json <- function(text) {
  strings <- "\"(?:[^\"\\\\]++|\\\\.)*+\"(*SKIP)(*FAIL)"
  text <- gsub(paste0(strings, "|NaN|-?Infinity"), "null", text, perl = TRUE, useBytes = TRUE)
  Encoding(text) <- "UTF-8"
  tryCatch(jsonlite::parse_json(text), error = function(e) NULL)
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

check_gains <- function(gain, channels) {
  if (!all(is.finite(gain))) {
    abort(
      "corrupt", "It states no valid calibration of ", enumerate(channels[!is.finite(gain)]),
      ". Name only other channels in `channels`, or export the file again."
    )
  }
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
#' @return Parts: `data` and `units`; and each channel's gain in `steps` and its factor to
#'   microvolts in `unit_factors`, by which trigger codes are recovered.
#' @noRd
calibrate <- function(data, units, gain = 1) {
  units <- rep_len(units, dim(data)[2L])
  factor <- microvolts_in(units)
  known <- !is.na(factor)
  factor[!known] <- 1
  scale <- gain * factor
  if (any(scale != scale[1L])) {
    data <- data * rep(unname(scale), each = nrow(data))
  } else if (scale[1L] != 1) {
    data <- data * scale[1L]
  }
  list(
    data = data, units = replace(units, known, "uV"), unit_factors = factor,
    steps = rep_len(ifelse(gain == 1, 0, gain), length(units))
  )
}

#' Turn a list of single values and `NULL`s into numbers, or into text if any is text
#' @noRd
values_column <- function(values) {
  if (is.atomic(values) && !is.null(values)) {
    return(values)
  }
  text <- vapply(values, is.character, NA)
  known <- lengths(values) == 1L & !vapply(values, is.list, NA)
  column <- rep(NA, length(values))
  column[known & !text] <- c(logical(), unlist(values[known & !text]))
  if (any(text)) column <- replace(as_labels(column), known & text, unlist(values[known & text]))
  column
}

#' Turn a list of named lists into a list of columns
#' @noRd
rows_to_columns <- function(rows) {
  names <- setdiff(unlist(lapply(rows, names)), "")
  check_allocation(c(length(rows), length(names)), sum(lengths(rows)))
  lapply(stats::setNames(nm = names), function(name) values_column(lapply(rows, `[[`, name)))
}

#' Part the one trial of an array into `count` trials of `n` samples; any rest is left out
#' @noRd
fold_trials <- function(data, n, count) {
  if (nrow(data) > n * count) data <- data[seq_len(n * count), , , drop = FALSE]
  if (count == 1) {
    return(data)
  }
  folded <- aperm(array(data, c(n, count, ncol(data))), c(1L, 3L, 2L))
  colnames(folded) <- colnames(data)
  folded
}

#' Place events in trials laid end to end; a bad stretch that runs over several is put in each
#' @param position Numbers: samples, counted from 0.
#' @param span Numbers: the seconds of each bad stretch, and `NA` for other events.
#' @return List: each piece's `row` among the events, and its `trial`, `time` and `span`.
#' @noRd
trial_pieces <- function(position, span, parts) {
  size <- dim(parts$data)
  end <- pmin(position + round(span * parts$sampling_rate), size[1L] * size[3L])
  first <- pmax(round(position), 0) %/% size[1L]
  more <- pmax((round(end) - 1) %/% size[1L] - first, 0, na.rm = TRUE)
  check_allocation(sum(more), length(position) + size[3L])
  row <- rep(seq_along(more), more + 1)
  later <- sequence(more + 1) - 1
  position <- ifelse(later > 0, (first[row] + later) * size[1L], position[row])
  place <- event_places(as.numeric(position), parts)
  c(list(row = row), place, list(span = (end[row] - position) / parts$sampling_rate))
}
