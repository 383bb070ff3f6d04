# MATLAB's version 7.3 MAT-file, which is HDF5, as the nodes that read-nodes.R describes.

open_mat_hdf5 <- function(path, frame) {
  need_package("hdf5r", "to read MATLAB files of version 7.3")
  own <- hdf5_owner(frame)
  file <- own(hdf5_call(hdf5r::H5File$new(path, "r")))
  fields <- hdf5_call(names(file))
  list(
    kind = "struct", size = 1, fields = fields[!startsWith(fields, "#")],
    field = function(name) hdf5_call(list(hdf5_node(own(file[[name]]), own)))
  )
}

hdf5_node <- function(object, own) {
  class <- hdf5_attribute(object, "MATLAB_class") %||% ""
  if (inherits(object, "H5Group")) {
    return(if (class == "struct") hdf5_struct(object, own) else list(kind = "other", size = 0))
  }
  size <- object$dims
  numeric <- grepl("^(double|single|logical|u?int[0-9]+)$", class)
  if (numeric && inherits(object$get_type(), "H5T_COMPOUND")) {
    return(list(kind = "complex", size = size))
  }
  if (object$attr_exists("MATLAB_empty") || !(numeric || class %in% c("char", "cell"))) {
    return(list(kind = "other", size = 0, opaque = class == "table"))
  }
  read <- function(axis = NULL, index = NULL) hdf5_call(hdf5_values(object, axis, index))
  items <- function() hdf5_call(hdf5_items(object, own))
  switch(class,
    char = list(kind = "char", size = size, text = character_rows(read(), size[1L])),
    cell = list(kind = "cell", size = size, items = items),
    list(kind = "numeric", size = size, read = read)
  )
}

hdf5_values <- function(dataset, axis, index) {
  size <- replace(dataset$dims, axis, length(index))
  check_allocation(size)
  selection <- if (!is.null(axis)) replace(lapply(dataset$dims, seq_len), axis, list(unname(index)))
  array(as.numeric(dataset$read(args = selection)), size)
}

hdf5_items <- function(dataset, own) {
  check_allocation(dataset$dims)
  lapply(lapply(own(dataset$read())$dereference(), own), hdf5_node, own)
}

hdf5_struct <- function(group, own) {
  field <- function(name) {
    object <- own(group[[name]])
    # In an array of structures, a field is a list of references that has no class of its own.
    single <- object$attr_exists("MATLAB_class")
    if (single) list(hdf5_node(object, own)) else hdf5_items(object, own)
  }
  list(
    kind = "struct", size = 1, fields = names(group), field = function(name) hdf5_call(field(name))
  )
}
