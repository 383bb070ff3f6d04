#' Read a recording from a file
#'
#' Keeps the channel names, the sampling rate, the time axis, the events and the conditions.
#' Voltages are given in microvolts if the file states a unit. A continuous recording is one trial,
#' which [cut_epochs()] cuts.
#'
#' | `format` | Extensions | Files |
#' |---|---|---|
#' | `"edf"` | `.edf`, `.bdf` | EDF, EDF+, BDF and BDF+ |
#' | `"brainvision"` | `.vhdr` | BrainVision, with its data and marker files |
#' | `"mat"` | `.set`, `.mat` | EEGLAB sets, FieldTrip raw structures and plain arrays |
#' | `"fif"` | `.fif` | MNE epochs (`-epo.fif`) |
#' | `"npy"` | `.npy` | A NumPy array |
#' | `"table"` | `.csv`, `.tsv`, `.txt` | A long or a wide table: see [as_epochs.data.frame()] |
#' | `"rds"`, `"rda"` | `.rds`, `.rda`, `.RData` | Anything that [as_epochs()] takes |
#'
#' MATLAB files of version 7.3 need the hdf5r package. R's own formats can hold code, so read only
#' those that you trust.
#'
#' A gap in time becomes `NA`. Where a file joins two stretches without saying how much time lies
#' between them, the first sample after the join becomes `NA`.
#'
#' At most `getOption("msgranger.max_values", 2^28)` values (2 GiB) are read.
#'
#' @param path String: the file.
#' @param channels Names or positions of the channels to read, or `NULL` for all.
#' @param sampling_rate Number, in Hz. Needed if the file does not state it; otherwise it must agree
#'   with the file.
#' @param start Number: the time of each trial's first sample, in seconds. By default it is what the
#'   file states, or 0.
#' @param ... `condition`, `events`, `triggers` and `metadata`, as in [as_epochs()]. They replace
#'   the file's.
#' @param format String from the table below. By default the extension decides.
#' @param channel_names Character vector: new names for all of the file's channels. `channels` then
#'   refers to these.
#' @param dims Character vector: the order of a plain array's dimensions, such as
#'   `c("trial", "channel", "time")`. Without it, an array whose first dimension is the longest is
#'   read as time x channel x trial, with a warning, and any other is refused.
#' @param variable String: the variable to read from a `.mat` or `.rda` file that has several.
#' @inheritParams as_epochs.data.frame
#' @param decimal String: a table's decimal mark, `"."` or `","`. By default it is detected.
#' @param encoding String: a table's encoding, as [iconv()] names it. UTF-8 and UTF-16 are detected;
#'   other text is read as Windows-1252, with a warning.
#' @return Epochs: see [epochs] for their methods.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' table <- data.frame(
#'   trial = rep(1:3, each = 50), time_ms = seq(-40, 156, by = 4),
#'   Fz = rnorm(150), Cz = rnorm(150), Pz = rnorm(150)
#' )
#' write.csv2(table, path, row.names = FALSE)
#' read_epochs(path, channels = c("Pz", "Fz"))
#' unlink(path)
#' @export
read_epochs <- function(path, channels = NULL, sampling_rate = NULL, start = NULL, ...,
                        format = NULL, channel_names = NULL, dims = NULL, variable = NULL,
                        time_unit = NULL, columns = NULL, decimal = NULL, encoding = NULL) {
  path <- check_file(path)
  readers <- list(
    edf = read_edf, brainvision = read_brainvision, mat = read_mat, fif = read_fif, npy = read_npy,
    table = read_table, rds = read_rds, rda = read_rda
  )
  format <- check_choice(format %||% detect_format(path), names(readers), "format")
  reader <- readers[[format]]
  settings <- Filter(Negate(is.null), list(
    dims = dims, variable = variable, time_unit = time_unit, columns = columns, decimal = decimal,
    encoding = encoding
  ))
  unused <- setdiff(names(settings), names(formals(reader)))
  if (length(unused) > 0L) {
    abort("argument", "`", unused[1L], "` does not apply to a file of format \"", format, "\".")
  }
  if (!is.null(sampling_rate)) sampling_rate <- check_number(sampling_rate, 0, open = TRUE)
  if ("sampling_rate" %in% names(formals(reader))) settings$sampling_rate <- sampling_rate
  pick <- channel_picker(channels, channel_names)
  parts <- naming_file(path, do.call(reader, c(list(path, pick), settings)))
  epochs_from_parts(parts, sampling_rate, start, ...)
}

detect_format <- function(path) {
  extension <- tolower(tools::file_ext(path))
  header <- c(eeg = "vhdr", dat = "vhdr", vmrk = "vhdr", fdt = "set")[extension]
  format <- c(
    edf = "edf", bdf = "edf", vhdr = "brainvision", set = "mat", mat = "mat", fif = "fif",
    npy = "npy", csv = "table", tsv = "table", txt = "table", rds = "rds", rda = "rda",
    rdata = "rda"
  )
  if (!extension %in% names(format)) {
    abort(
      "file_format", "The format of ", enumerate(basename(path)), " is not known. ",
      if (!is.na(header)) paste0("If a .", header, " file belongs to it, read that. "),
      "The known extensions are ", paste0(".", names(format), collapse = ", "),
      "; for one of those formats under another name, give `format`."
    )
  }
  format[[extension]]
}

#' Run a reader, and put the file's name before any error
#' @noRd
naming_file <- function(path, code) {
  tryCatch(code, error = function(condition) {
    message <- paste0("Cannot read ", enumerate(basename(path)), ". ", conditionMessage(condition))
    if (!inherits(condition, "msgranger_error")) abort("unreadable", message)
    condition$message <- message
    stop(condition)
  })
}
