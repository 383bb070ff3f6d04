# What the repairs of a recording share. A *series* is one channel as a time x trial matrix.

# A mean over fewer trials than this would take too much of each.
smallest_response_group <- 3L
# A short autoregression whitens enough: this many lags at most, and one for so many samples.
whitening_lags <- c(most = 10L, samples_each = 20L)
# A gap keeps this share of its weight in a fit, so that a term that lies in it stays finite.
gap_weight <- 1e-4
# This many samples show whether a channel takes few values.
level_probe <- 500L
# A trigger or a switch takes no more values than this; the coarsest converter gives more.
most_switch_levels <- 4L
# Counts of events take no more values than this; a blanked field potential takes far more.
most_count_levels <- 32L

#' The series of each channel of epochs
#' @noRd
channel_series <- function(x) {
  size <- dim(x$data)
  lapply(seq_len(size[2L]), function(channel) matrix(x$data[, channel, ], size[1L]))
}

#' An array like the epochs' own, from a list of series
#' @noRd
series_array <- function(series, x) {
  data <- x$data
  for (channel in seq_along(series)) data[, channel, ] <- series[[channel]]
  data
}

#' Number the sets of trials that share an evoked response
#'
#' A condition's own mean would take too much of its one or two trials. So such conditions form one
#' set, which joins the largest if it is still that small.
#' @noRd
response_groups <- function(x) {
  labels <- x$condition %||% character(dim(x$data)[3L])
  groups <- match(labels, unique(labels))
  sizes <- tabulate(groups)
  rare <- sizes[groups] < smallest_response_group
  groups[rare] <- if (sum(rare) < smallest_response_group) which.max(sizes) else 0L
  match(groups, unique(groups))
}

#' The mean of each set of trials, time x set; `NA` where fewer than two trials have a sample
#' @param groups The result of `response_groups()`.
#' @param weights Positive numbers, one for each trial.
#' @noRd
group_means <- function(series, groups, weights = rep(1, ncol(series))) {
  sums <- function(values, weights) t(rowsum(t(values) * weights, groups))
  if (!anyNA(series)) {
    return(sums(series, weights / rowsum(weights, groups)[groups]))
  }
  seen <- !is.na(series)
  means <- sums(replace(series, !seen, 0), weights) / sums(seen, weights)
  replace(means, sums(seen, 1) < 2, NA)
}

#' A series less its evoked responses, or with one trial less its mean; see `group_means()`
#' @param groups The result of `response_groups()`, or `NULL` if there is no evoked response.
#' @noRd
deviations <- function(series, groups, ...) {
  if (ncol(series) == 1L || is.null(groups)) {
    return(series - mean(series, na.rm = TRUE))
  }
  series - group_means(series, groups, ...)[, groups]
}

#' The errors of a short autoregression, which are nearly independent over time
#' @noRd
prediction_errors <- function(series) core_apply_filter(series, whitening_filter(series))

whitening_filter <- function(series) {
  lags <- nrow(series) %/% whitening_lags[["samples_each"]] + 2L
  core_error_filter(series, min(whitening_lags[["most"]], lags))
}

gaps_to_zero <- function(values) if (anyNA(values)) replace(values, is.na(values), 0) else values

#' The mean of each value's neighbours within `reach`, gaps left out
#' @noRd
running_mean <- function(values, reach) {
  at <- seq_along(values)
  sums <- function(values) {
    total <- c(0, cumsum(values))
    total[pmin(at + reach, length(at)) + 1L] - total[pmax(at - reach, 1L)]
  }
  sums(gaps_to_zero(values)) / sums(!is.na(values))
}

#' Each column's root mean square; 1 for a column that holds nothing
#' @noRd
column_scales <- function(values) {
  scales <- sqrt(colMeans(values^2, na.rm = TRUE))
  replace(scales, is.na(scales) | scales == 0, 1)
}

#' Up to `most` of the indices from 1 to `n`, evenly spread
#' @noRd
spread_over <- function(n, most) round(seq(1, n, length.out = min(n, most)))

divide_columns <- function(values, by) values / rep(by, each = nrow(values))

#' The least-squares coefficients of each column of `values` on `basis`, gaps left out
#' @param basis Matrix with a row for each row of `values`, and nearly orthonormal columns.
#' @noRd
basis_coefficients <- function(basis, values) {
  gram <- crossprod(basis)
  coefficients <- crossprod(basis, gaps_to_zero(values))
  gapped <- which(is.na(colSums(values)))
  whole <- setdiff(seq_len(ncol(values)), gapped)
  if (length(whole) > 0L) coefficients[, whole] <- solve(gram, coefficients[, whole, drop = FALSE])
  for (j in gapped) {
    lost <- crossprod(basis[is.na(values[, j]), , drop = FALSE])
    coefficients[, j] <- solve(gram - (1 - gap_weight) * lost, coefficients[, j])
  }
  coefficients
}

#' The power of a series in dB, at 1, 2, ... cycles a piece, over tapered pieces of `width` samples
#' @noRd
piece_spectrum <- function(series, width) {
  series <- matrix(series[seq_len(nrow(series) %/% width * width), ], width)
  series <- series - rep(colMeans(series, na.rm = TRUE), each = width)
  # The edges of a gap would fill what a filter has emptied.
  whole <- !is.na(colSums(series))
  series <- if (mean(whole) >= 0.5) series[, whole, drop = FALSE] else gaps_to_zero(series)
  taper <- sin(pi * (seq_len(width) - 0.5) / width)^2
  power <- rowMeans(Mod(stats::mvfft(taper * series))^2)[1L + seq_len(width %/% 2L)]
  10 * log10(pmax(power / sum(taper^2), .Machine$double.xmin))
}

#' Whether a series is discrete by nature, and not because most of it was blanked
#' @noRd
is_counts <- function(series) {
  is_discrete(series) && length(unique(as.vector(series))) <= most_count_levels
}

#' Whether a series counts rare events, as spikes do, or switches between a few levels
#' @noRd
is_discrete <- function(series) {
  values <- series[!is.na(series)]
  # Most channels show at once that they are neither.
  probe <- values[spread_over(length(values), level_probe)]
  counts <- tabulate(match(probe, probe))
  max(counts) > length(probe) / 2 || sum(counts > 0L) <= most_switch_levels
}
