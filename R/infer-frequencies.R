# The frequencies of the tests over time and Hz.

#' The frequencies that trials can tell apart, in Hz, a quarter octave from each other
#'
#' They are powers of `2^(1 / 4)`, so recordings at different rates share them. The lowest has three
#' cycles in a trial, or lies nine octaves below the highest, which is just short of Nyquist.
#' @param sampling_rate Number, in Hz.
#' @param samples Whole number of samples in a trial.
#' @noRd
frequency_grid <- function(sampling_rate, samples) {
  highest <- floor(4 * log2(0.46 * sampling_rate))
  lowest <- ceiling(4 * log2(3 * sampling_rate / samples) - 1e-9)
  2^(seq(min(max(lowest, highest - 36), highest), highest) / 4)
}
