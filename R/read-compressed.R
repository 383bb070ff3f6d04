# Gzipped files and zip archives. They are unpacked into the temporary folder a chunk at a time, so
# that the readers can seek in them and memory stays small.

gzip_header <- as.raw(c(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3))

write_chunks <- function(path, producer) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  producer(function(bytes) writeBin(bytes, connection))
}

#' Give some bytes of a file to `write`, a chunk at a time
#' @noRd
copy_bytes <- function(file, offset, n, write, step = chunk_bytes) {
  for (from in step * (seq_len(ceiling(n / step)) - 1)) {
    write(read_bytes(file, offset + from, min(step, n - from)))
  }
}

#' A path in a new temporary folder, which lasts until `frame` ends
#' @noRd
scratch_path <- function(name, frame = parent.frame()) {
  folder <- tempfile("unpacked")
  dir.create(folder)
  on_leaving(frame, function() unlink(folder, recursive = TRUE))
  file.path(folder, name)
}

#' Refuse to unpack more than a recording can need
#' @param bytes,packed Numbers: the sizes after and before unpacking.
#' @noRd
check_unpacked_size <- function(bytes, packed) {
  if (bytes > max(2^25, min(16 * max_values(), 200 * packed))) {
    abort(
      "limit", "Its ", big_number(packed), " bytes unpack to over ", big_number(bytes - 1),
      ". If it is a recording all the same, save it without compression."
    )
  }
}

#' Give a gzipped file's content to `write`, a chunk at a time
#' @param most Number: the bytes beyond which the stream is faulty.
#' @return The number of bytes, or `NA` if the stream is faulty. One that ends early passes.
#' @noRd
inflate <- function(path, write, most = Inf) {
  stream <- gzfile(path, "rb")
  on.exit(close(stream))
  size <- 0
  repeat {
    bytes <- tryCatch(readBin(stream, "raw", 2^20), warning = identity, error = identity)
    if (!is.raw(bytes) || size + length(bytes) > most) {
      return(NA)
    }
    if (length(bytes) == 0L) break
    size <- size + length(bytes)
    if (most == Inf) check_unpacked_size(size, file.size(path))
    write(bytes)
  }
  size
}

#' The path of a file's content: its own, or that of an unpacked copy if it is gzipped
#' @param text Flag: whether it holds lines, of which one that is cut short must not be read.
#' @noRd
gunzipped <- function(path, text = FALSE, frame = parent.frame()) {
  file <- open_binary(path)
  if (file$size < 3 || !identical(read_bytes(file, 0, 3), gzip_header[1:3])) {
    return(path)
  }
  copy <- scratch_path(sub("(.)[.]gz$", "\\1", basename(path), ignore.case = TRUE), frame)
  size <- write_chunks(copy, function(write) inflate(path, write))
  if (is.na(size) || size == 0) abort_corrupt("its compressed data are faulty or empty")
  if (!is_whole_gzip(file, size)) {
    refuse_incomplete("Its compressed data are cut short.", "the part that is there")
    if (text) drop_last_line(copy)
  }
  copy
}

#' Whether a gzipped file that unpacks to `size` bytes has its end
#' @noRd
is_whole_gzip <- function(file, size) {
  if (read_numbers(file, file$size - 4, 1, "u4") == size %% 2^32) {
    return(TRUE)
  }
  # A file of several streams states only its last one's size. If it is whole, one more can follow.
  path <- scratch_path("longer.gz")
  write_chunks(path, function(write) copy_bytes(file, 0, file$size, write))
  more <- gzfile(path, "ab")
  writeBin(raw(1000L), more)
  close(more)
  isTRUE(inflate(path, identity) == size + 1000)
}

drop_last_line <- function(path) {
  file <- open_binary(path)
  from <- max(file$size - chunk_bytes, 0)
  end <- from + max(which(read_bytes(file, from, file$size - from) == 10L), 0)
  shorter <- scratch_path("shorter")
  write_chunks(shorter, function(write) copy_bytes(file, 0, end, write))
  file.copy(shorter, path, overwrite = TRUE)
}

#' List a zip archive
#'
#' R's own `unzip()` neither bounds what it writes nor reports a failed checksum.
#' @return List with each member's `name`, `method`, `checksum`, `size`, `packed` size and place.
#' @noRd
zip_members <- function(file) {
  if (!identical(read_bytes(file, 0, 2), charToRaw("PK"))) abort_corrupt("it is no zip archive")
  from <- max(file$size - 66000, 0)
  ending <- read_bytes(file, from, file$size - from)
  find <- function(a, b) grepRaw(as.raw(c(80, 75, a, b)), ending, fixed = TRUE, all = TRUE) - 1
  if (length(find(5, 6)) == 0L) {
    abort("truncated", "It is cut short: its list of contents is missing. Copy or export it again.")
  }
  end <- max(find(5, 6))
  count <- read_numbers(file, from + end + 10, 1, "u2")
  at <- read_numbers(file, from + end + 16, 1, "u4")
  # Large archives state the place in a second, wider record.
  if ((end - 76) %in% find(6, 6)) at <- read_numbers(file, from + end - 28, 1, "u8")
  if (count > 1e4) abort("limit", "It holds over 10,000 files. Save the recording on its own.")
  members <- vector("list", count)
  for (i in seq_len(count)) {
    members[[i]] <- zip_member(file, at)
    at <- members[[i]]$following
  }
  check_unpacked_size(sum(vapply(members, `[[`, 0, "size")), file$size)
  if (sum(vapply(members, `[[`, 0, "packed")) > file$size) abort_corrupt("its members overlap")
  members
}

zip_member <- function(file, at) {
  entry <- read_bytes(file, at, 46)
  if (!identical(entry[1:4], as.raw(c(80, 75, 1, 2)))) abort_corrupt("its contents are not listed")
  widths <- decode_numbers(entry[29:34], "u2")
  places <- decode_numbers(entry[c(25:28, 21:24, 43:46)], "u4")
  # What does not fit in 32 bits follows the name.
  wide <- which(places == 2^32 - 1)
  places[wide] <- read_numbers(file, at + 50 + widths[1L], length(wide), "u8")
  list(
    name = decode_text(read_bytes(file, at + 46, widths[1L])), checksum = entry[17:20],
    method = decode_numbers(entry[11:12], "u2"), size = places[1L], packed = places[2L],
    at = places[3L], following = at + 46 + sum(widths)
  )
}

#' Give the content of an archive's member to `write`, a chunk at a time
#'
#' The member is wrapped as a gzipped file, which has the same compression and the same checksum.
#' @noRd
unzip_member <- function(file, member, write) {
  if (!member$method %in% c(0, 8)) {
    abort("unsupported", "It is compressed in an unusual way. Save it again as it comes.")
  }
  at <- member$at + 30 + sum(read_numbers(file, member$at + 26, 2, "u2"))
  check_extent(file, at + member$packed)
  digits <- function(x, n) as.raw(x %/% 256^(seq_len(n) - 1) %% 256)
  path <- scratch_path("member.gz")
  write_chunks(path, function(copy) {
    plain_block <- function(bytes, last = 0) {
      copy(c(as.raw(last), digits(length(bytes), 2), !digits(length(bytes), 2), bytes))
    }
    copy(gzip_header)
    copy_bytes(file, at, member$packed, if (member$method == 8) copy else plain_block, 65535)
    if (member$method == 0) plain_block(raw(), last = 1)
    copy(c(member$checksum, digits(member$size, 4)))
  })
  if (!isTRUE(inflate(path, write, member$size) == member$size)) {
    abort_corrupt(enumerate(member$name), " fails its checksum")
  }
}
