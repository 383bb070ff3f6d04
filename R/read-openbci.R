# The text files of the OpenBCI GUI: comments that start with %, since version 5 a row of names, and
# then rows of a packet counter, the channels in microvolts, and the board's other inputs.

is_openbci <- function(path) {
  file <- open_binary(path)
  bytes <- read_bytes(file, 0, min(file$size, 40))
  length(grepRaw("%OpenBCI", bytes[bytes != 0L], fixed = TRUE)) > 0L
}

read_openbci <- function(path, pick, encoding = NULL) {
  layout <- NULL
  total <- 0
  chunks <- map_lines(path, encoding = encoding, function(lines) {
    comment <- grepl("^\"?%", lines, perl = TRUE)
    rows <- data.frame(text = as.vector(lines), line = attr(lines, "numbers"))
    rows <- rows[!comment & grepl("[0-9]", lines, perl = TRUE), ]
    layout <<- layout %||% openbci_layout(lines[comment], rows, pick)
    rows <- rows[rows$text != layout$header, ]
    if (attr(lines, "last")) rows <- without_cut_row(rows, layout)
    total <<- total + nrow(rows) * length(layout$index)
    check_allocation(total)
    openbci_rows(rows, layout)
  })
  values <- do.call(rbind, chunks)
  position <- openbci_positions(values[, 1L])
  size <- c(max(position), length(layout$index), 1)
  check_allocation(size, total)
  data <- array(NA_real_, size, list(NULL, names(layout$index), NULL))
  data[position, , 1L] <- values[, 1L + seq_along(layout$index)]
  parts <- c(calibrate(data, "uV"), list(sampling_rate = layout$rate, start = 0))
  markers <- lapply(seq_along(layout$markers), function(i) values[, 1L + size[2L] + i])
  place <- function(i, at) event_places(position[at] - 1, parts)
  parts$events <- trigger_events(stats::setNames(markers, layout$names[layout$markers]), 0, place)
  parts
}

#' Work out the columns from the comments and the first rows
#' @return List: the `rate`, `separator`, `decimal` mark, `width` and `header` line; the columns'
#'   `names`; the `index` of the wanted channels, and the columns of the `markers`.
#' @noRd
openbci_layout <- function(comments, rows, pick) {
  stated <- function(key) {
    found <- grep(paste0("%", key, " *="), comments, value = TRUE, ignore.case = TRUE)
    if (length(found) > 0L) sub("^[^=]*= *([0-9]+([.][0-9]+)?).*", "\\1", found[1L])
  }
  rate <- stated_rate(stated("Sample Rate"))
  text <- utils::head(rows$text, 100L)
  header <- if (grepl("^\"?Sample ?Index", text[1L], ignore.case = TRUE)) text[1L] else ""
  text <- text[text != header]
  if (length(text) < 2L) abort_no_rows()
  # Where the decimal mark is a comma, only the space tells it from a separator.
  separator <- if (grepl("^[0-9.,]+, ", text[1L])) ", " else detect_separator(text)
  cells <- split_cells(text, separator)
  width <- most_common(cells$widths)
  # Version 3 does not count its channels, but the boards have 4, 8 or 16.
  boards <- c(4, 8, 16)
  n <- stated_count(stated("Number of channels") %||% max(boards[boards < width], 4), "a count")
  if (n >= width) abort_corrupt("its rows have no room for ", count_of(n, "channel"))
  names <- c("index", paste0("ch", seq_len(width - 1L)))
  if (nzchar(header)) {
    names <- clean_cells(split_cells(header, detect_separator(header))$cells)[seq_len(width)]
  }
  signals <- matrix(cells$cells[rep(cells$widths == width, cells$widths)], width)[1L + seq_len(n), ]
  list(
    rate = rate, separator = separator, width = width, header = header, names = names,
    decimal = if (any(grepl(",", signals, fixed = TRUE))) "," else ".",
    index = pick(names[1L + seq_len(n)]), markers = grep("^(Marker|Digital)", names)
  )
}

#' A matrix of the counter, the wanted channels and the markers
#' @noRd
openbci_rows <- function(rows, layout) {
  columns <- c(1L, 1L + layout$index, layout$markers)
  # scan() makes no string of each cell. Whatever it cannot take is read, or refused, cell by cell.
  values <- tryCatch(error = function(e) NULL, warning = function(w) NULL, scan(
    text = rows$text, what = replace(vector("list", layout$width), columns, 0),
    sep = substr(layout$separator, 1L, 1L), multi.line = FALSE, quiet = TRUE
  )[columns])
  if (length(values[[1L]]) != nrow(rows) || layout$decimal == ",") {
    cells <- cell_matrix(rows, layout)
    values <- lapply(columns, function(i) {
      parse_numbers(cells[i, ], layout$decimal, layout$names[i], rows$line)
    })
  }
  matrix(unlist(values, use.names = FALSE), ncol = length(columns))
}

#' Each row's sample; packets that the radio lost leave a gap
#' @param counter Numbers that rise and start again. Some boards count in twos, and some give two
#'   samples one number.
#' @noRd
openbci_positions <- function(counter) {
  counter <- stated_count(counter, "a sample index", 0, length(counter))
  steps <- diff(counter)
  usual <- c(most_common(steps[steps > 0]), 1)[1L]
  period <- if (max(counter) %in% 201:255) 256 else max(counter) + usual - min(counter)
  steps <- steps %% period
  samples <- round(sum(steps <= usual) / max(sum(steps == usual), 1))
  lost <- pmax(round(steps / usual) - 1, 0) * max(samples, 1)
  if (any(lost > 0)) {
    inform(
      "gap", "The sample index jumps ", count_of(sum(lost > 0), "time"), ". The ",
      count_of(sum(lost), "lost sample"), " became NA."
    )
  }
  cumsum(c(1, 1 + lost))
}
