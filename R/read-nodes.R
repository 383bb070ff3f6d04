# The values of MATLAB's and NumPy's files, read on demand so that only the wanted channels are held
# in memory. Each value is a "node": a list with a `kind`, a `size` and, for
#   numeric   read(axis, index), as in stored_array()
#   char      text, a string for each row
#   cell      items(), a list of nodes
#   struct    fields, their names, and field(name), a list with a node for each element; perhaps
#             also scalars(name), a quicker way to mat_scalar() of each
# Complex numbers are of kind "complex", and anything else of kind "other", which is `opaque` for an
# object such as a table. A file is a struct whose fields are its variables.

mat_variables <- function(nodes) {
  nodes <- nodes[nzchar(names(nodes))]
  list(kind = "struct", size = 1, fields = names(nodes), field = function(name) nodes[name])
}

mat_layout <- function(node) {
  if (all(c("data", "srate", "nbchan", "pnts") %in% node$fields)) {
    "eeglab"
  } else if (all(c("trial", "time", "label") %in% node$fields)) {
    "fieldtrip"
  } else {
    "plain"
  }
}

#' The field of a single structure, or `NULL` if there is no such field
#' @noRd
mat_field <- function(node, name) {
  if (!isTRUE(name %in% node$fields)) {
    return(NULL)
  }
  nodes <- node$field(name)
  if (length(nodes) != 1L) {
    abort("unsupported", "It holds an array of structures. Save one recording to a file.")
  }
  nodes[[1L]]
}

mat_values <- function(node) if (identical(node$kind, "numeric")) as.vector(node$read())

mat_items <- function(node) if (identical(node$kind, "cell")) node$items()

#' The texts of a cell array or of a character matrix
#' @noRd
mat_strings <- function(node) node$text %||% vapply(mat_items(node), mat_string, "")

mat_string <- function(node) c(node$text, as_labels(mat_values(node)), "")[1L]

#' A node's one number or text, or `NULL`; a few numbers, such as ERPLAB's bins, become a text
#' @noRd
mat_scalar <- function(node) {
  if (node$kind == "cell" && prod(node$size) == 1) node <- node$items()[[1L]]
  values <- if (prod(node$size) <= 32) mat_values(node)
  if (length(values) > 1L) paste(as_labels(values), collapse = " ") else values %||% node$text[1L]
}

#' Fields of an array of structures, as a list of columns; those that hold nothing are left out
#' @noRd
mat_columns <- function(node, names = node$fields) {
  scalars <- node$scalars %||% function(name) lapply(node$field(name), mat_scalar)
  names <- intersect(node$fields, names[nzchar(names)])
  columns <- lapply(stats::setNames(nm = names), function(name) values_column(scalars(name)))
  Filter(function(column) !all(is.na(column)), columns)
}

refuse_complex_node <- function(node, what) if (node$kind == "complex") abort_complex(what)
