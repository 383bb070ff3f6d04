#' Make the function with which a reader learns which channels to read
#'
#' That function takes the file's channel names and gives the wanted indices, named by channel.
#' With `partial = TRUE` it takes the names met so far and only says which of them may be wanted.
#' Its attribute `named` has the channels that were asked for by name, and its attribute `seen` is
#' an environment that gets the `source` names of all channels, their new `names` and the `index`.
#' @noRd
channel_picker <- function(channels = NULL, channel_names = NULL) {
  by_name <- is.character(channels) && is.null(channel_names)
  seen <- new.env()
  pick <- function(names, partial = FALSE) {
    if (partial) {
      return(if (by_name) names %in% channels else rep(TRUE, length(names)))
    }
    if (length(names) == 0L) abort("empty", "There are no channels.")
    seen$source <- names
    names <- check_channel_names(channel_names %||% distinct_names(names), length(names))
    index <- if (is.null(channels)) seq_along(names) else match_channels(channels, names)
    seen$names <- names
    seen$index <- index
    stats::setNames(index, names[index])
  }
  structure(pick, named = if (by_name) channels, seen = seen)
}

distinct_names <- function(names) {
  repeated <- !is.na(names) & nzchar(names) & names %in% names[duplicated(names)]
  if (any(repeated)) {
    warn(
      "duplicate", "More than one channel is called ", enumerate(unique(names[repeated])),
      ". Their positions were added to their names."
    )
    names[repeated] <- paste0(names[repeated], "_", which(repeated))
  }
  names
}
