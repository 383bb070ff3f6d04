# Argument checks. Each names the argument as its caller spells it, and returns the checked value.

describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) %in% 1:6 && !is.object(x)) {
    enumerate(x)
  } else if (is.data.frame(x)) {
    "a data frame"
  } else {
    paste0("an object of class ", class(x)[1L], " and length ", length(x))
  }
}

abort_argument <- function(name, expected, x) {
  abort("argument", "`", name, "` must be ", expected, ", not ", describe_value(x), ".")
}

describe_range <- function(min, max, open) {
  bounds <- c(
    if (min > -Inf) paste(if (open) "above" else "at least", min),
    if (max < Inf) paste(if (open) "below" else "at most", max)
  )
  if (length(bounds) > 0L) paste0(" (", paste(bounds, collapse = " and "), ")")
}

#' Check finite numbers
#' @param x The value.
#' @param min,max Numbers: the range, whose ends are left out if `open` is `TRUE`.
#' @param size Whole number: the length, or `NA` for any length above zero.
#' @param whole Flag: whether only whole numbers pass.
#' @param name String: the argument's name.
#' @noRd
check_number <- function(x, min = -Inf, max = Inf, open = FALSE, size = 1L, whole = FALSE,
                         name = deparse1(substitute(x))) {
  sized <- if (is.na(size)) length(x) > 0L else length(x) == size
  inside <- function() if (open) x > min & x < max else x >= min & x <= max
  if (!is.numeric(x) || !sized || !all(is.finite(x) & inside() & (!whole | x == round(x)))) {
    noun <- if (whole) "whole number" else "finite number"
    count <- if (is.na(size)) "one or more" else size
    expected <- if (size %in% 1L) paste("a", noun) else paste0(count, " ", noun, "s")
    abort_argument(name, paste0(expected, describe_range(min, max, open)), x)
  }
  as.numeric(x)
}

#' Check whole numbers and return them as integers; see `check_number()`
#' @noRd
check_count <- function(x, min = 1L, max = 1e9, size = 1L, name = deparse1(substitute(x))) {
  # The first check keeps the default `max` out of the usual message.
  check_number(x, min, size = size, whole = TRUE, name = name)
  as.integer(check_number(x, min, max, size = size, whole = TRUE, name = name))
}

check_probability <- function(x, name = deparse1(substitute(x))) {
  check_number(x, 0, 1, open = TRUE, name = name)
}

check_flag <- function(x, name = deparse1(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) abort_argument(name, "TRUE or FALSE", x)
  x
}

check_string <- function(x, name = deparse1(substitute(x))) {
  if (!is.character(x) || length(x) != 1L || is.na(x)) abort_argument(name, "one string", x)
  x
}

#' Check one of several strings; the whole of `choices`, as a default, gives the first
#' @noRd
check_choice <- function(x, choices, name = deparse1(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1L])
  }
  if (!is.character(x) || length(x) != 1L || !x %in% choices) {
    abort_argument(name, paste("one of", enumerate(choices, 20L)), x)
  }
  x
}

#' Refuse arguments that `...` would otherwise swallow
#' @noRd
check_dots_empty <- function(...) {
  if (...length() > 0L) {
    given <- names(substitute(list(...)))[-1L]
    what <- if (any(nzchar(given))) enumerate(given[nzchar(given)]) else "one without a name"
    abort("argument", "Unknown argument: ", what, ". See the function's help page for the names.")
  }
}

`%||%` <- function(x, y) if (is.null(x)) y else x

#' Refuse complex values
#' @param what String: what holds them.
#' @noRd
abort_complex <- function(what) {
  abort(
    "complex", what, " is complex, as the output of a wavelet, Fourier or Hilbert transform is. ",
    "The analysis needs the signals themselves: give the samples from before that transform."
  )
}
