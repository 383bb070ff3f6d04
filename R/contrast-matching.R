# Trials of two conditions that are matched in the power of a source. Sensor noise weakens a link by
# a share that depends on that power, so only such trials can show that the coupling itself differs.

# In log power. A pair may differ by a fifth, and the conditions' means by a fiftieth, which changes
# a coefficient by at most as much.
power_tolerance <- c(pair = 0.2, mean = 0.02)
# A source whose power follows the conditions with a higher p-value than this needs no matching.
matching_level <- 0.05
least_matched_pairs <- 10L

#' The channels whose power is to be matched
#' @param match_power As for `compare_conditions()`.
#' @param links Data frame of the channel names that are tested.
#' @noRd
matched_sources <- function(match_power, x, links) {
  if (!is.character(match_power)) {
    return(if (check_flag(match_power)) unique(links$from))
  }
  regions <- unique(region_of(x))
  channel_names(x)[region_of(x) %in% regions[match_channels(match_power, regions, "match_power")]]
}

#' Pick pairs of trials, one of each condition, that are alike in some channels' power
#' @param setup A prepared setup whose trials have two conditions.
#' @param first Flags: the trials of the first.
#' @return A list: the `trials` to keep, and a `note` for the result.
#' @noRd
match_trials <- function(setup, first, channels) {
  problem <- core_problem(settle_setup(setup))
  powers <- lapply(stats::setNames(nm = channels), function(channel) {
    true_power(block_powers(problem, match(channel, channel_names(setup$epochs)), 2L), first)
  })
  powers <- do.call(cbind, powers)
  if (is.null(powers)) {
    note <- paste("the power of", toString(channels), "does not differ, so all trials are kept")
    return(list(trials = seq_along(first), note = note))
  }
  pairs <- nearest_pairs(powers[first, , drop = FALSE], powers[!first, , drop = FALSE])
  gaps <- colMeans(powers[first, , drop = FALSE]) - colMeans(powers[!first, , drop = FALSE])
  ratio <- short_number(exp(max(abs(gaps))), 2L)
  if (nrow(pairs) < least_matched_pairs) {
    abort(
      "unmatched", "The trials cannot be matched in the power of ", enumerate(colnames(powers)),
      ": the conditions differ by a factor of ", ratio, ", and only ",
      count_of(nrow(pairs), "pair"), " of trials can be made where ", least_matched_pairs,
      " are needed. So these data cannot tell a change of coupling from one of power.",
      if (length(channels) > 1L) " A link changes its target's power too, so give `from`."
    )
  }
  list(
    trials = sort(c(which(first)[pairs[, 1L]], which(!first)[pairs[, 2L]])),
    note = paste0(
      count_of(nrow(pairs), "pair"), " of the ", length(first), " trials, alike in the power of ",
      toString(colnames(powers)), ", which differed by a factor of ", ratio
    )
  )
}

#' Each trial's log power where the conditions differ in it; or `NULL` if they do not
#'
#' A trial that is loud by chance has no less noise for that. So each value is shrunk to its
#' condition's mean by as much as the two halves of each stretch of time disagree.
#' @param powers The result of `block_powers()` with two parts.
#' @noRd
true_power <- function(powers, first) {
  halves <- lapply(1:2, function(half) powers[, seq(half, ncol(powers), 2L)])
  both <- (halves[[1L]] + halves[[2L]]) / 2
  centred <- function(values) values - apply(cbind(values), 2L, stats::ave, first)
  gap <- function(values) colMeans(values[first, ]) - colMeans(values[!first, ])
  share <- sum(1 / table(first)) / (length(first) - 2)
  tested <- cbind(both, both %*% kronecker(diag(2), rep(1, power_blocks)))
  t_values <- gaps_to_zero(gap(tested) / sqrt(colSums(centred(tested)^2) * share))
  if (2 * stats::pt(-max(abs(t_values)), length(first) - 2) * ncol(tested) > matching_level) {
    return(NULL)
  }
  # Only the stretches that differ in the clearest one's direction count, the clearer the more.
  weights <- t_values[seq_len(ncol(both))] * sign(t_values[which.max(abs(t_values))])
  weights <- pmax(weights, 0)^2 / sum(pmax(weights, 0)^2)
  power <- drop(both %*% weights)
  noise <- centred(drop((halves[[1L]] - halves[[2L]]) %*% weights) / 2)
  spread <- centred(power)
  real <- pmax(1 - stats::ave(noise^2, first) / stats::ave(spread^2, first), 0, na.rm = TRUE)
  drop(power - (1 - real) * spread)
}

#' Pairs of a row of `a` and one of `b`, the nearest first, whose mean difference is negligible
#' @return A matrix with the two rows' numbers for each pair.
#' @noRd
nearest_pairs <- function(a, b) {
  distance <- Reduce(pmax, lapply(seq_len(ncol(a)), function(k) abs(outer(a[, k], b[, k], `-`))))
  near <- which(distance <= power_tolerance[["pair"]])
  near <- arrayInd(near[order(distance[near])], dim(distance))
  free <- list(rep(TRUE, nrow(a)), rep(TRUE, nrow(b)))
  kept <- logical(nrow(near))
  for (i in seq_along(kept)) {
    kept[i] <- free[[1L]][near[i, 1L]] && free[[2L]][near[i, 2L]]
    if (kept[i]) free[[1L]][near[i, 1L]] <- free[[2L]][near[i, 2L]] <- FALSE
  }
  pairs <- near[kept, , drop = FALSE]
  # The last pairs are the tails of two distributions, and all err the same way.
  while (nrow(pairs) > 0L) {
    gaps <- a[pairs[, 1L], , drop = FALSE] - b[pairs[, 2L], , drop = FALSE]
    if (max(abs(colMeans(gaps))) <= power_tolerance[["mean"]]) break
    pairs <- pairs[-which.max(gaps %*% colMeans(gaps)), , drop = FALSE]
  }
  pairs
}
