# Channels that hold fewer independent signals than their number.

#' The combinations of channels that hold nothing, or nothing but rounding error
#' @param x Epochs.
#' @return A matrix of weights, in the recording's units, with a named row for each channel and a
#'   column for each such combination.
#' @noRd
absent_combinations <- function(x) {
  centred <- scaled_deviations(x$data)
  values <- complete_rows(matrix(aperm(centred, c(1L, 3L, 2L)), ncol = ncol(centred)))
  d <- ncol(values)
  absent <- matrix(0, d, 0L)
  if (d > 2L && nrow(values) > 2L * d) {
    spread <- sqrt(colMeans(values^2)) * channel_peaks(x$data)
    correlation <- as_correlation(crossprod(values))
    spectrum <- eigen(correlation, symmetric = TRUE)
    variances <- spectrum$values
    # Rounding that other software has blurred still leaves a wide gap above it.
    gap <- variances < 0.01 * c(0, variances[-d]) & variances < 1e-4
    nothing <- variances < dependence_floor | (cumsum(gap) > 0 & seq_len(d) > 2L)
    if (variances[d] < 0.01) {
      rounding <- (rounding_steps(x$data, x$rounding) / spread)^2 / 12
      nothing <- nothing | variances < 1.5 * colSums(spectrum$vectors^2 * rounding, na.rm = TRUE)
    }
    absent <- spectrum$vectors[, nothing & seq_len(d) > 2L, drop = FALSE] / (spread / max(spread))
    if (ncol(absent) == 0L && sums_to_zero(correlation, spread)) absent <- matrix(1, d)
  }
  structure(absent, dimnames = list(channel_names(x), NULL))
}

#' Say which channels depend on each other, and what follows for their links
#' @param absent The result of `absent_combinations()`.
#' @noRd
describe_absent <- function(absent) {
  if (length(absent) == 0L) {
    return(NULL)
  }
  weight <- sqrt(rowSums(qr.Q(qr(absent))^2))
  tied <- rownames(absent)[weight > 0.05 * max(weight)]
  paste0(
    "the ", nrow(absent), " channels hold only ", nrow(absent) - ncol(absent), " independent ",
    "signals, as after an average reference or the removal of components. A link from one of ",
    if (length(tied) == nrow(absent)) "them" else enumerate(tied), " cannot be told from links ",
    "from all the rest of these together, so it is given to the fewest sources that explain it"
  )
}
