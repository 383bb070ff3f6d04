# Reading a text file as lines of UTF-8, a chunk at a time, whatever its encoding and line ends.

#' Apply a function to each chunk of a file's lines
#' @param path String: the file.
#' @param action Function of the lines, whose attribute `numbers` has their line numbers, and
#'   `last` says whether they end the file.
#' @param encoding String, or `NULL` to detect it.
#' @param quiet Flag: whether to take Windows-1252 without a warning.
#' @return List of the results.
#' @noRd
map_lines <- function(path, action, encoding = NULL, quiet = FALSE) {
  file <- open_binary(path)
  coding <- text_coding(read_bytes(file, 0, min(file$size, 400)), encoding)
  offset <- coding$skip
  done <- 0
  results <- list()
  while (offset < file$size) {
    bytes <- whole_lines(file, offset, coding$newline)
    offset <- offset + length(bytes)
    text <- gsub("\r\n?", "\n", recode_text(bytes, coding$name), perl = TRUE, useBytes = TRUE)
    lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1L]]
    legacy <- which(!validUTF8(lines))
    if (!quiet && length(legacy) > 0L) {
      warn(
        "encoding", "Line ", done + legacy[1L], " is not UTF-8, and was read as Windows-1252. If ",
        "names or labels look wrong, give the file's `encoding`."
      )
      quiet <- TRUE
    }
    last <- offset >= file$size
    lines <- structure(repair_utf8(lines), numbers = done + seq_along(lines), last = last)
    results[[length(results) + 1L]] <- action(lines)
    done <- done + length(lines)
  }
  results
}

#' Find the encoding from a byte-order mark, the user, or the zero bytes of UTF-16
#' @return List: the `name` (`NULL` for UTF-8 or a guess), the bytes to `skip`, and the type and
#'   byte order of a character in `newline`.
#' @noRd
text_coding <- function(head, encoding) {
  marks <- list("UTF-8" = c(239, 187, 191), "UTF-16LE" = c(255, 254), "UTF-16BE" = c(254, 255))
  marked <- Filter(function(mark) identical(head[seq_along(mark)], as.raw(mark)), marks)
  zeros <- rowMeans(matrix(head[seq_len(2L * max(length(head) %/% 2L, 1L))] == 0L, 2L))
  lopsided <- length(head) > 1L && abs(diff(zeros)) > 0.5
  wide <- if (lopsided) c("UTF-16BE", "UTF-16LE")[which.max(zeros)]
  if (!is.null(encoding)) check_string(encoding)
  name <- c(names(marked), wide, encoding, "UTF-8")[1L]
  list(
    name = if (name != "UTF-8") name, skip = length(unlist(marked)),
    newline = switch(name, "UTF-16LE" = c("u2", "little"), "UTF-16BE" = c("u2", "big"), "u1")
  )
}

#' Read about a chunk of bytes, up to the end of a line
#' @noRd
whole_lines <- function(file, offset, newline) {
  width <- type_width(newline[1L])
  n <- chunk_bytes / 4
  repeat {
    bytes <- read_bytes(file, offset, min(n, file$size - offset))
    if (offset + n >= file$size) {
      return(bytes)
    }
    find <- function(code) {
      if (width == 1L) {
        return(grepRaw(as.raw(code), bytes, fixed = TRUE, all = TRUE))
      }
      which(decode_numbers(bytes, newline[1L], newline[2L]) == code)
    }
    ends <- find(10L)
    # A CR at the very end may be the first half of a CR LF.
    if (length(ends) == 0L) ends <- setdiff(find(13L), n / width)
    if (length(ends) > 0L) {
      return(bytes[seq_len(max(ends) * width)])
    }
    n <- 4 * n
    if (n > 2^28) abort("limit", "It has a line of over 256 MB, so it is not a text table.")
  }
}

recode_text <- function(bytes, encoding) {
  if (!is.null(encoding)) {
    bytes <- tryCatch(
      iconv(list(bytes), encoding, "UTF-8", sub = "?", toRaw = TRUE)[[1L]],
      error = function(condition) abort_argument("encoding", "a name in iconvlist()", encoding)
    )
  }
  if (length(grepRaw(raw(1L), bytes, fixed = TRUE)) > 0L) bytes <- bytes[bytes != 0L]
  rawToChar(bytes)
}
