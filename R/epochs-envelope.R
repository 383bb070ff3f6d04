#' Turn signals into the power of a band
#'
#' The signals themselves show only linear coupling within a frequency. To ask whether the power of
#' one channel follows that of another, or whether a slow rhythm sets the power of a fast one, turn
#' those channels into *envelopes*, and analyse the result as any other epochs. A finding's
#' frequency is then that at which the power rises and falls.
#'
#' The band is cut out by a wavelet with a Hann window, which lasts two over the band's width and
#' halves the amplitude at its edges. So a wide band follows fast changes, and **to show a slow
#' rhythm's phase, the band must be at least twice as wide as that rhythm's frequency**. The
#' power is averaged over each new sample's time, and its natural logarithm is taken. Channels that
#' stay signals are averaged in the same way.
#'
#' Every step is symmetric in time, so no channel is delayed against another, and the filter can
#' make no lead. It does blur both ways, and an envelope is noisy, so a true link often comes with a
#' prediction in the other direction. Base a direction on a lead, and allow half the window for the
#' blur of its times. Sharp waves and spikes have power in every band, and so give coupling from a
#' rhythm to power without any fast rhythm.
#'
#' Half a window is lost at each end of a trial and beside each gap, so make the envelopes before
#' [cut_epochs()] if you can. Change the reference and [unmix()] before, too.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()].
#' @param bands The edges of a band in Hz, such as `c(50, 90)`, or a list of such, whose names
#'   name them.
#' @param channels Names or positions of the channels to turn into envelopes; the others stay
#'   signals. The default is all but trigger, auxiliary and bad channels.
#' @param keep Flag: whether those channels' signals stay beside their envelopes.
#' @param factor Whole number by which the sampling rate is divided. The default leaves at least
#'   twice the width of the narrowest band, since a smoother series adds nothing and fits badly.
#' @return Epochs. The envelopes come first, and are named as in `"Cz_gamma"`, or `"Cz_power"` for a
#'   band without a name.
#' @examples
#' set.seed(1)
#' x <- simulate_example(n_trials = 5)
#' envelope(x, list(gamma = c(40, 80)))
#' envelope(x, c(40, 80), channels = "B") # for A's rhythms against B's power
#' @export
envelope <- function(x, bands, channels = NULL, keep = FALSE, factor = NULL) {
  rate <- check_epochs(x)$sampling_rate
  bands <- check_envelope_bands(bands, rate)
  check_flag(keep)
  index <- signal_channels(x, channels %||% default_channels(x), "channels")
  narrowest <- min(vapply(bands, diff, 0))
  factor <- check_count(factor %||% max(floor(rate / narrowest / 2), 1), name = "factor")
  kept <- envelope_samples(x, wavelet_reach(narrowest, rate) + factor %/% 2L, factor)
  others <- setdiff(seq_len(ncol(x$data)), if (!keep) index)
  origins <- c(rep(index, length(bands)), others)
  made <- paste0(channel_names(x)[index], "_", rep(names(bands), each = length(index)))
  labels <- check_new_names(c(made, channel_names(x)[others]))

  check_finite_data(x)
  series <- channel_series(without_blanks(x, setdiff(channel_names(x), x$triggers)))
  averaged <- function(values) filter_evenly(values, step_mean(factor))
  powers <- lapply(bands, function(band) {
    lapply(series[index], function(values) {
      power <- averaged(band_power(values, band, rate))[kept, , drop = FALSE]
      log(replace(power, which(power <= 0), NA))
    })
  })
  signals <- lapply(others, function(i) {
    (if (channel_names(x)[i] %in% x$triggers) series[[i]] else averaged(series[[i]]))[kept, ]
  })
  data <- array(unlist(c(powers, signals)), c(length(kept), dim(x$data)[3L], length(labels)))
  data <- structure(aperm(data, c(1L, 3L, 2L)), dimnames = list(NULL, labels, NULL))
  y <- keep_samples(x, min(kept):max(kept))
  y <- with_new_channels(y, data, as.list(origins), "envelope", made)
  step <- paste0(
    "log power of ", count_of(length(index), "channel"), " at ",
    toString(vapply(bands, describe_hz, "")), ", from ", signif(rate, 7L), " Hz"
  )
  replace_fields(y, sampling_rate = rate / factor, history = c(x$history, step))
}

check_envelope_bands <- function(bands, rate) {
  listed <- if (is.list(bands)) bands else list(bands)
  if (!is_band_list(listed) || min(unlist(listed)) <= 0 || max(unlist(listed)) > rate / 2) {
    abort_argument("bands", paste(
      "two rising frequencies above 0 and up to", short_number(rate / 2), "Hz, or a list of such,",
      "as in list(gamma = c(50, 90))"
    ), bands)
  }
  labels <- names(listed) %||% character(length(listed))
  unnamed <- is.na(labels) | !nzchar(labels)
  labels[unnamed] <- paste0("power", if (length(listed) > 1L) which(unnamed))
  stats::setNames(listed, labels)
}

#' The samples that a band's wavelet reaches to either side
#' @param width Number: the band's, in Hz.
#' @noRd
wavelet_reach <- function(width, rate) max(ceiling(rate / width) - 1, 2)

#' The samples at which a whole window lies in the trial, in steps of `factor`
#' @noRd
envelope_samples <- function(x, reach, factor) {
  spare <- nrow(x$data) - 1 - 2 * reach
  if (spare < factor) {
    abort(
      "too_short", "The narrowest band needs a window of ",
      short_number((2 * reach + 1) / x$sampling_rate, 3L), " s, but the trials last ",
      short_number(nrow(x$data) / x$sampling_rate, 3L), " s. Widen the band, or make the ",
      "envelopes before you cut the recording."
    )
  }
  1 + reach + (spare %% factor) %/% 2 + seq(0, spare, factor)
}

#' The weights of a centred mean over one step of `factor` samples
#' @noRd
step_mean <- function(factor) {
  offsets <- -(factor %/% 2L):(factor %/% 2L)
  ifelse(2L * abs(offsets) == factor, 0.5, 1) / factor
}

#' Filter each column by centred weights; `NA` where they reach a gap or an end
#' @noRd
filter_evenly <- function(values, weights) {
  padded <- rbind(values, NA) # keeps the trials apart
  matrix(stats::filter(as.vector(padded), weights), nrow(padded))[-nrow(padded), , drop = FALSE]
}

#' The power in a band at each sample, scaled so that a sine at its centre has its mean square
#' @param values Matrix, time x trial.
#' @noRd
band_power <- function(values, band, rate) {
  reach <- wavelet_reach(diff(band), rate)
  at <- -reach:reach
  window <- cospi(at / (2 * max(rate / diff(band), 3)))^2
  waves <- cbind(cospi(2 * mean(band) * at / rate), sinpi(2 * mean(band) * at / rate))
  # Offsets and slow waves are far larger than fast ones, so no level or slope may pass.
  trend <- cbind(1, at)
  wavelet <- window * stats::lm.wfit(trend, waves, window)$residuals
  wavelet <- divide_columns(wavelet, colSums(wavelet * waves))
  (filter_evenly(values, wavelet[, 1L])^2 + filter_evenly(values, wavelet[, 2L])^2) / 2
}
