# Signals that were low-passed far below half their sampling rate. They are so predictable that no
# order fits them, and their links drown in what the filter left of rounding error.

#' The frequency above which a filter has left next to nothing of each channel
#' @param x Epochs.
#' @return Numbers named by channel, in cycles a sample; 0.5 for a channel that shows no filter, and
#'   `NA` for one that counts events.
#' @noRd
band_edges <- function(x) {
  cycles <- 0.5 * 2^(-(96:0) / 12)
  order <- min(24L, nrow(x$data) %/% 4L)
  waves <- exp(2i * pi * outer(cycles, 0:order))
  groups <- response_groups(x)
  vapply(stats::setNames(channel_series(x), channel_names(x)), function(series) {
    if (is_discrete(series)) {
      return(NA_real_)
    }
    if (order < 8L) {
      return(0.5)
    }
    filter <- core_error_filter(deviations(series, groups), order)
    band_edge(-20 * log10(Mod(waves %*% filter)[, 1L]), cycles)
  }, 0)
}

#' The edge of one spectrum
#' @param power Numbers, in dB, at the frequencies `cycles`, which lie twelve to the octave.
#' @noRd
band_edge <- function(power, cycles) {
  # How far the spectrum lies below a fall as f^-exponent from some earlier octave. The octave's
  # least value stands for it, so that the flank of a rhythm does not pass for a filter.
  shortfall <- function(exponent) {
    tilted <- power + 10 * exponent * log10(sin(pi * cycles))
    least <- do.call(pmin, lapply(0:6, function(by) c(rep(-Inf, by), tilted)[seq_along(tilted)]))
    cummax(least) - tilted
  }
  # A notch, unlike a low-pass filter, gives the spectrum back above it.
  steep <- which(shortfall(4) > 20)
  if (length(steep) == 0L) {
    return(0.5)
  }
  above <- vapply(seq_along(power), function(i) stats::median(power[i:length(power)]), 0)
  lasting <- above < power + 3
  if (!any(lasting[steep])) {
    return(0.5)
  }
  min(cycles[shortfall(2) > 12 & lasting], 0.5)
}

#' Whether channels were filtered differently; estimates of one filter's edge differ by less
#' @param edges The result of `band_edges()`.
#' @noRd
filters_differ <- function(edges) max(edges, 0, na.rm = TRUE) > 1.4 * min(edges, 1, na.rm = TRUE)

#' The whole number by which the filters of a recording's channels call for downsampling
#' @noRd
needed_factor <- function(edges, n_samples) {
  factor <- max(floor(0.5 / min(edges, 0.5, na.rm = TRUE)), if (filters_differ(edges)) 2)
  as.integer(max(1, min(factor, n_samples %/% 30L)))
}

#' Say what the filters have left of the channels
#' @param rate Number: the sampling rate, in Hz.
#' @noRd
describe_filters <- function(edges, rate) {
  hz <- function(edge) paste("about", short_number(edge * rate, 2L), "Hz")
  low <- which.min(edges)
  high <- which.max(edges)
  if (!filters_differ(edges)) {
    return(paste("a low-pass filter has left little above", hz(edges[low])))
  }
  paste0(
    "the channels were filtered differently: ", enumerate(names(low)), " holds little above ",
    hz(edges[low]), ", while ", enumerate(names(high)),
    if (edges[high] < 0.5) paste(" reaches", hz(edges[high])) else " shows no filter"
  )
}
