# NumPy's .npy: a magic string, a Python dictionary that describes the array, and its values. An
# .npz is a zip archive of such files.

read_npy <- function(path, pick, sampling_rate = NULL, dims = NULL) {
  file <- open_binary(path)
  array <- npy_header(file, 0)
  if (startsWith(array$type, "c")) abort_complex("Its array")
  if (!array$numeric) {
    abort(
      "unsupported", "Its values are of type ", enumerate(array$descr), ". Save real numbers: ",
      "numpy.save(path, array.astype(float))."
    )
  }
  dims <- array$stored_order(stored_dims(array$size, dims, sampling_rate))
  size <- array$stored_order(array$size)
  stored <- stored_signals(file, array$at, size, dims, array$type, array$endian)
  list(data = plain_array(stored, pick, dims))
}

#' Describe the array that starts at `offset`; its values are `at` a later place
#' @noRd
npy_header <- function(file, offset) {
  magic <- read_bytes(file, offset, 8)
  if (!identical(magic[1:6], c(as.raw(0x93), charToRaw("NUMPY")))) {
    abort_corrupt("it does not start as a .npy file does")
  }
  length_type <- if (magic[7L] == 1L) "u2" else "u4"
  header_at <- offset + 8 + type_width(length_type)
  header_bytes <- read_numbers(file, offset + 8, 1, length_type)
  header <- decode_text(read_bytes(file, header_at, min(header_bytes, 1e5)))
  entry <- function(key, pattern) {
    found <- regmatches(header, regexec(paste0("['\"]", key, "['\"] *: *", pattern), header))[[1L]]
    if (length(found) == 0L) abort_corrupt("its header has no valid ", key)
    found[2L]
  }
  descr <- entry("descr", "['\"]?([^'\"]+)")
  type <- if (grepl("^[<>|]", descr)) substring(descr, 2L) else ""
  shape <- strsplit(gsub("[ L]", "", entry("shape", "[(]([^)]*)[)]")), ",")[[1L]]
  list(
    descr = descr, type = type, numeric = type %in% setdiff(number_types, "i3"),
    endian = if (startsWith(descr, ">")) "big" else "little", at = header_at + header_bytes,
    size = stated_count(shape, "a dimension", 0, length(shape)),
    # An array in C order is the reversed array in Fortran order.
    stored_order = if (entry("fortran_order", "(True|False)") == "True") identity else rev
  )
}

read_npz <- function(path, pick, sampling_rate = NULL, dims = NULL, variable = NULL,
                     time_unit = NULL) {
  archive <- open_binary(path)
  members <- Filter(function(member) endsWith(member$name, ".npy"), zip_members(archive))
  if (length(members) == 0L) abort("empty", "It holds no arrays.")
  copy <- scratch_path(basename(path))
  write_chunks(copy, function(write) for (member in members) unzip_member(archive, member, write))
  file <- open_binary(copy)
  sizes <- vapply(members, `[[`, 0, "size")
  nodes <- lapply(seq_along(sizes), function(i) {
    npy_node(replace(file, "size", sum(sizes[seq_len(i)])), sum(sizes[seq_len(i - 1L)]))
  })
  names(nodes) <- sub("[.]npy$", "", vapply(members, `[[`, "", "name"))
  found <- find_recording(mat_variables(nodes), variable)
  read_variable(found, pick, sampling_rate, dims, time_unit)
}

#' An array as a node; see read-nodes.R
#' @noRd
npy_node <- function(file, offset) {
  array <- npy_header(file, offset)
  size <- if (length(array$size) > 0L) array$size else 1
  if (grepl("^[US][1-9][0-9]{0,2}$", array$type) && prod(size) <= 1e5) {
    width <- type_width(array$type)
    type <- if (startsWith(array$type, "U")) "u4" else "u1"
    codes <- read_numbers(file, array$at, width * prod(size), type, array$endian)
    text <- character_rows(as.vector(t(matrix(codes, width))), prod(size))
    return(list(kind = "char", size = size, text = text))
  }
  if (!array$numeric) {
    return(list(kind = if (startsWith(array$type, "c")) "complex" else "other", size = size))
  }
  order <- array$stored_order(seq_along(size))
  stored <- stored_array(file, array$at, size[order], array$type, array$endian)
  read <- function(axis = NULL, index = NULL) {
    aperm(stored$read(if (!is.null(axis)) order[axis], index), order)
  }
  list(kind = "numeric", size = size, read = read)
}
