# The frame of a FIF file: a chain of big-endian tags (kind, type, size, next, data) in nested
# blocks, which may go on in further files.

fif_kinds <- c(
  file_id = 100, block_start = 104, block_end = 105, role = 115, file_number = 117, file_name = 118,
  rate = 201, channel = 203, comment = 206, first_sample = 208, last_sample = 209, long_name = 258,
  transform = 222, buffer = 300, skip = 301, epochs = 302, vectors = 3415, vector_names = 3417,
  names = 3507, active = 3560, events = 3561, onsets = 3568, ends = 3569, channel_lists = 3801,
  raw_rate = 3803
)

fif_blocks <- list(
  info = 101, raw = c(102, 112), channel = 113, link = 118, shielded = 119, projector = 314,
  bad = 359, events = 361, epochs = c(373, 122), annotations = 3810, metadata = 3811
)

#' Open a file and those in which it goes on
#' @return List of open files, each with its `tags`.
#' @noRd
open_fif <- function(path, frame = parent.frame()) {
  files <- list()
  seen <- character()
  while (!is.null(path)) {
    if (path %in% seen) abort_corrupt("its parts name each other in a circle")
    seen <- c(seen, path)
    file <- open_binary(gunzipped(path, frame = frame), frame)
    file$tags <- fif_tags(file)
    files <- c(files, list(file))
    path <- next_fif_path(file, path, length(files))
  }
  files
}

#' List the tags: each one's `kind`, `type` and `size`, the place of its data, and the kind and
#' the `id` of its `block`. The last may reach beyond the end of a file that was cut short.
#' @noRd
fif_tags <- function(file) {
  if (read_numbers(file, 0, 1, "i4", "big") != fif_kinds[["file_id"]]) {
    abort_corrupt("it does not start as a FIF file does")
  }
  tags <- list()
  open <- matrix(0, 2L)
  at <- 0
  while (at + 20 <= file$size) {
    tag <- readBin(read_bytes(file, at, 20), "integer", 5L, endian = "big")
    if (!isTRUE(tag[1L] > 0L & tag[3L] >= 0L & !anyNA(tag[1:4]) & ncol(open) < 50L)) {
      abort_corrupt("its tag at byte ", big_number(at), " is not valid")
    }
    if (tag[1L] == fif_kinds[["block_start"]]) open <- cbind(c(tag[5L], at), open)
    tags[[length(tags) + 1L]] <- c(tag[1:3], at + 16, open[, 1L])
    if (tag[1L] == fif_kinds[["block_end"]] && ncol(open) > 1L) open <- open[, -1L, drop = FALSE]
    at <- max(at + 16 + tag[3L], if (tag[4L] < 0L) file$size else tag[4L])
  }
  if (ncol(open) > 1L || length(tags) < 2L) {
    refuse_incomplete(describe_cut(file, max(at, file$size) + 20), "the part that is there")
  }
  tags <- as.data.frame(matrix(as.numeric(unlist(tags)), ncol = 6L, byrow = TRUE))
  stats::setNames(tags, c("kind", "type", "size", "at", "block", "id"))
}

#' The rows of the tags of some kinds that lie directly in a block of a kind
#' @noRd
fif_rows <- function(file, kind, block) {
  which(file$tags$kind %in% fif_kinds[kind] & file$tags$block %in% fif_blocks[[block]])
}

fif_contents <- function(file, kind, block) {
  rows <- fif_rows(file, kind, block)
  lapply(rows, function(row) read_bytes(file, file$tags$at[row], file$tags$size[row]))
}

fif_numbers <- function(file, kind, block) {
  type <- fif_type(file$tags$type[fif_rows(file, kind, block)][1L])
  decode_numbers(as.raw(unlist(fif_contents(file, kind, block))), type %||% "i4", "big")
}

fif_texts <- function(file, kind, block) vapply(fif_contents(file, kind, block), decode_text, "")

fif_names <- function(text) {
  gsub("{COLON}", ":", unlist(strsplit(text, ":", fixed = TRUE)), fixed = TRUE)
}

#' The type of number that a tag holds, or `NULL`; bit 30 of its code marks a matrix
#' @noRd
fif_type <- function(code) {
  if ((code %% 2^30) %in% 20:21) abort_complex("Its array")
  switch(as.character(code %% 2^30), "2" = , "16" = "i2", "3" = "i4", "4" = "f4", "5" = "f8")
}

#' The path of the file in which a recording goes on, or `NULL`
#' @param count Whole number: how many parts have been opened.
#' @noRd
next_fif_path <- function(file, path, count) {
  tags <- file$tags
  link <- tags$id[fif_rows(file, "role", "link")[fif_numbers(file, "role", "link") == 2]]
  if (length(link) == 0L) {
    return(NULL)
  }
  file$tags <- tags[tags$id %in% link[1L], ]
  number <- c(fif_numbers(file, "file_number", "link"), count)[1L]
  twin <- renumbered_part(basename(path), number - 1, number)
  name <- file_name(c(fif_texts(file, "file_name", "link"), twin)[1L])
  found <- find_companion(path, name, twin, renumbered_part(name, number, number - 1), FALSE)
  if (is.null(found)) {
    cause <- paste("Its next part,", enumerate(twin), "(or its old name), is not in the folder.")
    refuse_incomplete(cause, "the parts before it", "companion")
  }
  found
}

#' The name of another part: x.fif goes on in x-1.fif, and BIDS's split-01 in split-02
#' @noRd
renumbered_part <- function(name, from, to) {
  split <- regmatches(name, regexec("_split-([0-9]{1,6})", name))[[1L]]
  if (length(split) > 0L) {
    number <- formatC(as.numeric(split[2L]) + to - from, width = nchar(split[2L]), flag = "0")
    return(sub(split[1L], paste0("_split-", number), name, fixed = TRUE))
  }
  stem <- tools::file_path_sans_ext(name)
  if (from > 0) stem <- sub("-[0-9]+$", "", stem)
  paste0(stem, if (to > 0) paste0("-", to), ".", tools::file_ext(name))
}
