# MATLAB's level 5 MAT-file (save -v6 and -v7), as the nodes that read-nodes.R describes.

mat_types <- c("i1", "u1", "i2", "u2", "i4", "u4", "f4", NA, "f8", NA, NA, "i8", "u8")

open_mat_v5 <- function(file, endian, frame) {
  file$endian <- endian
  elements <- mat_elements(file, 128, file$size)
  packed <- vapply(elements, function(element) element$type == 15, NA)
  nodes <- lapply(elements[!packed], mat_node, file = file)
  if (any(packed)) {
    path <- tempfile("inflated")
    on_leaving(frame, function() unlink(path))
    sizes <- write_chunks(path, function(write) {
      vapply(elements[packed], inflate_element, 0, file = file, write = write)
    })
    inflated <- c(open_binary(path, frame)[c("connection", "size")], file[c("name", "endian")])
    nodes <- c(nodes, Map(
      function(size, end) mat_node(inflated, mat_element(inflated, end - size, end)),
      sizes, cumsum(sizes)
    ))
  }
  mat_variables(stats::setNames(nodes, vapply(nodes, function(node) node$name %||% "", "")))
}

#' Read an element's tag: its `type`, its size in `bytes`, where its data are and where it ends
#' @noRd
mat_element <- function(file, at, limit) {
  halves <- read_numbers(file, at, 4, "u2", file$endian)
  if (file$endian == "big") halves <- halves[c(2L, 1L, 4L, 3L)]
  # Up to four bytes of data can share eight with their tag.
  small <- halves[2L] > 0
  bytes <- if (small) halves[2L] else halves[3L] + 65536 * halves[4L]
  from <- at + if (small) 4 else 8
  check_extent(file, from + bytes)
  if (from + bytes > limit || (small && bytes > 4)) abort_corrupt("an element overruns its place")
  padding <- if (halves[1L] == 15) 0 else (at - from - bytes) %% 8
  list(type = halves[1L], bytes = bytes, at = from, end = from + bytes + padding)
}

mat_elements <- function(file, at, limit, most = Inf) {
  elements <- list()
  while (at < limit && length(elements) < most) {
    element <- mat_element(file, at, limit)
    if (element$type == 0) abort_corrupt("an element has no type")
    elements[[length(elements) + 1L]] <- element
    at <- element$end
  }
  elements
}

mat_number_type <- function(element) {
  type <- mat_types[element$type]
  if (length(type) != 1L || is.na(type)) abort_corrupt("an array holds values of no known type")
  type
}

mat_numbers <- function(file, element) {
  decode_numbers(read_bytes(file, element$at, element$bytes), mat_number_type(element), file$endian)
}

mat_node <- function(file, element) {
  if (element$type != 14) abort_corrupt("a variable is not an array")
  limit <- element$at + element$bytes
  head <- mat_elements(file, element$at, limit, 4L)
  flags <- if (length(head) > 0L) stated_count(mat_numbers(file, head[[1L]])[1L], "a class", 0)
  kind <- c("cell", "struct", "other", "char", "other", rep("numeric", 10L))[flags %% 256]
  complex <- isTRUE(flags %/% 2048 %% 2 == 1)
  if (length(head) < 3L || !isTRUE(kind %in% c("cell", "struct", "char", "numeric"))) {
    return(list(kind = "other", size = 0, opaque = isTRUE(flags %% 256 %in% c(3, 17))))
  }
  size <- mat_numbers(file, head[[2L]])
  node <- list(
    kind = kind, size = stated_count(size, "a dimension", 0, max(length(size), 2L)),
    name = decode_text(read_bytes(file, head[[3L]]$at, head[[3L]]$bytes))
  )
  if (length(head) < 4L || prod(size) == 0) {
    return(replace(node, "kind", "other"))
  }
  if (complex) {
    return(replace(node, "kind", "complex"))
  }
  c(node, switch(kind,
    numeric = mat_numeric(file, head[[4L]], size),
    char = list(text = mat_characters(file, head[[4L]], size)),
    cell = list(items = function() {
      lapply(mat_children(file, head[[3L]]$end, limit, prod(size)), mat_node, file = file)
    }),
    struct = mat_struct(file, head[[4L]], limit, size)
  ))
}

mat_children <- function(file, at, limit, n) {
  elements <- mat_elements(file, at, limit)
  if (length(elements) != n) abort_corrupt("a cell or a structure does not fit its dimensions")
  elements
}

mat_numeric <- function(file, element, size) {
  type <- mat_number_type(element)
  if (prod(size) * type_width(type) != element$bytes) {
    abort_corrupt("an array does not fit its dimensions")
  }
  stored_array(file, element$at, size, type, file$endian)["read"]
}

mat_characters <- function(file, element, size) {
  codes <- if (element$type == 16) {
    bytes <- read_bytes(file, element$at, element$bytes)
    utf8ToInt(decode_text(replace(bytes, bytes == 0L, charToRaw(" "))))
  } else {
    unicode <- match(element$type, 17:18)
    if (!is.na(unicode)) element$type <- c(4, 6)[unicode]
    mat_numbers(file, element)
  }
  if (size[1L] > length(codes)) abort_corrupt("a text does not fit its dimensions")
  character_rows(codes, size[1L])
}

#' Turn the character codes of a matrix with `n` rows into a string for each row
#' @noRd
character_rows <- function(codes, n) {
  codes[!is.finite(codes) | codes < 1 | codes > 0x10ffff] <- 32
  rows <- split(codes, (seq_along(codes) - 1L) %% n)
  text <- vapply(rows, intToUtf8, "", allow_surrogate_pairs = TRUE, USE.NAMES = FALSE)
  trimws(repair_utf8(ifelse(is.na(text), "?", text)), "right")
}

mat_struct <- function(file, element, limit, size) {
  width <- stated_count(mat_numbers(file, element), "the length of field names", 0)
  listing <- mat_element(file, element$end, limit)
  bytes <- read_bytes(file, listing$at, listing$bytes)
  fields <- vapply(
    split(bytes, (seq_along(bytes) - 1L) %/% max(width, 1)), decode_text, "", USE.NAMES = FALSE
  )
  # Finding the elements takes a pass over all of them, which is made once and only if needed.
  elements <- NULL
  field <- function(name) {
    elements <<- elements %||% mat_children(file, listing$end, limit, prod(size) * length(fields))
    own <- rep_len(seq_along(fields) == match(name, fields), length(elements))
    lapply(elements[own], mat_node, file = file)
  }
  values <- NULL
  scalars <- function(name) {
    values <<- values %||% mat_scalars(file, listing$end, limit, prod(size) * length(fields))
    values(seq(match(name, fields), by = length(fields), length.out = prod(size)))
  }
  list(fields = fields, field = field, scalars = if (prod(size) > 1) scalars)
}

#' Make a function that gives `mat_scalar()` of some of `n` elements that follow each other
#'
#' A list of events has tens of thousands of elements. So single numbers are decoded together, and
#' any other small element only once, however often it comes.
#' @noRd
mat_scalars <- function(file, at, limit, n) {
  bytes <- read_bytes(file, at, max(limit - at, 0))
  words <- readBin(bytes, "integer", length(bytes) %/% 4L, endian = file$endian)
  starts <- mat_word_starts(words, n)
  function(positions) {
    start <- starts[positions]
    word <- function(i) words[start + i]
    # After the tag come the flags (words 2-5), two dimensions (6-9), no name (10-11) and the data.
    type <- mat_types[match(word(12L) %% 65536L, seq_along(mat_types))]
    offset <- ifelse(word(12L) >= 65536L, 52, 56)
    single <- word(4L) %% 256L %in% 6:15 & word(4L) %/% 2048L %% 2L == 0L & word(7L) == 8L &
      word(8L) == 1L & word(9L) == 1L & word(10L) == 1L & word(11L) == 0L &
      offset + type_width(type) <= 8 + word(1L)
    values <- vector("list", length(start))
    for (own in split(which(single), type[which(single)])) {
      places <- outer(seq_len(type_width(type[own[1L]])), 4 * (start[own] - 1) + offset[own], "+")
      values[own] <- decode_numbers(bytes[places], type[own[1L]], file$endian)
    }
    rest <- start[!single %in% TRUE]
    keys <- vapply(rest, function(i) {
      size <- words[i + 1L]
      if (size > 400L) as.character(i) else paste(words[i + 0:(size %/% 4L + 2L)], collapse = " ")
    }, "")
    distinct <- lapply(rest[!duplicated(keys)], function(i) {
      mat_scalar(mat_node(file, mat_element(file, at + 4 * (i - 1), limit)))
    })
    replace(values, !single %in% TRUE, distinct[match(keys, unique(keys))])
  }
}

mat_word_starts <- function(words, n) {
  fault <- "a structure does not fit its dimensions"
  if (2 * n > length(words)) abort_corrupt(fault)
  starts <- numeric(n)
  at <- 1
  for (i in seq_len(n)) {
    size <- words[at + 1]
    if (is.na(size) || size < 0L) abort_corrupt(fault)
    starts[i] <- at
    at <- at + 2 + 2 * ceiling(size / 8)
  }
  if (at - 1 != length(words) || !all(words[starts] %in% 14L)) abort_corrupt(fault)
  starts
}

#' Decompress a variable a chunk at a time
#'
#' memDecompress() would hold the whole variable in memory. gzfile() streams, and takes the data
#' once their zlib header is swapped for gzip's.
#' @param write Function that takes each chunk.
#' @return The number of bytes.
#' @noRd
inflate_element <- function(element, file, write) {
  if (element$bytes < 8) abort_corrupt("a compressed variable is empty")
  path <- tempfile("deflated")
  on.exit(unlink(path))
  write_chunks(path, function(copy) {
    copy(gzip_header)
    copy_bytes(file, element$at + 2, element$bytes - 2, copy)
  })
  stream <- gzfile(path, "rb")
  on.exit(close(stream), add = TRUE, after = FALSE)
  sums <- c(1, 0)
  size <- 0
  repeat {
    # The stream lacks gzip's checksum, of which R warns; zlib's own is checked instead.
    bytes <- tryCatch(suppressWarnings(readBin(stream, "raw", 2^16)), error = function(e) raw())
    if (length(bytes) == 0L) break
    write(bytes)
    sums <- adler32(bytes, sums)
    size <- size + length(bytes)
  }
  if (any(rev(sums) != read_numbers(file, element$end - 4, 2, "u2", "big"))) {
    abort_corrupt("a compressed variable fails its checksum")
  }
  size
}

#' Carry the two sums of an Adler-32 checksum over some more bytes
#' @noRd
adler32 <- function(bytes, sums) {
  running <- sums[1L] + cumsum(as.numeric(bytes))
  c(running[length(running)], sums[2L] + sum(running)) %% 65521
}
