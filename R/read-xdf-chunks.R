# The frame of an XDF file: after "XDF:", chunks of a length, a tag and content, all little-endian.
# Most belong to a stream, whose number starts their content.

xdf_tags <- c(header = 2, samples = 3, offset = 4, footer = 6)

xdf_formats <- c(
  int8 = "i1", int16 = "i2", int32 = "i4", int64 = "i8", float32 = "f4", double64 = "f8",
  string = "string"
)

#' Decode the count at a position: a byte that gives its width, and then its digits
#' @return The count, and the position after it.
#' @noRd
xdf_count <- function(bytes, at) {
  width <- as.integer(bytes[at])
  if (width != 1L && width != 4L && width != 8L) abort_corrupt("a length in it is not valid")
  c(sum(as.integer(bytes[at + seq_len(width)]) * 256^(seq_len(width) - 1L)), at + width + 1)
}

#' List the streams' chunks: each one's `tag` and `stream`, and its content's place and `size`
#' @noRd
xdf_chunks <- function(file) {
  if (file$size < 4 || !identical(read_bytes(file, 0, 4), charToRaw("XDF:"))) {
    abort_corrupt("it does not start as an XDF file does")
  }
  chunks <- list()
  at <- 4
  while (at < file$size) {
    bytes <- read_bytes(file, at, min(15, file$size - at))
    count <- xdf_count(bytes, 1)
    end <- at + count[2L] - 1 + count[1L]
    if (end > file$size) {
      refuse_incomplete(describe_cut(file, end), "the part that is there")
      break
    }
    fields <- as.integer(bytes[count[2L] + 0:5])
    tag <- fields[1L] + 256 * fields[2L]
    if (count[1L] < if (tag %in% xdf_tags) 6 else 2) abort_corrupt("a chunk has no content")
    chunks[[length(chunks) + 1L]] <- c(tag, sum(fields[3:6] * 256^(0:3)), end, count[1L] - 6)
    at <- end
  }
  chunks <- matrix(as.numeric(unlist(chunks)), 4L)
  chunks <- data.frame(
    tag = chunks[1L, ], stream = chunks[2L, ], at = chunks[3L, ] - chunks[4L, ], size = chunks[4L, ]
  )
  chunks[chunks$tag %in% xdf_tags, ]
}

#' Describe the streams that have samples
#' @return List: for each its `name`, `type`, nominal `rate`, `format`, the `count` of its channels,
#'   its header as `xml`, and its `chunks`.
#' @noRd
xdf_streams <- function(file) {
  chunks <- xdf_chunks(file)
  streams <- unname(split(chunks, chunks$stream))
  streams <- Filter(function(own) any(own$tag == xdf_tags[["samples"]] & own$size > 2), streams)
  lapply(streams, function(own) {
    header <- own[own$tag == xdf_tags[["header"]], ]
    if (nrow(header) != 1L || header$size > 2^24) abort_corrupt("a stream has no header of its own")
    xml <- tryCatch(
      suppressWarnings(xml2::read_xml(read_bytes(file, header$at, header$size), options = "NONET")),
      error = function(e) abort_corrupt("a stream's header is not XML")
    )
    field <- function(name) xdf_text(xml, name)
    count <- stated_count(field("channel_count"), "a stream's channel_count")
    check_channel_count(count)
    format <- unname(xdf_formats[field("channel_format")])
    if (is.na(format)) abort_corrupt("a stream's channel_format is not known")
    list(
      name = c(stats::na.omit(field("name")), "stream")[1L], type = field("type"), count = count,
      rate = stated_number(field("nominal_srate"), "a stream's nominal_srate", 0), format = format,
      xml = xml, chunks = own
    )
  })
}

xdf_text <- function(nodes, path) xml2::xml_text(xml2::xml_find_first(nodes, path), trim = TRUE)

#' Read a stream
#' @param index Positions of the wanted channels.
#' @return List: each sample's `time` on the stream's own clock, and the `values` as a matrix of
#'   samples x channels.
#' @noRd
xdf_samples <- function(file, stream, index = seq_len(stream$count)) {
  chunks <- stream$chunks[stream$chunks$tag == xdf_tags[["samples"]], ]
  text <- stream$format == "string"
  least <- 1 + stream$count * if (text) 2 else type_width(stream$format)
  # Each sample may have 8 bytes of a stamp too.
  check_allocation(c(sum(chunks$size) %/% (least + 8), length(index)))
  pieces <- Map(function(at, size) {
    if (size > 2^30) abort("limit", "It has a chunk of over 1 GB.")
    bytes <- read_bytes(file, at, size)
    head <- xdf_count(bytes, 1)
    if (head[1L] * least > size) abort_corrupt("a chunk is too short for its samples")
    (if (text) xdf_strings else xdf_numbers)(bytes, head[1L], head[2L], stream, index)
  }, chunks$at, chunks$size)
  time <- unlist(lapply(pieces, `[[`, "time"))
  # A sample without a stamp follows the one before it at the nominal rate.
  stamped <- cummax(seq_along(time) * !is.na(time))
  since <- if (stream$rate > 0) (seq_along(time) - stamped) / stream$rate else 0
  values <- unlist(lapply(pieces, `[[`, "values"))
  list(
    time = c(0, time)[stamped + 1] + since,
    values = matrix(values %||% numeric(), ncol = length(index), byrow = TRUE)
  )
}

#' The stamps of the samples that start at some positions; `NA` where the first byte says none
#' @noRd
xdf_stamps <- function(bytes, starts) {
  widths <- as.integer(bytes[starts])
  if (!all(widths %in% c(0L, 8L))) abort_corrupt("a sample's time stamp is not valid")
  stamps <- decode_numbers(bytes[outer(1:8, starts[widths == 8L], "+")], "f8")
  if (!all(is.finite(stamps))) abort_corrupt("a sample's time stamp is not a number")
  replace(rep(NA_real_, length(starts)), widths == 8L, stamps)
}

#' Decode the `n` samples of a chunk, from the position `at`
#' @noRd
xdf_numbers <- function(bytes, n, at, stream, index) {
  width <- type_width(stream$format)
  step <- 1 + stream$count * width
  starts <- numeric(n)
  for (i in seq_len(n)) {
    starts[i] <- at
    at <- at + step + as.integer(bytes[at])
  }
  if (at != length(bytes) + 1) abort_corrupt("a chunk does not fit its samples")
  wanted <- sequence(rep(width, length(index)), (index - 1) * width + 1)
  values <- bytes[outer(wanted, starts + as.integer(bytes[starts]), "+")]
  list(time = xdf_stamps(bytes, starts), values = decode_numbers(values, stream$format))
}

xdf_strings <- function(bytes, n, at, stream, index) {
  starts <- numeric(n)
  values <- matrix("", stream$count, n)
  for (i in seq_len(n)) {
    starts[i] <- at
    at <- at + 1 + as.integer(bytes[at])
    for (channel in seq_len(stream$count)) {
      count <- xdf_count(bytes, at)
      at <- sum(count)
      if (at > length(bytes) + 1) abort_corrupt("a chunk does not fit its samples")
      values[channel, i] <- decode_text(bytes[count[2L] - 1 + seq_len(count[1L])])
    }
  }
  list(time = xdf_stamps(bytes, starts), values = values[index, ])
}
