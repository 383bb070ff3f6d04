# Whether positions lie on a scalp, and how they are laid flat for a figure.

# Heads and MEG helmets keep within this share of their sphere's radius, as a root mean square.
scalp_roughness <- 0.12
# Fewer points than this can lie on some sphere by chance.
fewest_for_sphere <- 8L
# The mean direction of a cap is about half a unit long. That of a grid or a strip is nearly one.
widest_patch <- 0.85

#' The sphere on which some channels lie: a list of its `centre` and `radius`, or `NULL`
#' @param positions Matrix without `NA`.
#' @param types Character vector: the channels' types, where they are known.
#' @noRd
scalp_sphere <- function(positions, types) {
  if (any(types %in% setdiff(electrode_types, "eeg"))) {
    return(NULL)
  }
  reach <- sqrt(rowSums(positions^2))
  about_origin <- list(centre = c(0, 0, 0), radius = mean(reach))
  spread <- diff(range(reach)) / max(reach, .Machine$double.xmin)
  if (all(spread < 1e-3, nrow(positions) > 1L, reach > 0)) {
    return(about_origin)
  }
  fitted <- if (nrow(positions) >= fewest_for_sphere) fit_sphere(positions)
  # A few electrodes do not show their sphere, but the usual frames have their origin in the head.
  electrodes <- all(types %in% c("eeg", "csd"))
  fitted %||% if (all(electrodes, spread < 0.5, any(positions[, 3L] != 0))) about_origin
}

#' The least-squares sphere, or `NULL` if the points are no cap on it
#' @noRd
fit_sphere <- function(positions) {
  middle <- colMeans(positions)
  points <- sweep(positions, 2L, middle)
  design <- qr(cbind(2 * points, 1))
  if (design$rank < 4L) {
    return(NULL)
  }
  solution <- unname(qr.coef(design, rowSums(points^2)))
  radius <- sqrt(solution[4L] + sum(solution[1:3]^2))
  reach <- sqrt(rowSums(sweep(points, 2L, solution[1:3])^2))
  smooth <- sqrt(mean((reach / radius - 1)^2)) < scalp_roughness
  if (smooth && sqrt(sum(solution[1:3]^2)) < widest_patch * radius) {
    list(centre = middle + solution[1:3], radius = radius)
  }
}

sphere_directions <- function(positions, sphere) {
  points <- sweep(positions, 2L, sphere$centre)
  points / sqrt(rowSums(points^2))
}

#' Lay positions flat
#'
#' A scalp is seen from above, with each point as far from the centre as it is from the vertex, and
#' the equator at 1. Other positions lose the axis along which they spread least.
#' @param positions Matrix with named rows, of which some may be `NA`.
#' @return A list: each channel's `place`, as a complex number or `NA`; whether they are on a
#'   `scalp`; and the `view` in words.
#' @noRd
flat_positions <- function(positions, types) {
  placed <- !is.na(positions[, 1L])
  sphere <- scalp_sphere(positions[placed, , drop = FALSE], types[placed])
  if (!is.null(sphere)) {
    points <- sphere_directions(positions, sphere)
    place <- complex(
      modulus = acos(pmin(pmax(points[, 3L], -1), 1)) / (pi / 2),
      argument = atan2(points[, 2L], points[, 1L])
    )
    view <- "from above, with the nose up"
  } else {
    limits <- apply(positions, 2L, range, na.rm = TRUE)
    extent <- limits[2L, ] - limits[1L, ]
    lost <- 4L - which.min(rev(extent))
    points <- sweep(positions, 2L, colMeans(limits))[, -lost, drop = FALSE]
    place <- complex(real = points[, 1L], imaginary = points[, 2L]) * 2 /
      max(extent, .Machine$double.xmin)
    view <- c(
      "from the right, with y to the right and z up", "from behind, with x to the right and z up",
      "from above, with x to the right and y up"
    )[lost]
  }
  list(place = stats::setNames(place, rownames(positions)), scalp = !is.null(sphere), view = view)
}
