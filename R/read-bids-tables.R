# BIDS's tables, such as events.tsv, as the standard writes them and as spreadsheets save them.

#' Read a table
#' @param required String: the column that it must have.
#' @param text Character vector: the columns that stay text, though they may look like numbers.
#' @param about List, from `read_bids_json()`: what the table's JSON file says of each column.
#' @return Data frame, whose attribute `lines` has each row's line in the file.
#' @noRd
read_bids_table <- function(path, required, text = character(), about = list()) {
  name <- enumerate(basename(path))
  if (isTRUE(file.size(path) > 2^27)) abort("limit", name, " has over 128 MB.")
  lines <- if (!isTRUE(file.size(path) == 0)) unlist(map_lines(check_file(path), identity))
  rows <- bids_cells(as.character(lines))
  if (length(rows$cells) == 0L) {
    return(stats::setNames(data.frame(character()), required))
  }
  header <- rows$cells[[1L]]
  known <- tolower(header) %in% c(required, text, "duration", "trial_type", "value")
  header[known] <- tolower(header[known])
  width <- max(which(nzchar(header)))
  if (!required %in% header) {
    abort(
      "bids", name, " has no column \"", required, "\". Its first row must name the columns, but ",
      "has ", enumerate(strtrim(header, 30L)), "."
    )
  }
  ragged <- Position(function(row) length(row) < width || any(nzchar(row[-(1:width)])), rows$cells)
  if (!is.na(ragged)) {
    abort(
      "bids", "Line ", rows$lines[ragged], " of ", name, " has ",
      count_of(length(rows$cells[[ragged]]), "cell"), ", but its header has ", width, ". Give ",
      "every row a cell for each column, with n/a for a missing value."
    )
  }
  cells <- matrix(as.character(unlist(lapply(rows$cells[-1L], `[`, seq_len(width)))), width)
  named <- which(nzchar(header))
  columns <- lapply(named, function(i) {
    own <- about[[header[i]]]
    if (header[i] %in% text) bids_text(cells[i, ]) else bids_column(cells[i, ], as.list(own))
  })
  structure(list2DF(stats::setNames(columns, make.unique(header[named]))), lines = rows$lines[-1L])
}

#' Split lines into cells, and drop the rows that hold nothing
#' @return List: the `cells` of each row, and the numbers of their `lines`.
#' @noRd
bids_cells <- function(lines) {
  header <- c(grep("[[:alnum:]]", lines, value = TRUE), "")[1L]
  separator <- Find(function(mark) grepl(mark, header, fixed = TRUE), c("\t", ";", ",", " "))
  separator <- separator %||% "\t"
  if (separator == " ") lines <- gsub("[ \t]+", " ", trimws(lines))
  # A quotation mark counts only around a whole cell; elsewhere it may stand for inches. In a text
  # with a word in each row, one may open a cell and another close a later one.
  inside <- c(line = "[^\"\n]++|\"\"", none = "(*FAIL)", lines = "[^\"]++|\"\"")
  for (pattern in if (any(grepl("\"", lines, fixed = TRUE))) inside else inside[1L]) {
    rows <- quoted_cells(lines, separator, pattern)
    if (length(unique(lengths(rows$cells))) == 1L) break
  }
  rows
}

#' Split lines as `bids_cells()` does
#' @param inside String: a pattern for a piece of what quotation marks may hold.
#' @noRd
quoted_cells <- function(lines, separator, inside) {
  ends <- paste0("[", separator, "\n]")
  quoted <- paste0("(?:^|(?<=", ends, "))\"(?:", inside, ")*+\"(?=", ends, ")(*SKIP)(*FAIL)|")
  mark <- function(text, old, new) {
    gsub(paste0(quoted, old), new, text, perl = TRUE, useBytes = TRUE)
  }
  cut_at <- function(text, mark) strsplit(text, mark, fixed = TRUE, useBytes = TRUE)
  text <- mark(paste0(lines, "\n", collapse = ""), "\n", "\n\036")
  rows <- cut_at(text, "\n\036")[[1L]]
  breaks <- nchar(gsub("[^\n]+", "", rows, perl = TRUE, useBytes = TRUE), "bytes")
  cells <- cut_at(mark(paste0(rows, separator), separator, "\037"), "\037")
  row <- rep(seq_along(cells), lengths(cells))
  cells <- clean_cells(repair_utf8(as.character(unlist(cells))))
  filled <- unique(row[nzchar(cells)])
  list(cells = unname(split(cells, row)[filled]), lines = (cumsum(breaks + 1) - breaks)[filled])
}

bids_text <- function(cells) replace(cells, toupper(cells) %in% c("", "N/A"), NA)

#' Read a column as its description says: as a factor, as text, or else as its cells suggest
#' @noRd
bids_column <- function(cells, about) {
  text <- bids_text(cells)
  levels <- unique(names(about[["Levels"]]))
  # A spreadsheet may have turned the level 1 into 1.0, or 01 into 1.
  twins <- levels[match(as_numbers(text), as_numbers(levels), incomparables = NA)]
  coded <- if (is.null(levels)) text else ifelse(text %in% levels | is.na(twins), text, twins)
  # A measurement may have levels for a few special values, such as an age of "89+".
  if (length(levels) > 0L && (is.null(about[["Units"]]) || all(coded %in% c(levels, NA)))) {
    return(factor(coded, union(intersect(levels, coded), sort(coded, method = "radix"))))
  }
  if (!is.null(about[["Delimiter"]]) || json_value(about, "Format") %in% c("string", "label")) {
    return(text)
  }
  # "1,234" could be a thousand, and stays text.
  commas <- grepl("^-?[0-9]+,[0-9]+", cells) & !grepl("^-?[1-9][0-9]{0,2},[0-9]{3}$", cells)
  text_to_column(cells, if (any(commas) && !any(grepl(".", cells, fixed = TRUE))) "," else ".")
}

#' Read JSON files as one named list; a later file's keys replace an earlier one's
#' @noRd
read_bids_json <- function(paths) {
  if (length(paths) > 0L && !requireNamespace("jsonlite", quietly = TRUE)) {
    warn("package", "To read BIDS's JSON files too, run install.packages(\"jsonlite\").")
    return(list())
  }
  about <- list()
  for (path in paths[!file.size(paths) %in% 0]) {
    name <- enumerate(basename(path))
    if (isTRUE(file.size(path) > 2^24)) abort("limit", name, " has over 16 MB.")
    lines <- unlist(map_lines(check_file(path), identity, quiet = TRUE))
    own <- parse_python_json(paste(lines, collapse = "\n"))
    if (!is.list(own) || length(names(own)) < length(own)) {
      warn("bids", name, " is not a valid JSON object, and was not read. Correct it.")
      next
    }
    own <- own[nzchar(names(own))]
    about[names(own)] <- own
  }
  about
}

#' The one text or number under a key of a JSON object, or `NA`
#' @noRd
json_value <- function(object, key) {
  value <- if (is.list(object)) object[[key]]
  if (is.atomic(value) && length(value) == 1L) value else NA
}
