# Text tables as people save them. The first lines settle the separator, the header and the decimal
# mark; the rest is read a chunk at a time, keeping only the columns that are needed.

missing_cells <- c("", "NA", "N/A", "NAN", "-NAN", "#N/A", "NULL", "NONE")

read_table <- function(path, pick, sampling_rate = NULL, time_unit = NULL, columns = NULL,
                       decimal = NULL, encoding = NULL) {
  if (!is.null(decimal)) decimal <- check_choice(check_string(decimal), c(".", ","), "decimal")
  state <- new.env()
  chunks <- map_lines(path, encoding = encoding, function(lines) {
    rows <- table_rows(lines, state)
    if (is.null(state$dialect)) {
      state$dialect <- table_dialect(rows, decimal, columns)
      state$layout <- wanted_layout(state$dialect$layout, pick)
    }
    rows <- rows[rows$line >= state$dialect$first_line, ]
    if (attr(lines, "last")) rows <- without_cut_row(rows, state$dialect)
    state$blank <- c(state$blank, rows$line[which(diff(rows$line) > 1)[1L]] + 1)
    table <- keep_wanted_rows(parse_rows(rows, state$dialect, state$layout), state, pick)
    state$values <- sum(state$values, lengths(table[-length(table)]))
    check_allocation(state$values)
    table
  })
  if (NROW(state$open) > 0L) abort_open_quote(state$open$line[1L])
  if (length(chunks) == 0L) abort_no_rows()
  table <- lapply(seq_along(chunks[[1L]]), function(i) unlist(lapply(chunks, `[[`, i)))
  if (!is.null(state$channels)) suppressWarnings(pick(state$channels))
  if (all(lengths(table) == 0L)) abort_no_rows()
  if (!all(is.na(state$blank)) && !"time" %in% names(state$layout$keys)) {
    warn(
      "blank_row", "Blank rows, such as line ", min(state$blank, na.rm = TRUE), ", were skipped. ",
      "There is no time column, so if they stand for missing samples, write NA in them."
    )
  }
  table <- settle_constants(table, state$layout, state$dialect$decimal)
  table_parts(table, state$layout, pick, sampling_rate, time_unit, state$channels)
}

#' Refuse or drop a last row that lacks cells
#' @noRd
without_cut_row <- function(rows, dialect) {
  last <- nrow(rows)
  found <- split_cells(rows$text[last], dialect$separator)$widths
  if (!isTRUE(found < dialect$width)) {
    return(rows)
  }
  cause <- paste0(
    "Line ", rows$line[last], " has ", count_of(found, "cell"), ", but the table has ",
    dialect$width, ", so the file seems to be cut short."
  )
  refuse_incomplete(cause, "the rows before it", "table")
  rows[-last, ]
}

#' Choose the signals to parse; while some may prove to be metadata, positions mean nothing yet
#' @noRd
wanted_layout <- function(layout, pick) {
  open <- any(layout$signals %in% layout$constant)
  if (!open) layout <- pick_signals(layout, pick)
  layout$wanted <- layout$signals[!open | pick(layout$names[layout$signals], partial = TRUE)]
  layout
}

#' Turn into numbers the columns that were kept as text because they began as constants
#' @param table List of columns, followed by the rows' line numbers.
#' @noRd
settle_constants <- function(table, layout, decimal) {
  lines <- table[[length(table)]]
  for (i in layout$constant) {
    cells <- replace(table[[i]], is.na(table[[i]]), "")
    table[[i]] <- text_to_column(cells, decimal)
    faulty <- i %in% layout$wanted && is.character(table[[i]])
    if (faulty && !i %in% constant_columns(table, i, layout$keys)) {
      table[[i]] <- parse_numbers(cells, decimal, layout$names[i], lines)
    }
  }
  table[-length(table)]
}

#' Read cells as numbers if all are numbers or missing, and otherwise as text
#' @noRd
text_to_column <- function(cells, decimal = ".") {
  kinds <- unique(cells)
  values <- suppressWarnings(as.numeric(if (decimal == ",") chartr(",", ".", kinds) else kinds))
  # Identifiers such as "007" are names, and "none" among words is a word.
  if (any(is.na(values) & !is_missing_cell(kinds) | grepl("^0[0-9x]", kinds))) {
    values <- replace(kinds, toupper(kinds) %in% c("", "NA", "N/A"), NA)
  }
  values[match(cells, kinds)]
}

abort_no_rows <- function() abort("empty", "It has no rows of numbers.")

abort_open_quote <- function(line) {
  abort("table", "A quotation mark in line ", line, " is never closed. Close or remove it.")
}

#' Join lines that a quoted line break splits, and drop rows that hold nothing
#' @param state Environment. `open` carries an unfinished row to the next chunk.
#' @return Data frame: each row's `text` and first `line`.
#' @noRd
table_rows <- function(lines, state) {
  if (NROW(state$open) > 1000L) abort_open_quote(state$open$line[1L])
  text <- c(state$open$text, lines)
  line <- c(state$open$line, attr(lines, "numbers"))
  quoted <- grepl("\"", text, fixed = TRUE)
  odd <- quoted
  odd[quoted] <- nchar(gsub("[^\"]+", "", text[quoted], perl = TRUE)) %% 2L == 1L
  inside <- cumsum(odd) %% 2L == 1L
  closed <- seq_along(text) <= max(0L, which(!inside))
  state$open <- data.frame(text = text[!closed], line = line[!closed])
  first <- !c(FALSE, inside)[seq_along(text)] & closed
  if (any(inside[closed])) {
    text[first] <- vapply(split(text[closed], cumsum(first)[closed]), paste, "", collapse = "\n")
  }
  kept <- first & !grepl("^([\\s,;|\"]*|```.*|[#%]([ #%].*)?|%[^,;|\t]*)$", text, perl = TRUE)
  data.frame(text = text[kept], line = line[kept])
}

#' Split rows into cells
#' @return List: all the `cells`, and each row's count of them in `widths`.
#' @noRd
split_cells <- function(text, separator) {
  if (separator == " ") text <- gsub("[ \t]+", " ", trimws(text), perl = TRUE)
  if (any(grepl("\"", text, fixed = TRUE))) {
    # Mark the separators that are outside quotes.
    outside <- paste0("\"[^\"]*\"(*SKIP)(*FAIL)|[", separator, "]")
    text <- gsub(outside, "\037", text, perl = TRUE)
    separator <- "\037"
  }
  rows <- strsplit(paste0(text, separator, recycle0 = TRUE), separator, fixed = TRUE)
  list(cells = as.character(unlist(rows)), widths = lengths(rows))
}

clean_cells <- function(cells) {
  untidy <- grepl("^[\\s\"]|\\s$", cells, perl = TRUE)
  inner <- sub("(?s)^\"(.*)\"$", "\\1", trimws(cells[untidy]), perl = TRUE)
  replace(cells, untidy, trimws(gsub("\"\"", "\"", inner, fixed = TRUE)))
}

is_missing_cell <- function(cells) nchar(cells) <= 4L & toupper(cells) %in% missing_cells

# Loose on purpose: a cell such as "(1,234.5)" must count as a bad number and not as a label.
looks_numeric <- function(cells) {
  grepl("^[-+\u2212(]?[.,]?[0-9][-+0-9.,eE :'\u00a0\u202f)TZ]*$|^[-+]?[Ii]nf", cells)
}

most_common <- function(x) unique(x)[which.max(tabulate(match(x, unique(x))))]

# As R and MATLAB write them, 1+2i, and as NumPy does, (1+2j).
looks_complex <- function(cells) {
  grepl("^[(]?[-+]?[0-9.]+(e[-+]?[0-9]+)? ?[-+] ?[0-9.]+(e[-+]?[0-9]+)?[ij][)]?$", cells, TRUE)
}

detect_separator <- function(text) {
  for (separator in c("\t", ";", "|", ",", " ")) {
    if (mean(split_cells(text, separator)$widths > 1L) > 0.5) {
      return(separator)
    }
  }
  ","
}

#' Work out how a table is written, from its first rows
#' @return List: the `separator`, the `width` in cells, the data's `first_line`, the `decimal` mark,
#'   and the `layout`.
#' @noRd
table_dialect <- function(rows, decimal, columns) {
  rows <- utils::head(rows, 400L)
  if (nrow(rows) < 2L) abort_no_rows()
  late <- seq_len(nrow(rows)) > nrow(rows) / 2
  separator <- detect_separator(rows$text[late])
  split <- split_cells(rows$text, separator)
  width <- most_common(split$widths[late])
  cells <- split(clean_cells(split$cells), rep(seq_len(nrow(rows)), split$widths))
  body <- do.call(rbind, cells[late & split$widths == width])
  numbers <- array(looks_numeric(body), dim(body))
  text <- colSums(!numbers & !is_missing_cell(body)) > colSums(numbers)
  complex <- text & colMeans(array(looks_complex(body), dim(body))) > 0.5
  if (all(complex)) abort_complex("Each of its columns")
  if (!any(numbers)) abort_no_rows()
  header <- find_header(cells, width, colSums(numbers) > 0 & !text, rows$line)
  # A marker column can be empty in these rows and hold words further down.
  text <- text | (colSums(numbers) == 0 & is_trigger_name(header$names))
  counters <- is_row_counter(header$names, asplit(body, 2L))
  known <- asplit(replace(body, is_missing_cell(body), NA), 2L)
  layout <- table_layout(header$names, text, columns, header$units, counters, complex, known)
  list(
    separator = separator, width = width, first_line = header$first_line, layout = layout,
    decimal = decimal %||% detect_decimal(body[, measured_columns(layout, layout$signals)])
  )
}

measured_columns <- function(layout, signals) {
  c(signals, layout$keys[names(layout$keys) %in% c("time", "value")])
}

#' Find the row of names, a row of units below it, and the line at which the data start
#' @param cells List: the cells of each of the first rows.
#' @param numeric Logical vector: the columns that hold numbers.
#' @noRd
find_header <- function(cells, width, numeric, lines) {
  is_data <- function(row) {
    length(row) == width && any(looks_numeric(row[numeric])) &&
      all(looks_numeric(row[numeric]) | is_missing_cell(row[numeric]))
  }
  first <- Position(is_data, cells, nomatch = length(cells))
  # pandas names the columns of a bare array 0, 1, 2 and so on.
  if (identical(setdiff(cells[[1L]], ""), as.character(seq_len(sum(nzchar(cells[[1L]]))) - 1L))) {
    first <- max(first, 2L)
  }
  if (first == 1L) {
    inform("columns", "The table has no header, so every column of numbers is a channel.")
    return(list(names = paste0("ch", seq_len(width)), first_line = lines[1L]))
  }
  above <- cells[seq_len(first - 1L)]
  # A spreadsheet pads titles to the table's width, so the header is the fullest row, and of equally
  # full rows the one that names most keys.
  filled <- vapply(above, function(row) sum(nzchar(row)) >= max(sum(numeric) - 1, 1), NA)
  keys <- vapply(above, function(row) sum(has_role(row) & !is_unit(row)), 0L)
  worded <- vapply(above, function(row) !all(is_unit(row) | looks_numeric(row)), NA)
  at <- order(filled, keys, worded, seq_along(above), decreasing = TRUE)[1L]
  units <- cells[[at + 1L]]
  has_units <- at + 1L < first && !any(looks_numeric(units))
  list(
    names = header_names(cells[[at]], cells[[first]], lines[c(at, first)]),
    units = if (has_units) gsub("[][()]", "", units[seq_len(width)]),
    first_line = lines[at + 1L + has_units]
  )
}

is_unit <- function(cells) {
  cells <- plain_names(cells)
  !nzchar(cells) | !is.na(microvolts_in(cells)) | has_role(cells, time_unit_patterns)
}

header_names <- function(names, row, lines) {
  if (length(names) == length(row) - 1L && row[1L] == "1" && nzchar(row[length(row)])) {
    # write.table() gives the row numbers no name.
    names <- c("", names)
  }
  width <- length(row)
  if (any(nzchar(names[-seq_len(width)])) || any(nzchar(row[-seq_along(names)]))) {
    abort_ragged(lines[2L], width, paste("the header in line", lines[1L]), length(names))
  }
  c(names, character(width))[seq_len(width)]
}

abort_ragged <- function(line, found, other, width) {
  abort(
    "table", "Line ", line, " has ", count_of(found, "cell"), ", but ", other, " has ", width, ". ",
    "The file may be cut short, or have separators inside cells that are not quoted."
  )
}

detect_decimal <- function(cells) {
  commas <- grep("^[^.]*,[^.]*$", cells[looks_numeric(cells)], value = TRUE)
  if (length(commas) <= sum(grepl(".", cells, fixed = TRUE))) {
    return(".")
  }
  if (all(grepl("^-?[1-9][0-9]{0,2},[0-9]{3}$", commas))) {
    abort(
      "table", "In ", enumerate(commas[1L]), " the comma could mark decimals or thousands. Give ",
      "decimal = \",\", or save the numbers without thousands separators."
    )
  }
  ","
}

#' Turn rows into a list of columns, with `NULL` for those that are not needed, and their lines
#' @noRd
parse_rows <- function(rows, dialect, layout) {
  cells <- cell_matrix(rows, dialect)
  measured <- setdiff(measured_columns(layout, layout$wanted), layout$constant)
  table <- vector("list", dialect$width)
  for (i in setdiff(c(layout$keys, layout$markers, layout$subjects, layout$constant), measured)) {
    table[[i]] <- parse_labels(cells[i, ], i %in% layout$markers)
  }
  for (i in measured) {
    table[[i]] <- parse_numbers(cells[i, ], dialect$decimal, layout$names[i], rows$line)
  }
  c(table, list(rows$line))
}

#' Split rows into a matrix of cells, with a column for each row
#' @noRd
cell_matrix <- function(rows, dialect) {
  split <- split_cells(rows$text, dialect$separator)
  ragged <- which(split$widths != dialect$width)[1L]
  if (!is.na(ragged)) {
    abort_ragged(rows$line[ragged], split$widths[ragged], "the table", dialect$width)
  }
  matrix(split$cells, dialect$width)
}

parse_labels <- function(cells, marker) {
  kinds <- unique(cells)
  labels <- sub("^(-?[0-9]+)[.,]0+$", "\\1", clean_cells(kinds))
  labels[if (marker) is_missing_cell(labels) else labels %in% c("", "NA")] <- NA
  labels[match(cells, kinds)]
}

parse_numbers <- function(cells, decimal, column, lines) {
  # Swapping the marks makes a stray point as unreadable as a stray comma is otherwise.
  read <- function(text) {
    suppressWarnings(as.numeric(if (decimal == ",") chartr(",.", ".,", text) else text))
  }
  values <- read(cells)
  again <- which(is.na(values))
  cells <- clean_cells(cells[again])
  values[again] <- read(gsub("\u2212", "-", cells, fixed = TRUE))
  dated <- grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9:]{8}([.][0-9]+)?Z?$", cells)
  values[again[dated]] <- as.numeric(
    as.POSIXct(chartr("T", " ", cells[dated]), "UTC", format = "%Y-%m-%d %H:%M:%OS")
  )
  clock <- grepl("^[0-9]+:[0-9]{2}(:[0-9]{2}|(:[0-9]{2})?[.,][0-9]+)$", cells)
  values[again[clock]] <- clock_seconds(cells[clock])
  bad <- which(is.na(values[again]) & !is_missing_cell(cells))[1L]
  if (!is.na(bad)) {
    abort(
      "table", "Line ", lines[again[bad]], " has ", enumerate(strtrim(cells[bad], 40L)),
      " in column ", enumerate(column), ", which is not a plain number with the decimal mark \"",
      decimal, "\". Correct it, empty it to mark it as missing, give `decimal`, or name only ",
      "other columns in `channels`. Thousands separators are not read."
    )
  }
  values
}

#' The seconds in times such as "10:15:02.004", or "15:02.004" as a spreadsheet shortens them
#' @noRd
clock_seconds <- function(cells) {
  fields <- lapply(strsplit(chartr(",", ".", cells), ":", fixed = TRUE), as.numeric)
  vapply(fields, function(parts) sum(rev(parts) * 60^(seq_along(parts) - 1)), 0)
}

#' Drop the rows of a long table whose channels are not wanted, and note the channels met
#' @noRd
keep_wanted_rows <- function(table, state, pick) {
  if (!"channel" %in% names(state$layout$keys)) {
    return(table)
  }
  channel <- table[[state$layout$keys[["channel"]]]]
  state$channels <- union(state$channels, channel[!is.na(channel)])
  lapply(table, `[`, is.na(channel) | pick(channel, partial = TRUE))
}
