# Finding the channels of epochs that a user names.

channel_names <- function(x) dimnames(x$data)[[2L]]

empty_channels <- function(x) channel_names(x)[rowSums(colSums(!is.na(x$data))) == 0]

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

#' As `match_channels()`, but refuse trigger channels
#' @noRd
signal_channels <- function(x, channels, name) {
  index <- match_channels(channels, channel_names(x), name)
  triggers <- intersect(channel_names(x)[index], x$triggers)
  if (length(triggers) > 0L) {
    abort(
      "channel", "`", name, "` names ", enumerate(triggers), ", which holds event codes and no ",
      "signal. Leave it out."
    )
  }
  index
}

check_same_unit <- function(x, index) {
  units <- x$units[intersect(channel_names(x)[index], names(x$units))]
  units <- units[!duplicated(units)]
  if (length(units) > 1L) {
    abort(
      "channel", "Channel ", enumerate(names(units)[1L]), " is in ", enumerate(units[[1L]]),
      " but ", enumerate(names(units)[2L]), " is in ", enumerate(units[[2L]]), ", so they cannot ",
      "share a reference. Name channels of one unit in `channels`."
    )
  }
}
