# Steady lines at any frequency, as from a stimulator, a screen or a pump. A machine keeps its phase
# through a trial, and a brain's rhythm does not: that alone tells them apart.

# The terms at these distances from a line, in cycles a trial, give its background.
line_offsets <- c(-5:-2, 2:5)
# Below this many cycles a trial, a line cannot be told from slow activity.
fewest_line_cycles <- 5
# A line must have this many times the power beside it; a weaker one hardly makes a link.
least_line_excess <- 2
# The chance that noise gives a line anywhere, that a wandering phase goes unnoticed, and that
# noise gives a harmonic, whose removal does little harm.
line_level <- c(found = 1e-3, steady = 0.01, harmonic = 0.005)
# A line is narrower than its frequency over this. The sharpest alpha rhythms reach about 20.
line_quality <- 50
# What wanders more than this share of its power into a tilted envelope is no line at any frequency.
most_line_wander <- 0.25
# A line's harmonics are next to nothing beyond this one.
last_harmonic <- 12L
# The search tries this many peaks at most, which bounds its time.
most_line_peaks <- 24L

#' Remove the steady lines of some series, the strongest first
#' @return A list: the cleaned `series`, and the `cycles` a sample at which there were lines.
#' @noRd
remove_lines <- function(series) {
  n <- nrow(series[[1L]])
  found <- tried <- numeric()
  peaks <- line_peaks(series)
  while (length(peaks) > 0L && length(tried) < most_line_peaks) {
    peak <- peaks[[1L]]
    tried <- c(tried, peak$cycles)
    cycles <- line_frequency(series[peak$channels], peak$cycles)
    if (is_steady_line(series[peak$channels], cycles, n * length(series))) {
      wave <- unit_wave(series[[peak$channels[1L]]], cycles)
      series <- Map(`-`, series, steady_line(series, cycles))
      found <- c(found, cycles)
      for (k in 2:last_harmonic) {
        harmonic <- locked_harmonic(series, wave^k, peak$channels)
        if (is.null(harmonic)) next
        series <- Map(`-`, series, harmonic)
        found <- c(found, abs(k * cycles - round(k * cycles)))
      }
      peaks <- line_peaks(series) # a strong line hides its neighbours
    }
    peaks <- Filter(function(peak) all(abs(peak$cycles - tried) > 1 / n), peaks)
  }
  list(series = series, cycles = found)
}

#' The peaks of the series' spectra that could be lines, the highest first
#' @return A list with each one's `cycles` a sample, and the two `channels` that show it best, since
#'   it takes two to make a link.
#' @noRd
line_peaks <- function(series) {
  n <- nrow(series[[1L]]) - 1L
  if (n < 4L * (fewest_line_cycles + max(line_offsets))) {
    return(list())
  }
  taper <- sin(pi * (seq_len(n) - 0.5) / n)
  size <- stats::nextn(2L * n)
  at <- seq(ceiling(fewest_line_cycles * size / n), size %/% 2L)
  ratios <- vapply(series, function(values) {
    steps <- gaps_to_zero(diff(values))
    steps <- taper * divide_columns(steps, column_scales(steps))
    power <- rowMeans(Mod(stats::mvfft(rbind(steps, matrix(0, size - n, ncol(steps)))))^2)
    side <- function(offsets) {
      row_medians(matrix(power[outer(at, round(offsets * size / n), `+`) %% size + 1L], length(at)))
    }
    below <- side(line_offsets[line_offsets < 0])
    above <- side(line_offsets[line_offsets > 0])
    # Near half the rate, what lies above a line is its own mirror image.
    above[at / size > 0.5 - max(line_offsets) / n] <- 0
    gaps_to_zero(power[at + 1L] / pmax(below, above))
  }, numeric(length(at)))
  best <- function(row) utils::head(order(ratios[row, ], decreasing = TRUE), 2L)
  height <- ratios[cbind(seq_along(at), max.col(ratios, "first"))]
  top <- height > least_line_excess & diff(c(height, 0)) <= 0 & diff(c(0, height)) > 0
  rows <- which(top)[order(height[top], decreasing = TRUE)]
  lapply(utils::head(rows, most_line_peaks), function(row) {
    list(cycles = at[row] / size, channels = best(row))
  })
}

#' The frequency near `cycles` whose wave explains most of the series
#' @noRd
line_frequency <- function(series, cycles) {
  steps <- gaps_to_zero(do.call(cbind, lapply(series, diff)))
  steps <- divide_columns(steps, column_scales(steps))
  n <- nrow(steps)
  explained <- function(cycles) {
    angle <- 2 * pi * cycles * seq_len(n)
    sum(crossprod(qr.Q(qr(cbind(cos(angle), sin(angle)))), steps)^2)
  }
  # At half the rate itself, the sine would vanish.
  limits <- pmin(cycles + c(-0.5, 0.5) / n, 0.5 - 0.05 / n)
  stats::optimize(explained, limits, maximum = TRUE, tol = 1e-3 / n)$maximum
}

#' The terms of a steady wave, of that wave under a tilted envelope, and of its background
#' @return A list: the `basis`, each channel's `terms`, and the `offsets` of the background's.
#' @noRd
steady_terms <- function(series, cycles, flatten = diff) {
  n <- nrow(series[[1L]])
  offsets <- line_offsets[cycles + line_offsets / n < 0.5 - 1 / n]
  angles <- 2 * pi * outer(seq_len(n), cycles + c(0, 0, offsets) / n)
  envelope <- cbind(1, seq(-1, 1, length.out = n), matrix(1, n, length(offsets)))
  basis <- orthonormal_pairs(cbind(envelope * cos(angles), envelope * sin(angles)), flatten)
  terms <- lapply(lapply(series, flatten), wave_terms, flatten(basis), paired = TRUE)
  list(basis = basis, terms = terms, offsets = offsets)
}

#' Whether a wave stands out from its background, and keeps its size and phase as no rhythm does
#' @param searched Whole number: in about how many places a line was sought.
#' @noRd
is_steady_line <- function(series, cycles, searched) {
  fitted <- steady_terms(series, cycles)
  power <- rowMeans(vapply(fitted$terms, function(terms) {
    power <- rowMeans(Mod(divide_columns(terms$coefficients / terms$spread, terms$scale))^2)
    # Medians pass over other lines, and the higher side keeps a slope from passing for a peak.
    power[1:2] / max(tapply(power[-(1:2)], fitted$offsets > 0, stats::median))
  }, numeric(2L)))
  df <- 2 * max(ncol(series[[1L]]) - 1L, 1L) * length(series)
  chance <- stats::qf(line_level[["found"]] / searched, df, 3 * df, lower.tail = FALSE)
  tilt <- max(power[2L], 1) * df / stats::qchisq(line_level[["steady"]], df)
  wander <- (tilt - 1) / (power[1L] - 1)
  # A rhythm whose peak is w cycles a trial wide puts pi w / 5 of its power into the tilt.
  widest <- cycles * nrow(series[[1L]]) / line_quality
  isTRUE(
    power[1L] > max(least_line_excess, chance) && wander < min(pi * widest / 5, most_line_wander)
  )
}

#' What to subtract from each series to bring a steady line down to its background
#' @noRd
steady_line <- function(series, cycles) {
  fitted <- steady_terms(series, cycles, line_whitener(series, cycles))
  power <- Reduce(`+`, lapply(fitted$terms, term_powers))[-(1:2)]
  background <- 2L + which(power <= least_line_excess * stats::median(power))
  count <- min(max(vapply(fitted$terms, leading_excess, 0L, background), 1L), 2L)
  columns <- c(seq_len(count), ncol(fitted$basis) / 2 + seq_len(count))
  lapply(replace_terms(fitted$terms, seq_len(count), background), function(z) {
    fitted$basis[, columns] %*% rbind(Re(z), Im(z))
  })
}

#' A complex wave of size one, time x trial, with the phase that a series' line has in each trial
#' @noRd
unit_wave <- function(series, cycles) {
  wave <- exp(2i * pi * cycles * seq_len(nrow(series)))
  parts <- basis_coefficients(diff(cbind(Re(wave), Im(wave))), diff(series))
  outer(wave, exp(-1i * atan2(parts[2L, ], parts[1L, ])))
}

#' What to subtract from each series for a harmonic, or `NULL` if they have none
#'
#' A harmonic that is too weak to stand out can still make a link. It shows by its phase, which
#' follows the line's from trial to trial; and one size for all trials takes nothing of a rhythm.
#' @param wave A power of the line's `unit_wave()`.
#' @param channels Indices of the series that show the line best.
#' @noRd
locked_harmonic <- function(series, wave, channels) {
  steps <- diff(wave)
  taper <- sin(pi * (seq_len(nrow(steps)) - 0.5) / nrow(steps))
  evidence <- vapply(series[channels], function(values) {
    scores <- colSums(taper * Conj(steps) * gaps_to_zero(diff(values)))
    Mod(sum(scores))^2 / sum(Mod(scores)^2)
  }, 0)
  # The channels may be copies of each other, so they count as one: then chance is exponential.
  if (!isTRUE(mean(evidence) > -log(line_level[["harmonic"]]))) {
    return(NULL)
  }
  lapply(series, function(values) {
    seen <- !is.na(diff(values))
    size <- stats::lm.fit(cbind(Re(steps[seen]), Im(steps[seen])), diff(values)[seen])$coefficients
    size <- gaps_to_zero(size)
    size[1L] * Re(wave) + size[2L] * Im(wave)
  })
}
