# Where channels lie: x points right, y to the front and z up, in any one unit.

#' Set what is stated of the channels
#' @param x Epochs.
#' @param types Character vector, named by channel or in the channels' order; or `NULL`. Where it
#'   states nothing, a channel keeps its type.
#' @param positions Matrix of x, y and z, with rows named by channel or in the channels' order; or
#'   `NULL`. If it places any channel it replaces all positions, whose unit may be another.
#' @noRd
with_channel_facts <- function(x, types = NULL, positions = NULL) {
  channels <- channel_names(x)
  positions <- positions_by_channel(positions, channels) %||% stated_positions(x)
  types <- types_by_channel(types, channels)
  x$triggers <- union(x$triggers, channels[types %in% "trig"])
  types[is.na(types)] <- types_by_channel(x[["types"]], channels)[is.na(types)]
  x$types <- if (!all(is.na(types))) types
  x$positions <- positions %||% cap_positions(x)
  x
}

#' Give the channels of `x` the types and positions of channels of the epochs they were made from
#' @param origins List with, for each channel of `x`, the indices of its channels in `from`. It
#'   gets the first one's type, and lies at their centre.
#' @noRd
inherit_channel_facts <- function(x, from, origins) {
  types <- from[["types"]][vapply(origins, `[`, 0L, 1L)]
  x$types <- if (!all(is.na(types))) stats::setNames(types, channel_names(x))
  positions <- from[["positions"]]
  centres <- if (!is.null(positions)) centre_positions(positions, channel_types(from), origins)
  x$positions <- positions_by_channel(centres, channel_names(x))
  name_channels(x, x[["named"]])
}

#' The centre of each set of channels; on a scalp, the point of it that lies above that
#' @param sets List of indices into the rows of `positions`.
#' @noRd
centre_positions <- function(positions, types, sets) {
  placed <- !is.na(positions[, 1L])
  middle <- scalp_sphere(positions[placed, , drop = FALSE], types[placed])$centre
  t(vapply(unname(sets), function(set) {
    own <- positions[set, , drop = FALSE]
    centre <- colMeans(own)
    if (is.null(middle) || length(set) == 1L) {
      return(centre)
    }
    reach <- mean(sqrt(colSums((t(own) - middle)^2)))
    middle + (centre - middle) * reach / sqrt(sum((centre - middle)^2))
  }, numeric(3L)))
}

#' The channels' positions, also of epochs that were saved without any; or `NULL`
#' @noRd
channel_positions <- function(x) {
  positions_by_channel(x[["positions"]], channel_names(x)) %||% cap_positions(x)
}

#' The positions that a file or the user gave, as opposed to those computed from names
#' @noRd
stated_positions <- function(x) {
  positions <- positions_by_channel(x[["positions"]], channel_names(x))
  computed <- standard_positions(channel_names(x))
  placed <- !is.na(positions[, 1L])
  if (!isTRUE(all.equal(positions[placed, ], computed[placed, ]))) positions
}

#' A matrix with a named row for each channel, or `NULL` if it would place none
#' @param positions Matrix with three columns, and rows named by channel or in their order.
#' @noRd
positions_by_channel <- function(positions, channels) {
  if (is.null(positions)) {
    return(NULL)
  }
  rows <- match(channels, rownames(positions) %||% channels)
  positions <- matrix(
    as.numeric(positions[rows, ]), length(channels),
    dimnames = list(channels, c("x", "y", "z"))
  )
  positions[!is.finite(rowSums(positions)), ] <- NA
  if (!all(is.na(positions))) positions
}

#' Check the positions that a user gives; see `as_epochs()`
#' @noRd
check_positions <- function(positions, channels) {
  if (is.null(positions)) {
    return(NULL)
  }
  values <- if (is.data.frame(positions)) position_table(positions) else positions
  if (!is_numeric_matrix(values) || !ncol(values) %in% 2:3 || any(is.infinite(values))) {
    expected <- "a numeric matrix or data frame with the columns x, y and perhaps z"
    abort_argument("positions", expected, positions)
  }
  axes <- match(c("x", "y", "z")[seq_len(ncol(values))], tolower(colnames(values)))
  if (!anyNA(axes)) values <- values[, axes, drop = FALSE]
  check_position_rows(rownames(values), nrow(values), channels)
  positions_by_channel(if (ncol(values) == 2L) cbind(values, 0) else values, channels)
}

is_numeric_matrix <- function(x) is.matrix(x) && is.numeric(x)

check_position_rows <- function(names, n, channels) {
  if (is.null(names) && n != length(channels)) {
    abort(
      "argument", "`positions` has ", count_of(n, "row"), " for ",
      count_of(length(channels), "channel"), ". Give a row for each, or name the rows by channel."
    )
  }
  if (!is.null(names) && (anyDuplicated(names[names %in% channels]) || !any(names %in% channels))) {
    abort(
      "channel", "The rows of `positions` are named ", enumerate(names), ", but the channels are ",
      enumerate(channels), ". Name each row after one channel."
    )
  }
}

position_table <- function(table) {
  columns <- stats::setNames(as.list(table), tolower(names(table)))
  label <- intersect(c("name", "channel", "label", "labels", "electrode"), names(columns))
  values <- do.call(cbind, columns[intersect(c("x", "y", "z"), names(columns))])
  if (all(c("x", "y") %in% colnames(values))) {
    own <- if (is.character(attr(table, "row.names"))) rownames(table)
    rownames(values) <- if (length(label) > 0L) as.character(columns[[label[1L]]]) else own
    values
  }
}

#' Standard positions, if the channels' names are those of a cap; or else `NULL`
#'
#' "C3" is also the third contact of electrode C, and of bank C in a large cap. So most names must
#' be standard, and contacts that count 1, 2, 3 need a channel on the midline beside them.
#' @noRd
cap_positions <- function(x) {
  types <- channel_types(x)
  scalp <- types %in% c("eeg", "csd", "source", NA) & !names(types) %in% x$triggers
  positions <- standard_positions(names(types))
  positions[!scalp, ] <- NA
  labels <- cap_labels(names(types))[!is.na(positions[, 1L])]
  stems <- sub("1$", "", labels[endsWith(labels, "1")])
  counted <- any(paste0(stems, 2L) %in% labels & paste0(stems, 3L) %in% labels)
  midline <- any(endsWith(labels, "z"))
  if (length(labels) > sum(scalp) / 2 && (midline || !counted) && !all(labels %in% c("a1", "a2"))) {
    positions
  }
}

#' Names without what recording systems add, as in "EEG Fp1-REF" or "Cz.."
#' @noRd
cap_labels <- function(names) {
  gsub("^eeg[ _-]*|[ _-]+(ref|le|avg|av|car|[am][12])$|[. ]+$", "", tolower(names))
}

#' The positions of 10-05 names on the unit sphere, and `NA` for other names
#' @noRd
standard_positions <- function(names) {
  positions <- ten_five[match(cap_labels(names), rownames(ten_five)), , drop = FALSE]
  structure(positions, dimnames = list(names, c("x", "y", "z")))
}

#' A point on the unit sphere, by degrees from the nose to the right, and above the equator
#' @noRd
sphere_point <- function(azimuth, elevation) {
  level <- cospi(elevation / 180)
  c(level * sinpi(azimuth / 180), level * cospi(azimuth / 180), sinpi(elevation / 180))
}

#' The point at a `share` of the way along a row, from its `middle` to its right `end`
#'
#' A row is the circle through its middle and its two ends, so its centre has x = 0.
#' @noRd
along_row <- function(middle, end, share) {
  inward <- c(0, end[2:3] - middle[2:3])
  depth <- sqrt(sum(inward^2))
  radius <- (end[1L]^2 + depth^2) / (2 * depth)
  angle <- share * atan2(end[1L], radius - depth)
  middle + radius * (c(sin(angle), 0, 0) + (1 - cos(angle)) * inward / depth)
}

#' The right half of a row of the 10-05 system
#' @param step Whole number: how many steps of 5% the row lies in front of Cz.
#' @return A matrix with a row for the midline and for each step of 5% to the right.
#' @noRd
half_row <- function(step) {
  # Fpz, T8 and Oz lie on the equator, as they nearly do on the sphere that best fits a head.
  middle <- sphere_point(0, 90 - 11.25 * step)
  if (abs(step) >= 8L) {
    turns <- if (step > 0L) c(0, 9, 18) else c(180, 171, 162)
    return(t(vapply(turns, sphere_point, numeric(3L), elevation = 90 - 11.25 * abs(step))))
  }
  azimuth <- 90 - 9 * step
  t(cbind(
    vapply(0:8 / 8, along_row, numeric(3L), middle = middle, end = sphere_point(azimuth, 0)),
    sphere_point(azimuth, -11.25), sphere_point(azimuth, -22.5)
  ))
}

# The system of Oostenveld and Praamstra (2001), with the older names and the ears and mastoids.
ten_five <- local({
  rows <- c(
    "n", "nfp", "fp", "afp", "af", "aff", "f", "ffc", "fc", "fcc", "c", "ccp", "cp", "cpp", "p",
    "ppo", "po", "poo", "o", "oi", "i"
  )
  table <- do.call(rbind, Map(function(row, step) {
    points <- half_row(step)
    column <- seq_len(nrow(points) - 1L)
    stem <- ifelse(column >= 7L, chartr("c", "t", row), row)
    number <- 2L * ceiling(column / 2)
    half <- ifelse(column %% 2L == 1L, "h", "")
    both <- rbind(points, points[-1L, ] %*% diag(c(-1, 1, 1)))
    rownames(both) <- c(paste0(row, "z"), paste0(stem, c(number, number - 1L), half))
    both
  }, rows, 10:-10))
  older <- c(t3 = "t7", t4 = "t8", t5 = "p7", t6 = "p8", o9 = "i1", o10 = "i2")
  rbind(
    table, structure(table[older, ], dimnames = list(names(older), NULL)),
    a1 = sphere_point(-95, -35), a2 = sphere_point(95, -35),
    m1 = sphere_point(-112, -32), m2 = sphere_point(112, -32)
  )
})
