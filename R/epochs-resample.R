# Reading a recording between its samples, to put it on another's clock.

# The windowed sinc reaches this many samples to each side. With its window, it is then exact to
# 0.1% up to 80% of the Nyquist frequency.
sinc_reach <- 12L

# Its weights are looked up for this many places between two samples.
sinc_phases <- 1024L

#' Follow lines through knots, and beyond them with a `slope`
#' @noRd
along_knots <- function(x, y, at, slope) {
  inside <- pmin(pmax(at, x[1L]), x[length(x)])
  stats::approx(x, y, inside, ties = "ordered")$y + (at - inside) * slope
}

#' A recording's channels at other moments
#' @param data Array, time x channel x 1.
#' @param position Rising numbers: the moments, in samples from 0; `NA` where there is none.
#' @param ratio Number: the samples of `data` for each new one.
#' @param types Character vector. Trigger codes are held, and spikes are counted anew.
#' @return Array like `data`, with `NA` wherever a sample that is needed is missing.
#' @noRd
resampled_channels <- function(data, position, ratio, types) {
  check_allocation(c(length(position), ncol(data)))
  result <- array(NA_real_, c(length(position), ncol(data), 1L), dimnames(data))
  inside <- which(position > -0.5 & position < nrow(data) - 0.5)
  position <- position[inside]
  held <- types %in% "trig"
  result[inside, held, 1L] <- data[floor(position + 0.5) + 1, held, 1L]
  for (i in which(types %in% "spikes")) {
    result[inside, i, 1L] <- recounted(data[, i, 1L], position, ratio)
  }
  smooth <- !types %in% c("trig", "spikes")
  values <- matrix(data[, smooth, 1L], nrow(data))
  result[inside, smooth, 1L] <- sinc_interpolated(values, position, max(ratio, 1))
  result
}

#' Move each count to the nearest new sample
#' @noRd
recounted <- function(counts, position, ratio) {
  after <- c(diff(position), Inf)
  # A bin ends where the next begins, unless a gap follows.
  ends <- position + ifelse(after < 1.5 * ratio, after, ratio) / 2
  begins <- ifelse(c(Inf, after)[seq_along(ends)] < 1.5 * ratio, c(0, ends), position - ratio / 2)
  before <- function(edge) pmin(pmax(ceiling(edge), 0), length(counts)) + 1
  summed <- function(values) {
    sums <- c(0, cumsum(values))
    sums[before(ends)] - sums[before(begins)]
  }
  replace(summed(replace(counts, is.na(counts), 0)), summed(is.na(counts)) > 0, NA)
}

#' Interpolate the columns of a matrix with a Kaiser-windowed sinc, which delays no frequency
#' @param stretch Number from 1: by how much the band is narrowed, against aliasing.
#' @noRd
sinc_interpolated <- function(values, position, stretch) {
  reach <- ceiling(sinc_reach * stretch - 0.1)
  taps <- (1 - reach):reach
  distance <- outer(0:sinc_phases / sinc_phases, taps, "-") / stretch
  window <- besselI(7.5 * sqrt(pmax(1 - (distance / sinc_reach)^2, 0)), 0)
  weights <- window * ifelse(distance == 0, 1, sinpi(distance) / (pi * distance))
  # Weights that sum to 1 keep an amplifier's large offset from turning into a ripple.
  weights <- weights / rowSums(weights)
  phase <- round(position %% 1 * sinc_phases) + 1
  row <- as.integer(floor(position) + reach + 1)
  margin <- rep(NA_real_, reach + 1)
  vapply(seq_len(ncol(values)), function(channel) {
    padded <- c(margin[-1L], values[, channel], margin)
    sum <- 0
    for (k in seq_along(taps)) sum <- sum + weights[, k][phase] * padded[pmax(row + taps[k], 1L)]
    sum
  }, numeric(length(position)))
}
