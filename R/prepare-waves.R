# Mains hum, offsets and drifts: waves of a known frequency, whose size and phase are each trial's
# own. A wave's *terms* are that frequency under envelopes that are polynomials of rising degree.
#
# Taking a term out altogether would leave a hole in the spectrum, through which a true link shows
# in reverse when trials are many. So it takes the coefficients of a term of the background instead.

# Fewer trials or samples than these cannot tell a drift from slow activity.
drift_minimum <- c(trials = 3L, samples = 40L)
# A drift or a line fills this many terms at most; what fills more is a rhythm.
most_wave_terms <- 4L
# The next two terms give the background's level, and the four after those its slope.
background_terms <- list(near = 1:2, far = 3:6)
# The terms of a drift's fit: its own, and those of its background.
drift_degrees <- 10L
# The terms that a line needs to show, that are used to find it, and that are used to remove it.
line_degrees <- c(fewest = 4L, find = 7L, remove = 18L)
# Each degree of a line's envelope needs this many samples, and the last third are its background.
line_fit <- c(samples_each = 8L, own_share = 2 / 3)
# The power over the background's that matters; a line makes a link sooner than a drift does.
wave_excess <- c(drift = 2, line = 1.4)
# Clean data must seldom be repaired, but a line that was found should be removed whole.
wave_level <- c(find = 1e-4, extend = 0.01)
# A brain's spectrum falls by no more than this factor from the near terms to the far ones.
steepest_background <- 6
# So few lags follow a spectrum's slope and not a line, and so many channels stand for all.
line_whitening <- c(lags = 8L, channels = 8L, rounds = 2L)
# Multiples of this share of a turn spread evenly, and without using the user's seed.
golden_turn <- (sqrt(5) - 1) / 2

#' Remove the offsets and drifts that differ between trials
#' @param series List of the channels' series, less their evoked responses.
#' @return A list of what to subtract from each series, or `NULL` if there is nothing to remove.
#' @noRd
find_drifts <- function(series) {
  if (any(rev(dim(series[[1L]])) < drift_minimum)) {
    return(NULL)
  }
  basis <- envelopes(nrow(series[[1L]]), drift_degrees)
  terms <- lapply(series, wave_terms, basis)
  excess <- lapply(terms, function(one) excess_terms(term_powers(one), length(one$scale) - 1L))
  count <- max(vapply(excess, `[[`, 0L, "count"))
  if (count == 0L) {
    return(NULL)
  }
  slope <- exp(mean(log(vapply(excess, function(one) one$slopes[count], 0))))
  removed <- replace_terms(terms, seq_len(count), count + background_terms$near, sqrt(slope))
  lapply(removed, function(coefficients) basis[, seq_len(count), drop = FALSE] %*% coefficients)
}

#' Remove a line at one frequency
#' @param cycles Number: its frequency in cycles a sample, below one half.
#' @return As `find_drifts()`.
#' @noRd
find_line <- function(series, cycles) {
  n <- nrow(series[[1L]])
  # An envelope of degree k spreads over k / 2 cycles a trial on either side.
  degrees <- min(floor(2 * n * min(cycles, 0.5 - cycles)) - 2, n %/% line_fit[["samples_each"]])
  if (degrees < line_degrees[["fewest"]]) {
    return(NULL)
  }
  flatten <- line_whitener(series, cycles, min(degrees %/% 3L, most_wave_terms))
  flat <- lapply(series, flatten)
  fit <- function(basis) lapply(flat, wave_terms, flatten(basis), paired = TRUE)
  basis <- line_basis(n, cycles, min(degrees, line_degrees[["find"]]), flatten)
  powers <- lapply(fit(basis), term_powers)
  df <- 2 * max(ncol(series[[1L]]) - 1L, 1L)
  count_excess <- function(power, df) excess_terms(power, df, wave_excess[["line"]])$count
  # Hum that is too weak to show in one channel can still make a link, and shows in their sum.
  summed <- count_excess(Reduce(`+`, powers), min(length(powers), 2L) * df)
  counts <- c(vapply(powers, count_excess, 0L, df), as.integer(summed == 1L))
  if (all(counts == 0L)) {
    return(NULL)
  }
  degrees <- min(degrees, line_degrees[["remove"]])
  basis <- line_basis(n, cycles, degrees, flatten)
  terms <- fit(basis)
  background <- seq(ceiling(line_fit[["own_share"]] * degrees), degrees)
  count <- max(counts, vapply(terms, leading_excess, 0L, background))
  count <- min(count, background[1L] - 1L)
  removed <- replace_terms(terms, seq_len(count), background)
  columns <- c(seq_len(count), degrees + seq_len(count))
  lapply(removed, function(z) basis[, columns] %*% rbind(Re(z), Im(z)))
}

#' A function that makes series about white and steady, but for a line; it drops their first rows
#'
#' Without it, louder frequencies and louder times would leak into the line's terms, hide a weak
#' line, and be spread over the trial when the terms are subtracted. All channels get the same.
#' @param degrees Whole number: the terms that the line may fill.
#' @noRd
line_whitener <- function(series, cycles, degrees = 1L) {
  wave <- line_basis(nrow(series[[1L]]), cycles, degrees, identity)
  values <- do.call(cbind, series[spread_over(length(series), line_whitening[["channels"]])])
  values <- divide_columns(values, column_scales(diff(values)))
  lags <- min(line_whitening[["lags"]], nrow(values) %/% line_fit[["samples_each"]])
  filter <- c(1, -1)
  apply_filter <- function(values) {
    core_apply_filter(values, filter)[-seq_along(filter[-1L]), , drop = FALSE]
  }
  # What one fit leaves of the line passes for background, so the filter is refined in rounds.
  for (round in seq_len(line_whitening[["rounds"]])) {
    rest <- values - wave %*% basis_coefficients(apply_filter(wave), apply_filter(values))
    filter <- core_error_filter(rest, lags)
  }
  level <- sqrt(noise_course(apply_filter(rest)))
  function(values) apply_filter(values) / level
}

#' Cosines and then sines of one frequency under `envelopes()`, orthonormal once they are flattened
#'
#' Each is made orthogonal only to those of lower degree. The high degrees reach the line's mirror
#' image, and would otherwise make the low ones uncertain.
#' @param flatten The result of `line_whitener()`.
#' @noRd
line_basis <- function(n, cycles, degrees, flatten) {
  slow <- envelopes(n, degrees)
  angle <- 2 * pi * cycles * seq_len(n)
  orthonormal_pairs(cbind(slow * cos(angle), slow * sin(angle)), flatten)
}

#' Make some cosines and then their sines orthonormal under a linear function, pair by pair
#' @noRd
orthonormal_pairs <- function(basis, flatten) {
  degrees <- ncol(basis) / 2L
  by_degree <- order(rep(seq_len(degrees), 2L))
  gram <- crossprod(flatten(basis[, by_degree]))
  factor <- chol(gram + diag(1e-9 * diag(gram), 2L * degrees))
  basis[, by_degree] <- basis[, by_degree] %*% backsolve(factor, diag(2L * degrees))
  basis
}

#' Orthonormal polynomials over `n` samples, from degree zero on
#' @noRd
envelopes <- function(n, count) {
  qr.Q(qr(cos(outer(acos((2 * seq_len(n) - 1) / n - 1), seq_len(count) - 1L))))
}

#' Each trial's coefficients on a basis
#' @param paired Flag: whether the basis holds cosines and then sines, which give complex terms.
#' @return A list: the `coefficients`, term x trial; each trial's `scale`, from what the fit leaves;
#'   and each term's `spread`, the SD that noise with that time course would give it.
#' @noRd
wave_terms <- function(series, basis, paired = FALSE) {
  coefficients <- basis_coefficients(basis, series)
  left <- series - basis %*% coefficients
  scale <- column_scales(left)
  course <- gaps_to_zero(rowMeans(divide_columns(left, scale)^2, na.rm = TRUE))
  variance <- colSums((basis %*% solve(crossprod(basis)))^2 * course)
  if (paired) {
    first <- seq_len(ncol(basis) / 2)
    coefficients <- coefficients[first, , drop = FALSE] + 1i * coefficients[-first, , drop = FALSE]
    variance <- variance[first] + variance[-first]
  }
  list(coefficients = coefficients, scale = scale, spread = sqrt(variance) + 1e-300)
}

#' The mean power of each term, with all terms on one scale and no trial counting more than another
#' @noRd
term_powers <- function(terms) {
  power <- Mod(terms$coefficients / terms$spread)^2
  rowMeans(divide_columns(power, colMeans(power) + 1e-300))
}

#' How many leading terms hold more than the later ones lead one to expect
#'
#' A rhythm, or slow activity, also fills the first terms most, but falls off smoothly.
#' @param power The result of `term_powers()`.
#' @param df Whole number: the degrees of freedom of each.
#' @param factor Number: the excess that matters.
#' @return A list: that `count`, and for each count the `slopes` by which a smooth spectrum would
#'   lie above the next two terms.
#' @noRd
excess_terms <- function(power, df, factor = wave_excess[["drift"]]) {
  spare <- length(power) - max(background_terms$far) + 1L
  counts <- seq_len(min(most_wave_terms, max(spare, 1L)))
  later <- function(by) {
    vapply(counts, function(k) mean(power[unique(pmin(k + by, length(power)))]), 0)
  }
  near <- later(background_terms$near)
  slopes <- pmin(pmax(near / later(background_terms$far), 1), steepest_background)
  # The slope is noisy, so it must explain the excess with a margin, but not with significance.
  limit <- stats::qf(wave_level[["find"]], df, 2 * df, lower.tail = FALSE)
  # A burst in the middle of the trial fills every other term.
  alternate <- power[pmin(counts + 2L, length(power))]
  expected <- pmax(factor * slopes * near, limit * sqrt(slopes) * near, factor * alternate)
  list(count = max(0L, which(power[counts] > expected)), slopes = slopes)
}

#' How many terms in a row, from the first, lie above the `background` terms
#' @noRd
leading_excess <- function(terms, background) {
  power <- term_powers(terms)
  df <- 2 * length(terms$scale)
  limit <- stats::qf(wave_level[["extend"]], df, df * length(background), lower.tail = FALSE)
  as.integer(sum(cumprod(power > limit * mean(power[background]))))
}

#' What to take from some terms so that they hold what terms of the background do
#'
#' All channels of a trial get the same linear map, which uses nothing of another channel or trial.
#' So independent channels stay independent, and mixed ones get no lag, however badly the terms fit.
#' The copies are turned by an angle that differs between trials, so that they do not follow their
#' originals on average.
#' @param terms List of each channel's `wave_terms()`.
#' @param chosen,background Indices of terms.
#' @param gain Number: the size of the copies.
#' @return A list with a matrix for each channel, `chosen` x trial.
#' @noRd
replace_terms <- function(terms, chosen, background, gain = 1) {
  trials <- length(terms[[1L]]$scale)
  turns <- exp(2i * pi * golden_turn * outer(seq_along(chosen) * trials, seq_len(trials), `+`))
  if (!is.complex(terms[[1L]]$coefficients)) turns <- sign(Re(turns))
  copied <- rep_len(rev(background), length(chosen))
  lapply(terms, function(one) {
    own <- function(rows) one$coefficients[rows, , drop = FALSE]
    own(chosen) - gain * turns * own(copied)
  })
}
