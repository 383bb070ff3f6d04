# MNE's -epo.fif: a chain of big-endian tags (kind, type, size, next, data) in nested blocks.

fif_kinds <- c(
  file_id = 100, block_start = 104, block_end = 105, role = 115, file_name = 118, rate = 201,
  channel = 203, comment = 206, first_sample = 208, long_name = 258, epochs = 302, names = 3507,
  events = 3561
)
fif_blocks <- c(info = 101, channel = 113, link = 118, bad = 359, events = 361, epochs = 373)

read_fif <- function(path, pick) {
  pieces <- list()
  seen <- character()
  # MNE splits large recordings over files, each of which names the next.
  while (!is.null(path)) {
    if (path %in% seen) abort_corrupt("its parts name each other in a circle")
    seen <- c(seen, path)
    piece <- read_fif_part(path, pick, quiet = length(pieces) > 0L)
    pieces <- c(pieces, list(piece))
    check_allocation(sum(vapply(pieces, function(piece) length(piece$data), 0)))
    path <- if (!is.null(piece$following)) {
      name <- piece$following
      find_companion(path, name, name, basename(path)) %||% abort_no_companion(name)
    }
  }
  parts <- pieces[[1L]]
  field <- function(name) unlist(lapply(pieces, `[[`, name))
  parts$condition <- field("condition")
  if (length(pieces) > 1L) {
    size <- dim(parts$data)[1:2]
    if (!all(vapply(pieces, function(piece) identical(dim(piece$data)[1:2], size), NA))) {
      abort_corrupt("its parts differ in shape")
    }
    parts$data <- array(field("data"), c(size, length(parts$condition)), dimnames(parts$data))
  }
  trials <- seq_along(parts$condition)
  parts$events <- new_events(trials, numeric(length(trials)), parts$condition)
  parts[names(parts) != "following"]
}

read_fif_part <- function(path, pick, quiet) {
  file <- open_binary(path)
  tags <- fif_tags(file)
  # The data of each tag of a kind that lies directly in a block of a kind.
  contents <- function(kind, block) {
    rows <- which(tags$kind == fif_kinds[[kind]] & tags$block == fif_blocks[[block]])
    lapply(rows, function(row) read_bytes(file, tags$at[row], tags$size[row]))
  }
  numbers <- function(kind, block, type = "i4") {
    decode_numbers(as.raw(unlist(contents(kind, block))), type, "big")
  }
  texts <- function(kind, block) vapply(contents(kind, block), decode_text, "")
  stored <- fif_epochs(file, tags)
  channels <- fif_channels(contents("channel", "info"), texts("long_name", "channel"))
  labels <- fif_labels(numbers("events", "events"), texts("comment", "events"))
  if (stored$size[2L] != nrow(channels) || stored$size[3L] != length(labels)) {
    abort_corrupt("its data do not fit its channels and events")
  }
  index <- pick(channels$name)
  bad <- channels$name[index] %in% unlist(strsplit(texts("names", "bad"), ":", fixed = TRUE))
  if (any(bad) && !quiet) {
    warn(
      "bad_channel", "The file marks ", enumerate(names(index)[bad]), " as bad. Use `channels` ",
      "to leave bad channels out."
    )
  }
  rate <- stated_rate(numbers("rate", "info", "f4"))
  gain <- stated_number(channels$gain[index], "a channel's calibration", size = length(index))
  c(
    calibrate(read_channels(stored, array_dims, index), channels$unit[index], gain),
    list(
      sampling_rate = rate, condition = labels, triggers = which(channels$trigger[index]),
      start = stated_number(numbers("first_sample", "epochs"), "the first sample") / rate,
      following = if (identical(numbers("role", "link"), 2)) texts("file_name", "link")[1L]
    )
  )
}

#' List the tags: each one's `kind`, `type`, `size`, the place of its data and its `block`'s kind
#' @noRd
fif_tags <- function(file) {
  if (read_numbers(file, 0, 1, "i4", "big") != fif_kinds[["file_id"]]) {
    abort_corrupt("it does not start as an uncompressed FIF file does")
  }
  tags <- list()
  blocks <- 0
  at <- 0
  while (at < file$size) {
    tag <- read_numbers(file, at, 4, "i4", "big")
    end <- at + 16 + stated_count(tag[3L], "a tag's size", 0)
    check_extent(file, end)
    if (tag[1L] == fif_kinds[["block_start"]]) {
      blocks <- c(read_numbers(file, at + 16, 1, "i4", "big"), blocks)
    }
    tags[[length(tags) + 1L]] <- c(tag[1:3], at + 16, blocks[1L])
    if (tag[1L] == fif_kinds[["block_end"]] && length(blocks) > 1L) blocks <- blocks[-1L]
    at <- if (tag[4L] < 0) file$size else max(end, tag[4L])
  }
  if (length(blocks) > 1L) check_extent(file, file$size + 20)
  stats::setNames(as.data.frame(do.call(rbind, tags)), c("kind", "type", "size", "at", "block"))
}

fif_epochs <- function(file, tags) {
  tag <- tags[tags$kind == fif_kinds[["epochs"]] & tags$block == fif_blocks[["epochs"]], ]
  # Bit 30 of the type marks a matrix, whose dimensions and their number follow its values.
  type <- c("f4", "f8")[match(tag$type - 2^30, 4:5)]
  if (length(type) != 1L || is.na(type)) {
    abort(
      "unsupported", "It holds no real-valued epochs. In MNE, cut raw data with mne.Epochs() and ",
      "save those, or export the recording as EDF or BrainVision."
    )
  }
  size <- read_numbers(file, tag$at + tag$size - 16, 3, "i4", "big")
  if (any(size < 1) || prod(size) * type_width(type) != tag$size - 16) {
    abort_corrupt("the size of its data does not fit their dimensions")
  }
  stored_array(file, tag$at, size, type, "big")
}

fif_channels <- function(records, long_names) {
  if (length(records) == 0L || any(lengths(records) != 96L)) {
    abort_corrupt("its channels are not described")
  }
  records <- matrix(unlist(records), 96L)
  field <- function(at, type) decode_numbers(as.vector(records[at + 1:4, ]), type, "big")
  trigger <- field(8L, "i4") == 3
  units <- c("V", "T", "T/m")[match(field(72L, "i4"), c(107, 112, 201))]
  # A record has room for 15 characters; if any name is longer, all are given again.
  names <- apply(records[81:96, , drop = FALSE], 2L, decode_text)
  data.frame(
    name = if (length(long_names) == length(names)) long_names else names,
    gain = field(16L, "f4"), unit = replace(units, trigger, NA), trigger = trigger
  )
}

#' Name each trial's event
#' @param events Numbers: for each event its sample, the previous code and the code.
#' @param mapping String such as `"left:1;right:2"`.
#' @noRd
fif_labels <- function(events, mapping) {
  codes <- as_labels(events[seq_along(events) %% 3L == 0L])
  pairs <- unlist(strsplit(mapping, ";", fixed = TRUE))
  labels <- sub(":[^:]*$", "", pairs)[match(codes, sub(".*:", "", pairs))]
  ifelse(is.na(labels), codes, labels)
}
