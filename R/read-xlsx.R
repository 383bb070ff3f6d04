# Excel's workbooks. readxl gives a sheet's cells, which are then read as a text table is.

read_xlsx <- function(path, pick, sampling_rate = NULL, variable = NULL, time_unit = NULL,
                      columns = NULL, decimal = NULL) {
  check_workbook(open_binary(path))
  need_package("readxl", "to read .xlsx files")
  opened <- function(code) {
    tryCatch(code, error = function(e) abort_corrupt("readxl says: ", conditionMessage(e)))
  }
  cells <- function(sheet, ..., type = "text") {
    opened(readxl::read_xlsx(
      path, sheet, ...,
      col_names = FALSE, col_types = type, progress = FALSE, .name_repair = "minimal"
    ))
  }
  sheets <- opened(readxl::excel_sheets(path))
  filled <- function(sheet) length(sheets) == 1L || nrow(cells(sheet, n_max = 2L)) > 1L
  chosen <- choose_variable(variable, sheets, vapply(sheets, filled, NA), "sheets")
  # Reading from the first row keeps the line numbers in messages those of the sheet.
  sheet <- cells(chosen, range = readxl::cell_rows(c(1L, NA)))
  typed <- function(last) {
    suppressWarnings(cells(chosen, range = readxl::cell_rows(c(1L, last)), type = "list"))
  }
  # The first rows will do, unless they leave a column out.
  top <- typed(400L)
  clocks <- clock_columns(if (ncol(top) == ncol(sheet)) top else typed(NA))
  named <- utils::head(unlist(sheet[clocks], use.names = FALSE), 400L)
  if (any(has_role(named, role_patterns$time) | named %in% columns)) time_unit <- "s"
  sheet[clocks] <- lapply(sheet[clocks], days_to_seconds)
  text <- lapply(unname(as.list(sheet)), function(column) {
    replace(gsub("[\t\r\n\"]", " ", column), is.na(column), "")
  })
  table <- scratch_path("sheet.tsv")
  writeLines(enc2utf8(do.call(paste, c(text, sep = "\t"))), table, useBytes = TRUE)
  read_table(table, pick, sampling_rate, time_unit, columns, decimal)
}

#' The columns of times that run, which Excel shows as a clock and stores in days
#' @param cells Data frame of lists, in which each cell has its own type.
#' @noRd
clock_columns <- function(cells) {
  which(vapply(cells, function(column) {
    first <- utils::head(column, 400L)
    length(unique(Filter(function(cell) inherits(cell, "POSIXct"), first))) > 1L
  }, NA))
}

#' Count the numbers among some cells in seconds from their first day's midnight
#' @noRd
days_to_seconds <- function(cells) {
  days <- as_numbers(cells)
  known <- which(is.finite(days))
  # A date leaves its time a precision of about a microsecond.
  seconds <- round((days[known] - max(floor(min(days[known], Inf)), 0)) * 86400, 6L)
  replace(cells, known, as_labels(seconds))
}

#' Check a workbook's checksums and the size of its sheets, before readxl loads it whole
#' @noRd
check_workbook <- function(file) {
  for (member in zip_members(file)) {
    extent <- c(columns = 0, rows = 0, cells = 0)
    before <- raw()
    measure <- function(bytes) {
      found <- cell_extent(c(before, bytes))
      extent <<- c(pmax(extent[1:2], found[1:2]), extent[3L] + found[3L])
      before <<- utils::tail(bytes, 20L)
    }
    unzip_member(file, member, if (grepl("sheets/[^/]*xml$", member$name)) measure else identity)
    # readxl holds every cell of the rectangle as text, whichever channels are asked for.
    if (prod(extent[1:2]) > min(max_values(), max(1e6, 20 * extent[3L]))) {
      abort(
        "limit", "It has a sheet of ", big_number(extent[2L]), " rows and ",
        count_of(extent[1L], "column"), ", which is over the limit or nearly empty. Save the ",
        "table as a CSV file."
      )
    }
  }
}

#' The last column and row that a piece of a sheet's XML names, and the number of its cells
#' @noRd
cell_extent <- function(bytes) {
  text <- rawToChar(bytes[bytes > 0L & bytes < 128L])
  at <- gregexpr(" r=[\"']([A-Z]+)([0-9]+)", text, perl = TRUE, useBytes = TRUE)[[1L]]
  from <- attr(at, "capture.start")
  part <- function(i) substring(text, from[, i], from[, i] + attr(at, "capture.length")[, i] - 1L)
  number <- function(letters) Reduce(function(a, b) 26 * a + b, utf8ToInt(letters) - 64, 0)
  columns <- vapply(unique(part(1L)), number, 0)
  c(max(columns), max(as_numbers(part(2L)), 0, na.rm = TRUE), length(at))
}
