#' Signal a classed error
#'
#' The pieces are pasted and never read as a format, so users' text stays text.
#'
#' @param kind String. The condition gets the class `msgranger_error_<kind>`.
#' @param ... Pieces of the message: the cause, then the remedy.
#' @noRd
abort <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = condition_classes("error", kind)))
}

#' Signal a classed warning; the arguments are those of `abort()`
#' @noRd
warn <- function(kind, ...) {
  warning(warningCondition(paste0(...), class = condition_classes("warning", kind)))
}

#' Signal a classed message; the arguments are those of `abort()`
#' @noRd
inform <- function(kind, ...) {
  condition <- simpleMessage(paste0(..., "\n"))
  class(condition) <- c(condition_classes("message", kind), "message", "condition")
  message(condition)
}

condition_classes <- function(type, kind) {
  paste0("msgranger_", type, c(paste0("_", kind), ""))
}

#' List values in a message, quoting text and cutting a long list short
#' @param x Atomic vector.
#' @param most Whole number: how many values to show.
#' @param quote Flag: whether to quote the values.
#' @noRd
enumerate <- function(x, most = 8L, quote = is.character(x)) {
  shown <- utils::head(x, most)
  if (quote) shown <- encodeString(shown, quote = "\"")
  rest <- if (length(x) > most) paste0(" and ", length(x) - most, " more")
  paste0(paste(shown, collapse = ", "), rest)
}
