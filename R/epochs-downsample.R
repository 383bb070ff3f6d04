#' Lower the sampling rate without using future samples
#'
#' Smooths each trial with a causal exponential filter and keeps every `factor`-th sample, starting
#' with the first. The usual zero-phase filters mix the future into the present, which can reverse
#' the direction of Granger causality; this one uses only the past.
#'
#' Each value is a weighted mean of the present and past samples, with weights that fall by
#' `(factor - 1) / (factor + 1)` a sample. That lowers the variance of white noise as much as a mean
#' of `factor` samples does, and delays slow waves in every channel by `(factor - 1) / 2` of the
#' original samples. The filter is gentle, so strong activity above the new Nyquist frequency, such
#' as line noise, still aliases.
#'
#' Any downsampling can create a link in the reverse direction, because the target remembers samples
#' of the source that were dropped. Keep the samples closer together than the delays that you
#' expect, and check a direction at a higher rate; see `vignette("preprocessing")`.
#'
#' A value is missing if any of the `factor` samples that end with it is, and the filter starts
#' afresh after a gap. Trigger channels are not smoothed. Events keep their times.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()].
#' @param factor Whole number by which the sampling rate is divided.
#' @return Epochs at `frequency(x) / factor` Hz.
#' @examples
#' x <- as_epochs(array(rnorm(2048), c(512, 2, 2)), sampling_rate = 512)
#' downsample(x, 4)
#' @export
downsample <- function(x, factor) {
  check_epochs(x)
  size <- dim(x$data)
  factor <- check_count(factor, max = max(size[1L] - 1L, 1L))
  if (factor == 1L) {
    return(x)
  }
  kept <- seq(1L, size[1L], by = factor)
  data <- x$data[kept, , , drop = FALSE]
  for (channel in which(!channel_names(x) %in% x$triggers)) {
    for (trial in seq_len(size[3L])) {
      data[, channel, trial] <- smooth_causally(x$data[, channel, trial], factor)[kept]
      # A gap between two kept samples must still stop lags from reaching across it.
      data[diff(c(0L, cumsum(is.na(x$data[, channel, trial]))[kept])) > 0L, channel, trial] <- NA
    }
  }
  step <- paste0("downsampled by ", factor, " from ", signif(x$sampling_rate, 7L), " Hz")
  replace_fields(
    x,
    data = data, sampling_rate = x$sampling_rate / factor, history = c(x$history, step),
    rounding = rounding_steps(x$data, x$rounding) / sqrt(factor)
  )
}

#' Smooth each unbroken stretch of a series exponentially
#' @noRd
smooth_causally <- function(values, factor) {
  decay <- (factor - 1) / (factor + 1)
  runs <- rle(is.finite(values))
  ends <- cumsum(runs$lengths)
  for (run in which(runs$values)) {
    age <- seq_len(runs$lengths[run])
    index <- ends[run] - runs$lengths[run] + age
    # Working from the first value keeps a flat stretch exactly flat.
    first <- values[index[1L]]
    sums <- as.vector(stats::filter(values[index] - first, decay, method = "recursive"))
    values[index] <- first + sums * (1 - decay) / (1 - decay^age)
  }
  values
}
