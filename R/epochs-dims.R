# The order of an array's dimensions, and the limit on its size.

array_dims <- c("time", "channel", "trial")

#' Turn a vector, matrix or array into a double array of time x channel x trial
#' @noRd
orient_array <- function(x, dims = NULL) {
  if (is.complex(x)) abort_complex("`x`")
  if (!is.numeric(x) || length(x) == 0L || length(dim(x)) > 3L) {
    abort_argument("x", "numbers in an array of up to three dimensions, or a list of matrices", x)
  }
  if (is.null(dim(x))) dim(x) <- length(x)
  dims <- check_dims(dims %||% default_dims(x), dim(x))
  labels <- if ("channel" %in% dims) dimnames(x)[[match("channel", dims)]]
  storage.mode(x) <- "double"
  attributes(x) <- list(dim = c(unname(dim(x)), 1L, 1L)[1:3])
  order <- match(array_dims, union(dims, array_dims))
  if (is.unsorted(order)) x <- aperm(x, order)
  dimnames(x) <- list(NULL, labels, NULL)
  x
}

standard_dims <- function(dims) {
  dims <- sub("s$", "", tolower(trimws(dims)))
  known <- c(sample = "time", epoch = "trial", electrode = "channel")[dims]
  unname(ifelse(is.na(known), dims, known))
}

names_its_dims <- function(x) any(standard_dims(names(dimnames(x))) %in% array_dims)

ask_for_dims <- function(example) {
  paste0("the order of its dimensions in `dims`, such as c(", enumerate(example), ")")
}

warn_assumed_dims <- function(size) {
  usual <- array_dims[seq_along(size)]
  warn(
    "dims", "The ", paste(size, collapse = " x "), " array was read as ",
    paste(usual, collapse = " x "), ". To confirm or change that, give ", ask_for_dims(usual), "."
  )
}

default_dims <- function(x) {
  named <- standard_dims(names(dimnames(x)))
  known <- named %in% array_dims
  dims <- array_dims[seq_along(dim(x))]
  if (any(known)) {
    return(replace(named, !known, setdiff(dims, named)[seq_len(sum(!known))]))
  }
  if (length(dims) > 1L && dim(x)[2L] > dim(x)[1L]) {
    abort(
      "dims", "Read as ", paste(dims, collapse = " x "), ", this ", paste(dim(x), collapse = " x "),
      " array would have more channels than samples. Give ", ask_for_dims(rev(dims)), "."
    )
  }
  dims
}

check_dims <- function(dims, size) {
  standard <- if (is.character(dims)) standard_dims(dims)
  if (length(standard) != length(size) || !all(standard %in% array_dims) ||
        anyDuplicated(standard) || !"time" %in% standard) {
    abort(
      "dims", "`dims` must name each dimension of this ", paste(size, collapse = " x "),
      " array once, as \"time\" (always), \"channel\" or \"trial\", not ", describe_value(dims), "."
    )
  }
  standard
}

#' Refuse an array that is too large, or that would be almost wholly gaps
#' @param size Numbers: its dimensions.
#' @param filled Number: how many of its values the source has.
#' @noRd
check_allocation <- function(size, filled = prod(size)) {
  limit <- max_values()
  if (prod(size) > max(1e6, 100 * filled)) {
    abort("limit", "Over 99% of the time axis would be gaps. Check the time stamps and the trials.")
  }
  if (prod(size) > limit) {
    abort(
      "limit", "The data have ", big_number(prod(size)), " values, and the limit is ",
      big_number(limit), ". Take fewer `channels`, or raise options(msgranger.max_values)."
    )
  }
}

max_values <- function() {
  check_number(getOption("msgranger.max_values", 2^28), 1, name = "msgranger.max_values")
}
