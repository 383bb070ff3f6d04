# Trials that are each coupled, but disagree in the coupling's sign or lag. The tests sum over
# trials, so they miss such a link or reverse it. A score is one trial's cross-correlation at one
# lag over its standard error.

# With fewer trials or samples than this, a disagreement cannot be told from chance.
consistency_minimum <- c(trials = 8L, samples = 40L)
# More trials, samples, lags and pairs than this add little but cost.
consistency_most <- c(trials = 100L, samples = 1000L, lags = 100L, pairs = 45L)
# Lags reach one part in so many of a trial, so that most of its samples still overlap.
consistency_parts <- 3L
# This many of its own lags flatten a channel's spectrum, with a rhythm or two in it.
own_past_lags <- 10L
# Residuals are cut off at this many robust SDs, so that no artefact rules a trial.
residual_cutoff <- 3
# Noise alone gives a trial a score this large at any lag once in a hundred times, or less.
clear_score <- 4
# A trial lacks another's peak if it has less than this share of its own peak at that lag.
lacking_peak <- 1 / 3
# A steady lag between two samples peaks at either, so a lag must move by this many.
least_drift <- 2L
# Real trials vary more than chance explains, so the coupling must have this score in a typical one.
least_score <- 1.25
# Channels that correlate by this much at lag zero, over all trials, keep their polarity and share a
# clock. What differs between their trials is the power of the sources that are mixed in them.
steady_correlation <- 0.2

#' Grade how far the trials disagree about a pair's coupling
#' @param errors The result of `scaled_errors()`.
#' @noRd
assess_consistency <- function(errors, fit) {
  data <- fit[["cleaned"]]$data %||% fit$epochs$data
  used <- which(!errors$discrete)
  if (any(dim(data)[c(3L, 1L)] < consistency_minimum)) {
    return(unchecked(sprintf(
      "it takes %d trials or pieces of %d samples",
      consistency_minimum[["trials"]], consistency_minimum[["samples"]]
    )))
  }
  if (length(used) < 2L) {
    return(unchecked("single trials of counts hold too few events"))
  }
  all_pairs <- utils::combn(used, 2L)
  pairs <- all_pairs[, spread_over(ncol(all_pairs), consistency_most[["pairs"]]), drop = FALSE]
  trials <- spread_over(dim(data)[3L], consistency_most[["trials"]])
  times <- seq_len(min(nrow(data), consistency_most[["samples"]]))
  times <- times + (nrow(data) - length(times)) %/% 2L
  lags <- min(length(times) %/% consistency_parts, consistency_most[["lags"]])
  own <- lapply(seq_len(ncol(data)), function(channel) {
    if (!channel %in% pairs) {
      return(NULL)
    }
    values <- data[times, channel, ] / fit$scale[channel]
    if (fit$remove_evoked) values <- deviations(values, trial_groups(fit))
    own_residuals(values[, trials])
  })
  cases <- do.call(rbind, lapply(seq_len(ncol(pairs)), function(i) {
    scores <- trial_scores(own[[pairs[1L, i]]], own[[pairs[2L, i]]], lags)
    case <- disagreements(scores, trial_numbers(fit)[trials], errors$weight)
    correlation <- mean(own[[pairs[1L, i]]] * own[[pairs[2L, i]]])
    if (abs(correlation) > steady_correlation) case[, "value"] <- 0
    cbind(case, pair = i)
  }))
  grade(
    cases[, "value"], cases[, "p_value"], check_limits$consistency,
    function(worst) {
      paste0(
        describe_disagreement(
          rownames(cases)[worst], cases[worst, ], fit$channels[pairs[, cases[worst, "pair"]]],
          fit$epochs$sampling_rate
        ),
        if (ncol(pairs) < ncol(all_pairs)) {
          sprintf("; %d of the %d pairs were checked", ncol(pairs), ncol(all_pairs))
        }
      )
    },
    function(worst) advise_on_disagreement(rownames(cases)[worst])
  )
}

#' What a channel's own past leaves unexplained, as time x trial with zeros at gaps
#'
#' The fit's residuals lack the mean coupling, so a link that is merely weaker in some trials would
#' have the opposite sign there.
#' @noRd
own_residuals <- function(values) {
  standardise <- function(values) {
    values <- values - rep(colMeans(values, na.rm = TRUE), each = nrow(values))
    size <- colMeans(abs(values), na.rm = TRUE) * sqrt(pi / 2)
    values / rep(size, each = nrow(values))
  }
  # Zeros before each trial save its first samples, which short trials cannot spare.
  padded <- rbind(matrix(0, own_past_lags, ncol(values)), standardise(values))
  cells <- outer(which(row(padded) > own_past_lags), 0:own_past_lags, `-`)
  past <- matrix(padded[c(cells)], nrow(cells))
  whole <- c(row(values) > 1L) & !is.na(rowSums(past))
  values[] <- NA
  if (sum(whole) > own_past_lags) {
    values[whole] <- stats::.lm.fit(past[whole, -1L], past[whole, 1L])$residuals
  }
  # A burst at one time in all trials, as after a stimulus, must not speak for the whole trial.
  values <- standardise(values) / sqrt(noise_course(standardise(values)))
  values <- pmin(pmax(standardise(values), -residual_cutoff), residual_cutoff)
  replace(values, is.na(values), 0)
}

#' The scores of each trial, as lag x trial; at a positive lag `y` follows `x`
#' @noRd
trial_scores <- function(x, y, lags) {
  n <- stats::nextn(nrow(x) + lags)
  transform <- function(values) stats::mvfft(rbind(values, matrix(0, n - nrow(x), ncol(x))))
  products <- function(x, y) {
    sums <- Re(stats::mvfft(Conj(transform(x)) * transform(y), inverse = TRUE)) / n
    sums[(-lags:lags) %% n + 1L, , drop = FALSE]
  }
  # Power that rises in both channels at once widens the error, as this estimate of it does.
  scores <- products(x, y) / sqrt(pmax(products(x^2, y^2), 1))
  # A rhythm or hum that is left in both channels raises a trial's scores at all lags.
  # One standard error of the spread is forgiven, or chance would lower every other trial.
  spread <- apply(scores, 2L, stats::mad, center = 0) - 1 / sqrt(nrow(scores))
  scores / rep(pmax(spread, 1), each = nrow(scores))
}

#' The three ways in which trials disagree
#' @param numbers The trials' places in the recording.
#' @param weight What a trial counts for.
#' @return A matrix with a row for each way: its `value` and `p_value`, and two lags in samples.
#' @noRd
disagreements <- function(scores, numbers, weight) {
  cases <- rbind(
    sign = opposed_signs(scores, weight), drift = drifting_lag(scores, numbers, weight),
    jumps = scattered_lags(scores, weight)
  )
  colnames(cases) <- c("value", "p_value", "first", "last")
  cases[, c("first", "last")] <- cases[, c("first", "last")] - (nrow(scores) + 1L) / 2
  # A lag that moves also changes the sign at a fixed lag, so only the best account is kept.
  holds <- cases[, "value"] >= check_limits$consistency[1L] & cases[, "p_value"] < check_level
  grades <- holds * findInterval(cases[, "value"], check_limits$consistency)
  preferred <- match(rownames(cases), c("sign", "jumps", "drift"))
  best <- order(grades, holds * preferred, -cases[, "p_value"], decreasing = TRUE)[1L]
  cases[best, , drop = FALSE]
}

#' The share of the coupling that cancels between the signs, at the lag where that is clearest
#' @noRd
opposed_signs <- function(scores, weight) {
  n <- ncol(scores)
  sides <- cbind(rowSums(pmax(scores, 0)^2), rowSums(pmin(scores, 0)^2))
  lesser <- pmin(sides[, 1L], sides[, 2L])
  lesser[(nrow(scores) + 1L) / 2] <- 0 # lag zero is mixing
  at <- which.max(lesser)
  total <- sum(sides[at, ])
  coupled <- nrow(scores) * stats::pchisq(total * weight, n * weight, lower.tail = FALSE)
  # By chance, each trial is on the lesser side half of the time, or less if there is a link.
  count <- seq_len(n)
  opposed <- sum(
    stats::dbinom(count, n, 0.5) *
      stats::pchisq(lesser[at] * weight, count * weight, lower.tail = FALSE)
  )
  clear <- total / n >= 1 + least_score^2
  c(if (clear) 2 * lesser[at] / total else 0, min(max(coupled, opposed), 1), at, at)
}

#' The share of the coupling that a fixed lag misses, along the clearest line through lag and trial
#' @noRd
drifting_lag <- function(scores, numbers, weight) {
  size <- nrow(scores)
  n <- ncol(scores)
  place <- (numbers - min(numbers)) / max(diff(range(numbers)), 1)
  # What all trials share, such as mixing or a steady link, must not attract the line.
  line <- core_strongest_line(scores - rowMeans(scores), place, least_drift)
  rows <- line[["start"]] + round(line[["drift"]] * place)
  signed <- sign(line[["sum"]]) * scores
  along <- signed[cbind(rows, seq_len(n))]
  # A link that only grows or fades over the trials is not better on the line in both halves.
  fixed <- rowMeans(signed[rows, , drop = FALSE])
  halves <- split(seq_len(n), rank(place, ties.method = "first") > n / 2)
  gains <- vapply(halves, function(half) mean(along[half]) - mean(signed[rows[-half], half]), 0)
  levels <- vapply(halves, function(half) mean(along[half]), 0)
  clear <- mean(along) >= least_score && min(levels, gains) >= least_score / 2
  c(
    if (clear) min(max(1 - mean(fixed) / mean(along), 0), 1) else 0,
    min(2 * size^2 * stats::pnorm(-abs(line[["sum"]]) * sqrt(weight / n)), 1),
    line[["start"]], line[["start"]] + line[["drift"]]
  )
}

#' The share of pairs of trials in which each has a clear peak that the other lacks
#' @noRd
scattered_lags <- function(scores, weight) {
  n <- ncol(scores)
  sizes <- abs(scores)
  at <- max.col(t(sizes), "first")
  peak <- sizes[cbind(at, seq_len(n))]
  clear <- peak >= clear_score
  lacks <- t(sizes[at, ]) < lacking_peak * peak & clear
  apart <- lacks & t(lacks) & abs(outer(at, at, `-`)) >= least_drift
  chance <- 2 * nrow(scores) * stats::pnorm(-clear_score)
  p_value <- stats::pbinom(sum(clear) * weight - 1, n, chance, lower.tail = FALSE)
  c(sum(apart) / (n * (n - 1)), p_value, range(at[if (any(clear)) clear else TRUE]))
}

describe_disagreement <- function(kind, case, pair, rate) {
  pair <- vapply(pair, enumerate, "")
  if (case[["value"]] < check_limits$consistency[1L] || case[["p_value"]] >= check_level) {
    return("the trials show no clear disagreement in the sign or the lag of a coupling")
  }
  ms <- vapply(1000 * case[c("first", "last")] / rate, short_number, "", 2L)
  paste0(
    pair[1L], " and ", pair[2L], " are coupled in single trials, but the coupling's ",
    switch(kind,
      sign = "sign differs between trials",
      drift = paste("lag moves over trials, from about", ms[1L], "to", ms[2L], "ms"),
      jumps = paste("lag moves over trials, between about", ms[1L], "and", ms[2L], "ms")
    ),
    if (kind != "sign") paste0(" (positive where ", pair[2L], " follows)")
  )
}

advise_on_disagreement <- function(kind) {
  paste(
    if (kind == "sign") {
      paste(
        "The tests sum over trials, so they can miss this link. Components that are computed for",
        "each trial, as by a PCA, have arbitrary signs: align their polarity, or use one set of",
        "weights for all trials."
      )
    } else {
      paste(
        "The tests sum over trials, so they can miss this link or reverse its lead. The clocks of",
        "two machines drift apart like this: put the recordings on one clock, by triggers that",
        "both received, before cutting the trials."
      )
    },
    "It can also be real: if the trials are of different conditions or brain states, analyse those",
    "apart."
  )
}
