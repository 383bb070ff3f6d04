# The surface Laplacian by spherical splines (Perrin et al. 1989).

# The usual settings, which are also MNE's: the spline's stiffness, the Legendre terms of its
# series, and the smoothing.
spline_stiffness <- 4
spline_terms <- 50L
spline_smoothing <- 1e-5
# A curvature needs a centre and its neighbours in two directions.
fewest_laplacian_channels <- 5L

laplacian_reference <- function(x, channels) {
  if (is.null(channels)) {
    channels <- setdiff(referenced_channels(x, "average"), c(x$bad_channels, empty_channels(x)))
    x <- without_unplaced(x, channels)
    channels <- intersect(channels, channel_names(x))
  } else {
    channels <- channel_names(x)[signal_channels(x, channels, "channels")]
  }
  index <- match(channels, channel_names(x))
  check_same_unit(x, index)
  positions <- channel_positions(x)[index, , drop = FALSE]
  sphere <- laplacian_sphere(positions, channel_types(x)[index])
  weights <- laplacian_weights(sphere_directions(positions, sphere)) / sphere$radius^2
  dimnames(weights) <- list(channels, channels)
  units <- x$units[intersect(channels, names(x$units))]
  units[] <- paste0(units, "/length^2")
  made <- combine_channels(x, weights, as.list(index), "csd", units)
  step <- paste("re-referenced to the surface Laplacian of", count_of(length(index), "channel"))
  made$history <- c(x$history, step)
  keep_channels(made, match(channel_names(x), channel_names(made)))
}

#' Drop the few among some channels that have no position, as mastoids often have not
#'
#' Left as potentials, they would be analysed beside the Laplacians.
#' @noRd
without_unplaced <- function(x, channels) {
  unplaced <- channels[is.na(channel_positions(x)[channels, 1L])]
  if (length(unplaced) == 0L || length(unplaced) > length(channels) / 4) {
    return(x)
  }
  warn(
    "positions", "Left out ", enumerate(unplaced), ", since a Laplacian needs each channel's ",
    "position. To keep them, give `positions` to as_epochs()."
  )
  keep_channels(x, which(!channel_names(x) %in% unplaced))
}

#' The sphere of channels that can have a Laplacian
#' @param types Character vector, named by channel.
#' @noRd
laplacian_sphere <- function(positions, types) {
  if (length(types) < fewest_laplacian_channels) {
    abort(
      "channel", "A Laplacian needs at least ", fewest_laplacian_channels, " channels, and is ",
      "best with 32 or more, but there are ", length(types), ". Use \"bipolar\" instead."
    )
  }
  other <- types[!types %in% c("eeg", NA)]
  if (length(other) > 0L) {
    abort(
      "channel", "A Laplacian is made from scalp potentials, but ", enumerate(names(other)[1L]),
      " is of type ", enumerate(other[[1L]]), ". Name only EEG `channels`, or use \"bipolar\"."
    )
  }
  unplaced <- names(types)[if (is.null(positions)) TRUE else is.na(positions[, 1L])]
  if (length(unplaced) > 0L) {
    abort(
      "positions", "A Laplacian needs every channel's position, but none is known for ",
      enumerate(unplaced), ". Give `positions` to as_epochs(), or name the other `channels`."
    )
  }
  scalp_sphere(positions, types) %||% abort(
    "positions", "The channels' positions do not lie on a scalp. Give their x, y and z to ",
    "as_epochs() as `positions`, or use \"bipolar\"."
  )
}

#' The matrix that turns potentials on the unit sphere into minus their Laplacian
#' @param directions Matrix with a unit vector in each row.
#' @noRd
laplacian_weights <- function(directions) {
  n <- nrow(directions)
  cosines <- tcrossprod(directions)
  spline <- legendre_series(cosines, spline_stiffness) + diag(spline_smoothing, n)
  # The spline has a constant, and its coefficients sum to zero.
  coefficients <- solve(rbind(cbind(spline, 1), c(rep(1, n), 0)))[seq_len(n), seq_len(n)]
  legendre_series(cosines, spline_stiffness - 1) %*% coefficients
}

#' The sum over degrees k of (2k + 1) / (4 pi (k (k + 1))^power) times Legendre's polynomial
#' @noRd
legendre_series <- function(cosines, power) {
  before <- 1
  current <- cosines
  total <- 0
  for (k in seq_len(spline_terms)) {
    total <- total + (2 * k + 1) / (k * (k + 1))^power * current
    following <- ((2 * k + 1) * cosines * current - k * before) / (k + 1)
    before <- current
    current <- following
  }
  total / (4 * pi)
}
