#' Read a recording from a file
#'
#' Keeps the channels' names, types and positions, the time axis, the events and the conditions.
#' Voltages are given in microvolts if the file states a unit. A continuous recording is one trial,
#' which [cut_epochs()] cuts.
#'
#' | `format` | Extensions | Files |
#' |---|---|---|
#' | `"edf"` | `.edf`, `.bdf` | EDF, EDF+, BDF and BDF+ |
#' | `"brainvision"` | `.vhdr` | BrainVision, with its data and marker files |
#' | `"mat"` | `.set`, `.mat` | EEGLAB sets, FieldTrip structures, arrays and cell arrays |
#' | `"fif"` | `.fif` | MNE's raw files and epochs |
#' | `"nwb"` | `.nwb` | Neurodata Without Borders: a series, its trials, and units' spikes |
#' | `"xdf"` | `.xdf`, `.xdfz` | The streams and markers of the Lab Streaming Layer |
#' | `"npy"`, `"npz"` | `.npy`, `.npz` | NumPy arrays |
#' | `"table"` | `.csv`, `.tsv`, `.txt` | A long or a wide table: see [as_epochs.data.frame()] |
#' | `"xlsx"` | `.xlsx` | Such a table in an Excel workbook |
#' | `"openbci"` | `.txt` | The text files of the OpenBCI GUI |
#' | `"rds"`, `"rda"` | `.rds`, `.rda`, `.RData` | Anything that [as_epochs()] takes |
#'
#' Tables, FIF, EDF, XDF and `.npy` files may be gzipped. NWB and MATLAB files of version 7.3 need
#' the hdf5r package, XDF needs xml2, workbooks need readxl, and MNE's metadata and BIDS's JSON
#' files need jsonlite. R's own formats can hold code, so read only those that you trust.
#'
#' A recording in a BIDS folder gets its events from its `events.tsv`, and its bad channels from its
#' `channels.tsv`. [read_bids()] takes all the subjects of such a folder.
#'
#' What the file marks as bad is left out, with a message. A bad stretch becomes a gap of `NA`, a
#' trial that is marked or touches a bad stretch is dropped, and a bad channel is analysed only if
#' you name it. Where a file joins two stretches without saying how much time lies between them, the
#' first sample after the join becomes `NA`. `vignette("formats")` says what is read of each format.
#'
#' At most `getOption("msgranger.max_values", 2^28)` values (2 GiB) are read.
#'
#' @param path String: the file.
#' @param channels Names or positions of the channels to read, or `NULL` for all.
#' @param sampling_rate Number, in Hz. Needed if the file does not state it; otherwise it must agree
#'   with the file.
#' @param start Number: the time of each trial's first sample, in seconds. By default it is what the
#'   file states, or 0.
#' @param ... `condition`, `events`, `triggers`, `metadata`, `types` and `positions`, as in
#'   [as_epochs()]. They replace the file's, and describe all of its trials, also those that are
#'   marked bad.
#' @param format String from the table below. By default the extension decides.
#' @param channel_names Character vector: new names for all of the file's channels. `channels` then
#'   refers to these.
#' @param dims Character vector: the order of a plain array's dimensions, such as
#'   `c("trial", "channel", "time")`. Without it, an array whose first dimension is the longest is
#'   read as time x channel x trial, with a warning, and any other is refused.
#' @param variable String: the variable, sheet, NWB series or XDF stream to read from a file that
#'   has several. One inside a structure is found by its name, or by a path such as `"s.lfp"`.
#'   Several XDF streams may be named.
#' @inheritParams as_epochs.data.frame
#' @param decimal String: a table's decimal mark, `"."` or `","`. By default it is detected.
#' @param encoding String: a table's encoding, as [iconv()] names it. UTF-8 and UTF-16 are detected;
#'   other text is read as Windows-1252, with a warning.
#' @param keep_bad Flag: whether to keep every sample, trial and channel, whatever the file marks.
#' @param allow_incomplete Flag: whether to read what is there, with a warning, of a recording that
#'   was cut short or lacks its marker file.
#' @param projectors Flag: whether to apply a FIF file's projectors. By default they are applied to
#'   epochs and not to a raw file, as when MNE reads them.
#' @param sidecars Flag: whether a recording in a BIDS folder takes what the tables and JSON files
#'   around it say.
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
                        time_unit = NULL, columns = NULL, decimal = NULL, encoding = NULL,
                        keep_bad = FALSE, allow_incomplete = FALSE, projectors = NULL,
                        sidecars = TRUE) {
  path <- check_file(path)
  check_flag(keep_bad)
  check_flag(allow_incomplete)
  check_flag(sidecars)
  if (!is.null(sampling_rate)) sampling_rate <- check_number(sampling_rate, 0, open = TRUE)
  format <- check_choice(format %||% detect_format(path), names(file_readers()), "format")
  settings <- Filter(Negate(is.null), list(
    dims = dims, variable = variable, time_unit = time_unit, columns = columns, decimal = decimal,
    encoding = encoding, projectors = projectors
  ))
  bids <- sidecars && !is.na(bids_datatype(basename(path)))
  from_tables <- function(code) naming_file(path, reading_sidecars(code))
  table <- if (bids) from_tables(bids_channel_table(path))
  shared <- list(sampling_rate = sampling_rate, keep_bad = keep_bad, channel_table = table)
  read <- function(channels) {
    pick <- channel_picker(channels, channel_names)
    run <- function() {
      withCallingHandlers(
        read_parts(path, format, pick, settings, shared),
        msgranger_error_incomplete = function(e) {
          if (allow_incomplete) invokeRestart("msgranger_read_on")
        }
      )
    }
    if (format == "nwb" || (format == "mat" && is_mat_hdf5(path))) read_apart(run) else run()
  }
  parts <- naming_file(path, read(channels))
  if (bids) parts <- from_tables(with_bids_channels(parts, table, path))
  parts <- with_trigger_events(with_read_facts(parts), read, sampling_rate, format)
  if (bids) parts <- from_tables(with_bids_timing(parts, path, sampling_rate))
  parts$named <- if (!is.numeric(channels)) as.character(channels)
  marked_epochs(parts, sampling_rate, start, ..., keep_bad = keep_bad)
}

file_readers <- function() {
  list(
    edf = read_edf, brainvision = read_brainvision, mat = read_mat, fif = read_fif, npy = read_npy,
    npz = read_npz, table = read_table, xlsx = read_xlsx, openbci = read_openbci, rds = read_rds,
    rda = read_rda, nwb = read_nwb, xdf = read_xdf
  )
}

#' Run a format's reader
#' @param settings,shared Named lists: arguments that it must take, and that it gets if it does.
#' @noRd
read_parts <- function(path, format, pick, settings, shared) {
  if (format %in% c("edf", "npy", "table", "openbci", "xdf")) {
    path <- gunzipped(path, text = format %in% c("table", "openbci"))
  }
  if (format == "table" && is_openbci(path)) format <- "openbci"
  reader <- file_readers()[[format]]
  unused <- setdiff(names(settings), names(formals(reader)))
  if (length(unused) > 0L) {
    abort("argument", "`", unused[1L], "` does not apply to a file of format \"", format, "\".")
  }
  settings <- c(settings, shared[names(shared) %in% names(formals(reader))])
  parts <- do.call(reader, c(list(path, pick), settings))
  seen <- attr(pick, "seen")
  c(parts, list(source_names = seen$source[seen$index], seen = as.list(seen)))
}

#' Give a recording that lists no events those of its trigger channels, asked for or not
#' @param read Function that reads some channels as parts.
#' @noRd
with_trigger_events <- function(parts, read, sampling_rate, format) {
  types <- as.character(parts$facts$types)[seq_along(parts$seen$names)]
  named <- is_trigger_name(parts$seen$names) & types %in% c(NA, auxiliary_types)
  # The other readers have looked at the channels that are named as triggers.
  unread <- format %in% c("brainvision", "mat", "npy", "npz", "nwb", "xdf")
  triggers <- which(if (unread) named | types %in% "trig" else !named & types %in% "trig")
  if (length(triggers) == 0L || !all(is_mark(parts$events$label) | is_alias(parts$events))) {
    return(parts)
  }
  own <- parts
  if (!all(triggers %in% parts$seen$index)) {
    own <- tryCatch(suppressMessages(suppressWarnings(read(triggers))), error = function(e) {
      warn("events", "Its trigger channels give no events. ", conditionMessage(e))
      NULL
    })
  }
  if (!is.null(own)) {
    parts$sampling_rate <- own$sampling_rate <- parts$sampling_rate %||% sampling_rate
    parts$start <- own$start <- parts$start %||% 0
    found <- channel_events(own, match(triggers, own$seen$index))
    parts$events <- bind_events(list(parts$events, found))
  }
  parts
}

detect_format <- function(path) {
  names <- sub("[.]gz$", "", tolower(c(path, normalizePath(path))))
  extension <- c(Filter(nzchar, tools::file_ext(names)), "")[1L]
  header <- c(eeg = "vhdr", dat = "vhdr", vmrk = "vhdr", fdt = "set")[extension]
  format <- c(
    edf = "edf", bdf = "edf", vhdr = "brainvision", set = "mat", mat = "mat", fif = "fif",
    npy = "npy", npz = "npz", csv = "table", tsv = "table", txt = "table", xlsx = "xlsx",
    rds = "rds", rda = "rda", rdata = "rda", nwb = "nwb", xdf = "xdf", xdfz = "xdf"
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
