# Fields that are kept in a short form, and made whole whenever they are read. In a large network
# they would be nine tenths of a result.

#' Keep a field of an object in a short form
#' @param name String: the field.
#' @param packed The result of `packed_runs()` or `packed_table()`.
#' @noRd
with_packed <- function(x, name, packed) {
  x[[name]] <- structure(packed, class = "msgranger_packed_field")
  structure(x, class = union(class(x), "msgranger_packed"))
}

#' An array of positive or missing values that come in runs
#' @noRd
packed_runs <- function(values) {
  list(runs = rle(gaps_to_zero(as.vector(values))), shape = attributes(values))
}

#' A table that has the same block of rows for each of some keys, most of them alike
#' @param keys Data frame with a row for each block.
#' @param usual Data frame: the other columns of most blocks.
#' @param own,changed The blocks that differ, as flags; and their columns that do, as a list.
#' @noRd
packed_table <- function(keys, usual, own, changed) {
  list(keys = keys, usual = usual, own = own, changed = changed)
}

unpack <- function(packed) {
  if (!is.null(packed[["runs"]])) {
    values <- inverse.rle(packed$runs)
    return(`attributes<-`(replace(values, values == 0, NA), packed$shape))
  }
  size <- nrow(packed$usual)
  columns <- c(lapply(packed$keys, rep, each = size), lapply(packed$usual, rep, nrow(packed$keys)))
  for (name in names(packed$changed)) {
    columns[[name]][rep(packed$own, each = size)] <- packed$changed[[name]]
  }
  list2DF(columns)
}

whole_field <- function(field) {
  if (inherits(field, "msgranger_packed_field")) unpack(field) else field
}

#' @export
`[[.msgranger_packed` <- function(x, i, ...) whole_field(NextMethod())

#' @export
`$.msgranger_packed` <- function(x, name) whole_field(NextMethod())
