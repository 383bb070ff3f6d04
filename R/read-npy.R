# NumPy's .npy: a magic string, a Python dictionary that describes the array, and its values.

read_npy <- function(path, pick, sampling_rate = NULL, dims = NULL) {
  file <- open_binary(path)
  magic <- read_bytes(file, 0, 8)
  if (!identical(magic[1:6], c(as.raw(0x93), charToRaw("NUMPY")))) {
    abort_corrupt("it does not start as a .npy file does")
  }
  length_type <- if (magic[7L] == 1L) "u2" else "u4"
  header_at <- 8 + type_width(length_type)
  header_bytes <- read_numbers(file, 8, 1, length_type)
  header <- decode_text(read_bytes(file, header_at, min(header_bytes, 1e5)))
  entry <- function(key, pattern) {
    found <- regmatches(header, regexec(paste0("['\"]", key, "['\"] *: *", pattern), header))[[1L]]
    if (length(found) == 0L) abort_corrupt("its header has no valid ", key)
    found[2L]
  }
  type <- entry("descr", "['\"]?([^'\"]+)")
  if (grepl("^[<>|]c", type)) abort_complex("Its array")
  if (!grepl("^[<>|]", type) || !substring(type, 2L) %in% setdiff(number_types, "i3")) {
    abort(
      "unsupported", "Its values are of type ", enumerate(type), ". Save real numbers: ",
      "numpy.save(path, array.astype(float))."
    )
  }
  shape <- strsplit(gsub("[ L]", "", entry("shape", "[(]([^)]*)[)]")), ",")[[1L]]
  size <- stated_count(shape, "a dimension", 0, length(shape))
  # An array in C order is the reversed array in Fortran order.
  stored_order <- if (entry("fortran_order", "(True|False)") == "True") identity else rev
  dims <- stored_order(stored_dims(size, dims, sampling_rate))
  stored <- stored_signals(
    file, header_at + header_bytes, stored_order(size), dims, substring(type, 2L),
    if (startsWith(type, ">")) "big" else "little"
  )
  list(data = plain_array(stored, pick, dims))
}
