# Where and how the main job writes.

#' The paths of a job's files, once it is clear that they can be written
#' @param folder String. It is made if need be.
#' @param input String: the file that was read, or `NULL` for the example.
#' @param endings Character vector: what follows the input's name in each file's.
#' @noRd
job_files <- function(folder, input, endings = job_endings) {
  folder <- path.expand(folder)
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  if (!dir.exists(folder) || file.access(folder, 2L) != 0L) {
    abort("output", "Cannot write to the folder ", enumerate(folder), ". Give another `output`.")
  }
  stem <- tools::file_path_sans_ext(basename(input %||% "example"), compression = TRUE)
  files <- paste0(folder, "/", stem, "-", endings)
  # The names differ from the input's, but the input may be a link to one of them.
  is_input <- normalizePath(files, mustWork = FALSE) %in%
    normalizePath(as.character(input), mustWork = FALSE)
  taken <- files[is_input | dir.exists(files)]
  if (length(taken) > 0L) {
    abort("output", enumerate(taken[1L]), " is the input or a folder. Give another `output`.")
  }
  files
}

job_endings <- c("clusters.csv", "clusters.png", "findings.csv", "findings.png", "report.html")

#' Write files beside their places, and move them there only once all are whole
#' @param files Character vector of paths.
#' @param writers List of functions of a path, one for each file.
#' @noRd
replace_files <- function(files, writers) {
  drafts <- tempfile(rep(".draft-", length(files)), dirname(files))
  on.exit(unlink(drafts, expand = FALSE))
  for (i in seq_along(files)) writers[[i]](drafts[i])
  for (i in seq_along(files)) {
    if (!suppressWarnings(file.rename(drafts[i], files[i]))) {
      abort("output", "Cannot write ", enumerate(files[i]), ". Is it open in another program?")
    }
  }
}

#' Write bytes, and stop if the disk does not take them all
#' @noRd
write_bytes <- function(bytes, path) {
  suppressWarnings(writeBin(bytes, path))
  if (file.size(path) != length(bytes)) {
    abort("output", "Cannot write to ", enumerate(dirname(path)), ". Is the disk full?")
  }
}

#' Write a data frame as a CSV file whose text a spreadsheet keeps as text
#'
#' The file is UTF-8 in any locale, with the byte-order mark that Excel needs to see that. Text
#' that a spreadsheet would run as a formula or read as a percentage gets a leading apostrophe.
#' @noRd
write_text_table <- function(table, path) {
  cells <- function(values) {
    if (is.numeric(values) || is.logical(values)) {
      return(if (is.double(values)) sprintf("%.15g", values) else paste(values))
    }
    text <- enc2utf8(as.character(values))
    text <- sub("^(\\s*[-=+@]|[\t\r]|[0-9., ]+%$)", "'\\1", text)
    sprintf("\"%s\"", gsub("\"", "\"\"", text, fixed = TRUE))
  }
  rows <- do.call(paste, c(unname(lapply(table, cells)), sep = ","))
  lines <- paste0(c(paste(cells(names(table)), collapse = ","), rows), "\n", collapse = "")
  write_bytes(c(as.raw(c(0xef, 0xbb, 0xbf)), charToRaw(lines)), path)
}

#' Draw the result of the epochs `x`, with a line at time 0
#' @param type As for `autoplot.msgranger_result()`.
#' @noRd
write_job_figure <- function(result, x, path, type = NULL) {
  links <- unwrap(result, "clusters")$links
  timed <- !default_plot_type(links) %in% network_types # they have no time axis
  marked <- timed && min(time(x)) < 0 && max(time(x)) > 0
  figure <- autoplot(result, type = type, events = if (marked) 0)
  write_bytes(figure_bytes(figure, dpi = 200), path)
}
