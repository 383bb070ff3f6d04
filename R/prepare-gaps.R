# Gaps, for the steps that combine trials. A mean or a mixture of trials jumps where one of them
# drops out, in all channels at once. In a smooth signal that jump outweighs all else at the highest
# frequencies, and passes for coupling. So those steps see each gap filled in; no test ever does.

#' A series whose gaps are filled smoothly, by its autoregression from both sides
#' @param series Numeric matrix, time x trial, with a mean near zero.
#' @noRd
fill_gaps <- function(series) {
  if (!anyNA(series)) {
    return(series)
  }
  weights <- -whitening_filter(series)[-1L]
  lags <- seq_along(weights)
  filled <- gaps_to_zero(series)
  for (trial in which(colSums(is.na(series)) > 0)) {
    runs <- rle(is.na(series[, trial]))
    ends <- cumsum(runs$lengths)
    for (run in which(runs$values)) {
      size <- runs$lengths[run]
      gap <- ends[run] - size + seq_len(size)
      onwards <- function(known) {
        past <- gaps_to_zero(filled[replace(known, known < 1L | known > nrow(series), NA), trial])
        as.vector(stats::filter(numeric(size), weights, "recursive", init = past))
      }
      share <- cos(pi / 2 * (seq_len(size) - 0.5) / size)^2
      if (run == 1L || run == length(ends)) share <- as.numeric(run > 1L)
      filled[gap, trial] <- share * onwards(gap[1L] - lags) +
        (1 - share) * rev(onwards(ends[run] + lags))
    }
  }
  filled
}

#' As `group_means()`, but without a jump where a trial has a gap
#' @noRd
smooth_means <- function(series, groups, weights) {
  means <- group_means(series, groups, weights)
  if (!anyNA(series)) {
    return(means)
  }
  means + group_means(fill_gaps(series - means[, groups]), groups, weights)
}

#' As `deviations()`, but without a jump where a trial has a gap, or a copy of a loud trial
#' @noRd
smooth_deviations <- function(series, groups) {
  if (ncol(series) == 1L || is.null(groups)) {
    return(deviations(series, groups))
  }
  power <- column_scales(diff(series))^2
  power <- power / stats::median(power)
  series - smooth_means(series, groups, ifelse(power > loud_trial_ratio, 1 / power, 1))[, groups]
}
