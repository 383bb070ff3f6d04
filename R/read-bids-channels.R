# What a BIDS folder says of a recording's channels: their status, types and positions.

#' Read the `channels.tsv` that applies to a recording; `NULL` if there is none
#' @return Data frame with `name`, `type`, and `bad`, which is `NA` where no status is stated.
#' @noRd
bids_channel_table <- function(path) {
  path <- find_sidecar(path, "channels")
  if (is.null(path)) {
    return(NULL)
  }
  table <- read_bids_table(path, "name", c("name", "type", "status"))
  column <- function(name) as.character(table[[name]])[seq_len(nrow(table))]
  status <- tolower(column("status"))
  unknown <- setdiff(status, c("good", "bad", NA))
  if (length(unknown) > 0L) {
    abort(
      "bids", enumerate(basename(path)), " has the status ", enumerate(unknown), ". Write ",
      "\"good\", \"bad\" or \"n/a\"."
    )
  }
  found <- data.frame(name = table$name, type = stated_types(column("type")), bad = status == "bad")
  structure(found, file = basename(path))
}

#' Which channels are bad; a table from `bids_channel_table()` overrules the recording's own marks
#' @param marked Logical vector: those marks.
#' @noRd
bad_by_table <- function(table, names, marked) {
  stated <- as.logical(table$bad)[match_loosely(names, table$name)]
  ifelse(is.na(stated), marked, stated)
}

#' Add to a recording's parts what its `channels.tsv` and `electrodes.tsv` say
#' @noRd
with_bids_channels <- function(parts, table, path) {
  source <- parts$seen$source
  row <- match_loosely(source, table$name)
  absent <- setdiff(which(table$bad %in% TRUE), row)
  if (length(absent) > 0L) {
    warn(
      "bids", enumerate(attr(table, "file")), " marks ", enumerate(table$name[absent], Inf),
      " as bad, but the recording has no such channel. Check the names."
    )
  }
  parts$bad_names <- source[bad_by_table(table, source, source %in% parts$bad_names)]
  types <- as.character(table$type)[row]
  own <- as.character(parts$facts$types)[seq_along(source)]
  parts$facts$types <- ifelse(is.na(types), own, types)
  # The table of electrodes has no MEG sensors, and may be in other units than they are.
  if (bids_datatype(basename(path)) != "meg" || is.null(parts$facts$positions)) {
    parts$facts$positions <- bids_positions(path, source) %||% parts$facts$positions
  }
  parts
}

#' The channels' positions by `electrodes.tsv` and `coordsystem.json`, or `NULL`
#'
#' No analysis needs them, so a faulty table does not refuse the recording.
#' @noRd
bids_positions <- function(path, channels) {
  tryCatch(
    {
      files <- sidecar_files(path, "electrodes[.]tsv", free = "space")
      # Of several spaces, the first that places a channel is taken.
      for (file in unlist(files[lengths(files) > 0L][1L])) {
        positions <- bids_electrodes(file, path, channels)
        if (!all(is.na(positions))) break
      }
      if (any(lengths(files) > 0L) && !all(is.na(positions))) positions
    },
    msgranger_error = function(e) {
      warn("bids", "The electrodes' positions were not read. ", conditionMessage(e))
      NULL
    }
  )
}

bids_electrodes <- function(file, path, channels) {
  table <- read_bids_table(file, "name", "name")
  axis <- function(name) as_numbers(table[[name]])[seq_len(nrow(table))]
  space <- bids_entities(basename(file))["space"]
  files <- unlist(rev(sidecar_files(path, "coordsystem[.]json", free = "space")))
  spaces <- vapply(files, function(file) bids_entities(basename(file))["space"], "")
  about <- read_bids_json(c(files[is.na(spaces)], files[!is.na(spaces) & spaces %in% space]))
  systems <- lapply(c("iEEGCoordinateSystem", "EEGCoordinateSystem"), json_value, object = about)
  system <- as.character(c(stats::na.omit(c(unlist(systems), space)), "")[1L])
  positions <- cbind(axis("x"), axis("y"), axis("z"))
  if (all(is.na(positions[, 3L]))) positions[, 3L] <- 0
  # A photograph's rows count downwards, and come before its columns.
  if (tolower(system) == "pixels") system <- "prs"
  positions <- oriented_positions(positions, system, table$name)
  if (!is.null(positions)) electrode_positions(positions, table$name, channels)
}
