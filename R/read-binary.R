# Reading bytes and numbers from a file, never past its end. Types are named as in NumPy: a kind
# (i, u or f) and a width in bytes.

number_types <- c("i1", "u1", "i2", "u2", "i3", "i4", "u4", "i8", "u8", "f4", "f8")

# The most that is read at once, in bytes.
chunk_bytes <- 2^22

type_width <- function(type) as.integer(substring(type, 2L))

#' Run clean-up code when a calling function ends, before whatever was arranged earlier
#' @noRd
on_leaving <- function(frame, action) {
  do.call(on.exit, list(as.call(list(action)), add = TRUE, after = FALSE), envir = frame)
}

#' Open a file until `frame` ends
#' @noRd
open_binary <- function(path, frame = parent.frame()) {
  connection <- file(path, "rb", raw = TRUE)
  on_leaving(frame, function() close(connection))
  list(connection = connection, size = file.size(path), name = basename(path))
}

check_extent <- function(file, end) {
  if (end > file$size) abort("truncated", describe_cut(file, end), " Copy or export it again.")
}

describe_cut <- function(file, end) {
  paste0(
    enumerate(file$name), " is cut short: it should have at least ", big_number(end),
    " bytes, but has ", big_number(file$size), "."
  )
}

#' Refuse a recording of which a part is missing, unless the user allows that
#'
#' `read_epochs()` takes the restart if `allow_incomplete = TRUE`, and the reader then goes on.
#'
#' @param cause String: a sentence that says what is missing.
#' @param outcome String: what can be read.
#' @noRd
refuse_incomplete <- function(cause, outcome, kind = "truncated") {
  withRestarts(
    abort(
      c(kind, "incomplete"), cause, " Copy or export it again, or give `allow_incomplete = TRUE` ",
      "to read ", outcome, "."
    ),
    msgranger_read_on = function() warn("incomplete", cause, " Read ", outcome, ".")
  )
}

read_bytes <- function(file, offset, n) {
  check_extent(file, offset + n)
  seek(file$connection, offset)
  readBin(file$connection, "raw", n)
}

decode_numbers <- function(bytes, type, endian = "little") {
  width <- type_width(type)
  n <- length(bytes) %/% width
  if (startsWith(type, "f")) {
    return(readBin(bytes, "double", n, width, endian = endian))
  }
  signed <- startsWith(type, "i")
  if (width <= 2L) {
    return(as.numeric(readBin(bytes, "integer", n, width, signed, endian)))
  }
  # R has no 24-bit, 64-bit or unsigned integers, and reads the lowest 32-bit one as NA.
  digits <- matrix(as.numeric(bytes[seq_len(n * width)]), width)
  if (endian == "big") digits <- digits[width:1, , drop = FALSE]
  values <- digits[width, ] - 256 * (signed & digits[width, ] >= 128)
  for (digit in (width - 1L):1) values <- 256 * values + digits[digit, ]
  values
}

read_numbers <- function(file, offset, n, type, endian = "little") {
  decode_numbers(read_bytes(file, offset, n * type_width(type)), type, endian)
}

#' Decode text that ends at a NUL: as UTF-8 if it is valid, or else as Windows-1252
#' @noRd
decode_text <- function(bytes) {
  repair_utf8(rawToChar(bytes[cumsum(bytes == 0L) == 0L]))
}

repair_utf8 <- function(text) {
  legacy <- !validUTF8(text)
  text[legacy] <- iconv(text[legacy], "CP1252", "UTF-8", sub = "?")
  Encoding(text) <- "UTF-8"
  # U+FFFE and U+FFFF are valid UTF-8, but R cannot change their case.
  for (code in intToUtf8(c(0xfffe, 0xffff), multiple = TRUE)) {
    text <- gsub(code, "?", text, fixed = TRUE)
  }
  text
}

#' Read the same stretches of bytes from each of a file's records
#' @param offset Number: where the first record starts.
#' @param width,n Numbers: the bytes in a record, and the records.
#' @param from,bytes Numbers: where in a record each stretch starts, from 0, and its length.
#' @param decode Function that turns bytes into values.
#' @return The values, record by record.
#' @noRd
read_records <- function(file, offset, width, n, from, bytes, decode = identity) {
  check_extent(file, offset + width * n)
  bytes <- rep_len(bytes, length(from))
  if (width > chunk_bytes) {
    starts <- offset + outer(from, width * (seq_len(n) - 1), "+")
    return(unlist(Map(function(at, n) decode(read_bytes(file, at, n)), starts, bytes)))
  }
  rows <- sequence(bytes, from + 1)
  step <- chunk_bytes %/% width
  values <- NULL
  for (first in seq(0, n - 1, by = step)) {
    count <- min(step, n - first)
    chunk <- read_bytes(file, offset + first * width, count * width)
    dim(chunk) <- c(width, count)
    piece <- decode(as.vector(chunk[rows, ]))
    if (count == n) {
      return(piece)
    }
    # Filling one vector needs half the memory of joining the pieces.
    each <- length(piece) / count
    if (first == 0) values <- vector(typeof(piece), each * n)
    values[(first * each + 1):((first + count) * each)] <- piece
  }
  values
}

#' Describe an array in a file, whose first index runs fastest, without reading it
#' @return List: `size`, and `read(axis, index)`, which reads those positions of one dimension, or
#'   by default everything.
#' @noRd
stored_array <- function(file, offset, size, type, endian = "little") {
  width <- type_width(type)
  check_extent(file, offset + prod(size) * width)
  read <- function(axis = NULL, index = NULL) {
    kept <- replace(size, axis, length(index))
    check_allocation(kept)
    if (is.null(axis) || prod(size) == 0) {
      values <- read_numbers(file, offset, prod(kept), type, endian)
    } else {
      run <- prod(size[seq_len(axis - 1L)]) * width
      values <- read_records(
        file, offset, run * size[axis], prod(size[-seq_len(axis)]), run * (unname(index) - 1), run,
        function(bytes) decode_numbers(bytes, type, endian)
      )
    }
    dim(values) <- kept
    values
  }
  list(size = size, read = read)
}

#' Describe a recording in a file as `stored_array()` does; it may be cut short
#' @param dims Character vector: the order of its dimensions in the file.
#' @noRd
stored_signals <- function(file, offset, size, dims, type, endian = "little") {
  end <- offset + prod(size) * type_width(type)
  slowest <- max(which(size > 1), 1L)
  present <- floor((file$size - offset) / (end - offset) * size[slowest] + 1e-9)
  if (end <= file$size || present < 1) {
    return(stored_array(file, offset, size, type, endian))
  }
  noun <- c(time = "sample", channel = "channel", trial = "trial")[[dims[slowest]]]
  refuse_incomplete(describe_cut(file, end), paste("its first", count_of(present, noun)))
  stored <- stored_array(file, offset, replace(size, slowest, present), type, endian)
  if (noun != "channel") {
    return(stored)
  }
  read <- function(axis, index) {
    check_allocation(replace(size, axis, length(index)), prod(stored$size))
    values <- stored$read(axis, pmin(index, present))
    replace(values, index[slice.index(values, axis)] > present, NA)
  }
  list(size = size, read = read)
}
