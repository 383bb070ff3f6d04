# What files state of their channels, in the package's words and axes. A reader gives `facts`: a
# list of the `types` and the `positions` of all of the file's channels, either of which may lack.

# The words of FieldTrip, EEGLAB and XDF that are not those of BIDS.
file_type_words <- c(
  megplanar = "meggradplanar", meggrad = "meggradaxial", refmag = "megrefmag",
  refgrad = "megrefgradaxial", refplanar = "megrefgradplanar", headloc = "hlu", clock = "sysclock",
  `analog trigger` = "trig", `digital trigger` = "trig", status = "trig", marker = "trig",
  markers = "trig", respiration = "resp", temperature = "temp", gaze = "eyegaze", acc = "accel",
  accelerometer = "accel", depth = "seeg"
)

#' A file's types in the package's words; `NA` for one that says nothing, such as "unknown"
#' @noRd
stated_types <- function(words) {
  words <- as.character(type_words(words))
  words <- ifelse(words %in% names(file_type_words), file_type_words[words], words)
  as.character(replace(words, !words %in% c(electrode_types, other_types, auxiliary_types), NA))
}

# Where the x, y and z of the coordinate systems of BIDS and FieldTrip point.
system_axes <- c(
  als = "ctf|4d.*|bti|.*yokogawa|eeglab.*",
  ras = paste0(
    ".*neuromag.*|.*itab|captrak|acpc|scanras|spm|tal.*|mni.*|icbm.*|ixi.*|fs.*|freesurfer|unc.*"
  ),
  lps = "dicom", rsp = "paxinos"
)

#' Positions with x to the right, y to the front and z up; a channel at the origin has none
#' @param positions Matrix with three columns.
#' @param system String: a coordinate system, or the directions of its axes, such as "ALS".
#' @param names Character vector: the channels, by which an unknown system may be told.
#' @noRd
oriented_positions <- function(positions, system, names = NULL) {
  positions[!is.finite(rowSums(positions)) | rowSums(positions != 0) == 0, ] <- NA
  if (all(is.na(positions))) {
    return(NULL)
  }
  system <- tolower(system[1L])
  known <- names(Filter(function(words) grepl(paste0("^(", words, ")$"), system), system_axes))
  turn <- axes_turn(c(known, system)[1L]) %||% turn_by_names(positions, names)
  unname(positions %*% turn)
}

#' The matrix that turns axes such as "als" into "ras", or `NULL` if the text names no axes
#' @noRd
axes_turn <- function(axes) {
  letters <- strsplit(axes, "", fixed = TRUE)[[1L]]
  turn <- outer(letters, c("r", "a", "s"), "==") - outer(letters, c("l", "p", "i"), "==")
  if (length(letters) == 3L && all(colSums(turn != 0) == 1)) turn
}

#' The turn that brings positions closest to those that their names have on a cap
#' @noRd
turn_by_names <- function(positions, names) {
  standard <- standard_positions(names)
  both <- which(!is.na(standard[, 1L] + positions[, 1L]))
  if (length(both) < 4L) {
    inform(
      "positions", "It does not say where the axes of its positions point. They were read as x to ",
      "the right, y to the front and z up; if that is wrong, give `positions`."
    )
    return(diag(3L))
  }
  turns <- lapply(c("ras", "als", "lps", "prs"), axes_turn)
  centred <- scale(positions[both, ], scale = FALSE)
  turns[[which.max(vapply(turns, function(turn) sum(centred %*% turn * standard[both, ]), 0))]]
}

#' The positions of channels among those of electrodes; "A1-A2" lies between its two
#' @noRd
electrode_positions <- function(positions, electrodes, channels) {
  at <- function(names) positions[match_loosely(names, electrodes), , drop = FALSE]
  own <- at(channels)
  pairs <- is.na(own[, 1L])
  own[pairs, ] <- (at(sub("-.*", "", channels)) + at(sub("^[^-]*-", "", channels)))[pairs, ] / 2
  own
}

#' Match names, and those that find no match whatever their case and spaces
#' @noRd
match_loosely <- function(names, table) {
  plain <- function(text) tolower(without_spaces(text))
  ifelse(names %in% table, match(names, table), match(plain(names), plain(table)))
}

#' Give parts the `types` and `positions` of the channels that were read
#' @noRd
with_read_facts <- function(parts) {
  index <- parts$seen$index
  parts$types <- parts$facts$types[index]
  parts$positions <- parts$facts$positions[index, , drop = FALSE]
  parts$triggers <- if (!is.null(parts$triggers)) {
    setdiff(parts$triggers, which(!parts$types %in% c(NA, auxiliary_types)))
  }
  parts
}
