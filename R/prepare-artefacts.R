# Loud trials and brief artefacts, which a plain mean over trials would copy into all the others.

# Samples in a block: enough to estimate a power, and few enough to cut out little else.
artefact_block <- 10L
# With fewer trials or blocks than these, a median cannot say what is usual.
artefact_minimum <- c(trials = 4L, blocks = 3L)
# Noise passes neither power ratio once in a million blocks, even if a block holds one free value.
artefact_ratio <- c(errors = 16, values = 150)
# A trial with this many times the usual power, or twice the SD, is loud.
loud_trial_ratio <- 4
# Means are quicker than medians and understate a little, so they screen at these lower limits.
artefact_screen <- c(brief = 0.7, trial = 3)
# Bursts that a fifth of the blocks reach are the signal's nature; an artefact is 4 times louder.
common_burst <- c(quantile = 0.8, ratio = 4)
# Fewer trials than this have no such fifth at one time.
common_burst_trials <- 5L
# An artefact's flanks are weaker, so the blocks beside it need only this share of the limit.
artefact_flank <- 1 / 4
# From this many trials on, the median of their power at one time is good to a factor of three.
pulse_trials <- 20L

#' Find a channel's artefacts, and weigh its trials for their mean
#' @param series The channel's series.
#' @param groups The result of `response_groups()`.
#' @return A list: `brief`, the indices in `series` of the stretches that are far louder than both
#'   the rest of their trial and the other trials at that time; and each trial's `weight`.
#' @noRd
find_artefacts <- function(series, groups) {
  none <- list(brief = integer(), weight = rep(1, ncol(series)))
  size <- c(ncol(series), nrow(series) / artefact_block)
  if (any(size < artefact_minimum) || is_discrete(series)) {
    return(none)
  }
  # Medians are slow, and most recordings show without them that nothing stands out.
  geometric <- function(values, margin) exp(margin(log(values), na.rm = TRUE))
  rough <- loudness(deviations(series, groups), function(values) geometric(values, rowMeans))
  peaks <- c(max(rough$brief, 0, na.rm = TRUE), max(rough$trial, 0, na.rm = TRUE))
  if (all(peaks < artefact_screen)) {
    return(none)
  }
  for (trials in split(seq_along(groups), groups)) {
    series[, trials] <- series[, trials] - row_medians(series[, trials, drop = FALSE])
  }
  loud <- loudness(series, row_medians)
  brief <- gaps_to_zero(loud$brief)
  common <- function(values) {
    usual <- stats::quantile(values, common_burst[["quantile"]], names = FALSE, type = 1L)
    common_burst[["ratio"]] * usual
  }
  by_time <- if (ncol(brief) >= common_burst_trials) apply(brief, 1L, common) else 0
  limit <- pmax(1, common(brief), by_time)
  core <- brief > limit
  beside <- rbind(core[-1L, ], FALSE) | rbind(FALSE, core[-nrow(core), ])
  marked <- core | beside & brief > limit * artefact_flank
  list(
    brief = which(marked[artefact_blocks(nrow(series)), ] & !is.na(series)),
    weight = ifelse(gaps_to_zero(loud$trial) > loud_trial_ratio, 1 / loud$trial, 1)
  )
}

#' The times at which a pulse, such as a stimulator's, is far sharper than all before and after it
#'
#' Its size varies over trials, and amplifiers answer it with different delays, so it gives a lag.
#' @param series The channel's series, less its evoked responses.
#' @return Flags, one for each time.
#' @noRd
pulse_times <- function(series) {
  size <- c(ncol(series), nrow(series) / artefact_block)
  if (any(size < artefact_minimum) || is_discrete(series)) {
    return(logical(nrow(series)))
  }
  power <- c(NA, row_medians(diff(series, differences = 2L)^2), NA)
  side <- function(by) {
    at <- outer(seq_along(power), by * seq_len(artefact_block), `+`)
    row_medians(matrix(power[replace(at, at < 1L, NA)], length(power)))
  }
  # Few trials give a noisy median, which would pass the ratio by chance.
  ratio <- artefact_ratio[["errors"]] * max(1, pulse_trials / ncol(series))
  (power > ratio * pmax(side(-1L), side(1L))) %in% TRUE
}

artefact_blocks <- function(n) pmin((seq_len(n) - 1L) %/% artefact_block + 1L, n %/% artefact_block)

row_medians <- function(values) {
  counts <- rowSums(!is.na(values))
  sorted <- matrix(values[order(row(values), values)], ncol(values))
  middle <- function(rank) sorted[cbind(pmax(rank, 1), seq_along(counts))]
  (middle(floor((counts + 1) / 2)) + middle(ceiling((counts + 1) / 2))) / 2
}

#' The power of blocks of samples, against what their time and their trial lead one to expect
#'
#' Prediction errors show muscle and electrode noise; the values themselves show blinks.
#' @param typical Function that gives the typical value of each row of a matrix.
#' @return A list: `brief`, block x trial, which is above 1 for an artefact; and each `trial`'s
#'   power over that of the typical trial.
#' @noRd
loudness <- function(series, typical) {
  blocks <- artefact_blocks(nrow(series))
  relative <- function(values) {
    power <- rowsum(values^2, blocks, na.rm = TRUE) / rowsum(1 - is.na(values), blocks)
    power[power == 0] <- NA
    usual <- typical(power)
    power <- power / pmax(usual, typical(t(usual)))
    trial <- typical(t(power))
    list(trial = trial / typical(t(trial)), block = divide_columns(power, pmax(trial, 1)))
  }
  errors <- relative(prediction_errors(series))
  values <- relative(series)
  brief <- pmax(
    errors$block / artefact_ratio[["errors"]], values$block / artefact_ratio[["values"]],
    na.rm = TRUE
  )
  list(brief = brief, trial = errors$trial)
}
