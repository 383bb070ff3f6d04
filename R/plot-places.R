# What figures at the channels' positions share. A place is a complex number.

#' The `fitted_sites()` of some channels of a result or a test; one without any has only their names
#' @noRd
known_sites <- function(object, channels) {
  fits <- if (is.null(object[["fit"]])) object[["compared"]]$fits else list(object$fit)
  sites <- if (is.null(fits)) object[["sites"]] else fitted_sites(fits)
  if (is.null(sites)) {
    named <- new_epochs(array(0, c(1L, length(channels), 1L), list(NULL, channels, NULL)), 1)
    sites <- list(positions = cap_positions(named))
  }
  list(
    positions = positions_by_channel(sites$positions, channels),
    types = types_by_channel(sites$types, channels)
  )
}

#' Where channels are drawn
#' @param positions Matrix with a named row for each channel, of which some may be `NA`.
#' @param types Character vector: their types, where they are known.
#' @return The result of `flat_positions()`, with a place for every channel; the head's `radius`;
#'   and a `caption`.
#' @noRd
place_layout <- function(positions, types) {
  layout <- flat_positions(positions, types)
  lost <- is.na(layout$place)
  # The outline runs just outside the equator. Lower electrodes lie beyond it, as is usual.
  layout$radius <- 1.16
  bottom <- min(Im(layout$place[!lost]), if (layout$scalp) -layout$radius)
  count <- seq_len(sum(lost)) - 1L
  across <- min(sum(lost), 8L)
  layout$place[lost] <- complex(
    real = 0.3 * (count %% 8L - (across - 1) / 2), imaginary = bottom - 0.25 * (1 + count %/% 8L)
  )
  # Channels at one place, such as a signal and its envelope, stand side by side.
  before <- stats::ave(seq_along(lost), as.character(round(layout$place, 3L)), FUN = seq_along) - 1
  layout$place <- layout$place + 0.16 * sqrt(before) * exp(-2.4i * (before - 1))
  layout$caption <- c(
    paste0("Seen ", layout$view, "."), if (any(lost)) "Channels without a position are below."
  )
  layout
}

#' The `x`, `y`, `xend` and `yend` of arrows between places
#'
#' They stop a `gap` short of each end, and keep to the right so that opposite ones do not overlap.
#' @param aside Number: how far to the right, in gaps.
#' @noRd
arrow_ends <- function(start, end, gap, aside = 0.45) {
  along <- unname(end - start) / Mod(end - start) * pmin(gap, Mod(end - start) / 5)
  right <- -1i * aside * along
  ends <- cbind(place_table(start + along + right), place_table(end - along + right))
  stats::setNames(ends, c("x", "y", "xend", "yend"))
}

place_table <- function(place) data.frame(x = Re(unname(place)), y = Im(unname(place)))

#' The head, if there is one, and a theme without axes
#' @param layout The result of `place_layout()`.
#' @noRd
place_frame <- function(layout) {
  around <- function(from, to) exp(1i * seq(from, to, length.out = 90L))
  ear <- around(-1.85, 1.85)
  ear <- complex(real = 1.005 + 0.065 * Re(ear), imaginary = 0.17 * Im(ear))
  nose <- c(exp(1i * (pi / 2 - 0.13)), 1.13i, exp(1i * (pi / 2 + 0.13)))
  strokes <- list(around(0, 2 * pi), nose, ear, -ear)
  outline <- place_table(layout$radius * unlist(strokes))
  outline$stroke <- rep(seq_along(strokes), lengths(strokes))
  blank <- ggplot2::element_blank()
  margin <- 0.12 * (1 + 1i)
  list(
    if (layout$scalp) {
      ggplot2::geom_path(aes(group = .data$stroke), outline, colour = "grey45", linewidth = 0.3)
    },
    ggplot2::geom_blank(data = place_table(c(layout$place + margin, layout$place - margin))),
    ggplot2::coord_fixed(clip = "off"), theme_msgranger(),
    ggplot2::theme(
      axis.text = blank, axis.ticks = blank, axis.title = blank,
      panel.border = if (layout$scalp) blank else ggplot2::element_rect(NA, colour = "grey80")
    )
  )
}

#' Blue below zero and red above, through white
#' @noRd
diverging_fill <- function(top, ...) {
  ggplot2::scale_fill_gradientn(
    colours = c("#08306B", "#6BAED6", "#FFFFFF", "#FD9A4E", "#8C1A04"), limits = c(-top, top), ...
  )
}
