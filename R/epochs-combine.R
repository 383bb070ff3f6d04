# Epochs whose channels are made from those of others.

#' Replace some channels by weighted sums of them, which come first
#' @param x Epochs.
#' @param weights Matrix with a named row for each new channel, and a named column for each old one.
#' @param origins As for `inherit_channel_facts()`, for the new channels.
#' @param type String: their type.
#' @param units Their units, named by channel; or `NULL`.
#' @noRd
combine_channels <- function(x, weights, origins, type, units) {
  used <- match(colnames(weights), channel_names(x))
  others <- setdiff(seq_len(ncol(x$data)), used)
  labels <- check_new_names(c(rownames(weights), channel_names(x)[others]))
  check_combinable(x, colnames(weights))
  size <- replace(dim(x$data), 2L, length(labels))
  check_allocation(size)
  values <- without_blanks(x, used)$data
  data <- array(NA_real_, size, list(NULL, labels, NULL))
  for (trial in seq_len(size[3L])) {
    own <- matrix(values[, used, trial], size[1L])
    sums <- tcrossprod(gaps_to_zero(own), weights)
    if (anyNA(own)) sums[tcrossprod(is.na(own), weights != 0) > 0] <- NA
    data[, , trial] <- c(sums, values[, others, trial])
  }
  made <- with_new_channels(x, data, c(origins, as.list(others)), type, rownames(weights))
  replace_fields(made, units = c(units, made$units))
}

check_combinable <- function(x, channels) {
  own <- keep_channels(x, channels)
  check_finite_data(own)
  if (length(empty_channels(own)) > 0L) {
    abort(
      "empty", "Channel ", enumerate(empty_channels(own)), " is empty (all NA), and so all that ",
      "is made from it would be. Leave it out."
    )
  }
}

check_new_names <- function(labels) {
  if (anyDuplicated(labels)) {
    abort(
      "channel", "There would be two channels named ", enumerate(labels[duplicated(labels)]),
      ". Give each new channel a name that no other has."
    )
  }
  labels
}

#' Make gaps of some channels' blanks, which could not be found in what is made from them
#' @noRd
without_blanks <- function(x, channels) {
  own <- structure(keep_channels(x, channels), kept_trials = seq_len(dim(x$data)[3L]))
  x$data[, channels, ] <- blanks_to_gaps(own)$data
  x
}

#' Give epochs other data, of which some channels are new and the rest are as they were
#' @param origins As for `inherit_channel_facts()`, for all channels of `data`.
#' @param type String: the type of the `new` channels, which are given by name.
#' @noRd
with_new_channels <- function(x, data, origins, type, new) {
  old <- setdiff(colnames(data), new)
  bad <- intersect(x$bad_channels, old)
  made <- replace_fields(
    keep_sources(x, NULL),
    data = data, units = x$units[intersect(old, names(x$units))], rounding = NULL,
    bad_channels = if (length(bad) > 0L) bad
  )
  x$positions <- channel_positions(x)
  made <- inherit_channel_facts(made, x, origins)
  made$types <- replace(types_by_channel(made[["types"]], colnames(data)), new, type)
  made
}
