# Trials that are matched in the power of a source, across the levels of what is tested. Sensor
# noise weakens a link by a share that depends on that power, so only such trials can show that the
# coupling itself differs.

# In log power. Matched trials may differ by a fifth, and the levels' means by a fiftieth, which
# changes a coefficient by at most as much.
power_tolerance <- c(pair = 0.2, mean = 0.02)
# A source whose power follows the design with a higher p-value than this needs no matching.
matching_level <- 0.05
# Fewer trials than these, at a level or in a recording that is tested alone, have next to no power.
least_matched <- c(level = 6, recording = 20)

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

#' The `formula_design()` of one factor over trials
#' @noRd
condition_design <- function(condition) {
  formula_design(stats::terms(~condition), data.frame(condition), "trial")
}

#' Pick the trials of one recording that are alike in some channels' power
#' @param setup A prepared setup.
#' @param design Its `formula_design()`; or flags for the trials of one of two conditions.
#' @return A list: the `trials` to keep, and a `note` for the result.
#' @noRd
match_trials <- function(setup, design, channels) {
  if (is.logical(design)) design <- condition_design(design)
  setup$response_design <- response_design(setup$epochs, design$frame, design$matrix, mix = FALSE)
  powers <- list(channel_powers(settle_setup(setup), channels))
  matched <- match_subjects(powers, design, list(seq_len(trial_count(setup))), "recording")
  list(trials = matched$kept[[1L]], note = matched$note)
}

#' Some channels' `block_powers()` in two parts, by name
#' @param setup A settled setup, or a fit.
#' @noRd
channel_powers <- function(setup, channels) {
  problem <- core_problem(setup)
  places <- stats::setNames(match(channels, channel_names(setup$epochs)), channels)
  lapply(places, block_powers, problem = problem, parts = 2L)
}

#' Match the trials of each of some subjects
#' @param powers List with each subject's `channel_powers()`, named if there are several.
#' @param rows List: the design's row for each trial of each subject.
#' @param least String: which of `least_matched` a subject's trials must reach in all.
#' @return A list: the trials that are `kept` of each subject, and a `note` for the result.
#' @noRd
match_subjects <- function(powers, design, rows, least) {
  parts <- lapply(rows, matching_design, design = design)
  channels <- stats::setNames(nm = names(powers[[1L]]))
  weights <- lapply(channels, function(name) differing_stretches(lapply(powers, `[[`, name), parts))
  weights <- Filter(length, weights)
  if (length(weights) == 0L) {
    note <- paste("the power of", toString(channels), "does not differ, so all trials are kept")
    return(list(kept = lapply(rows, seq_along), note = note))
  }
  powers <- Map(function(own, part) {
    mapply(true_power, own[names(weights)], weights, MoreArgs = list(part))
  }, powers, parts)
  sets <- Map(nearest_sets, powers, parts)
  gaps <- Map(function(own, part) max(abs(power_gaps(own, part$tested))), powers, parts)
  ratio <- short_number(exp(mean(unlist(gaps))), 2L)
  width <- vapply(sets, ncol, 0L)
  counts <- vapply(sets, nrow, 0L)
  needed <- pmax(ceiling(least_matched[[least]] / width), least_matched[["level"]])
  noun <- if (all(width == 2L)) "pair" else "set"
  if (any(counts < needed)) {
    worst <- which.min(counts - needed)
    abort(
      "unmatched", "The trials",
      if (length(rows) > 1L) paste(" of subject", enumerate(names(powers)[counts < needed], 20L)),
      " cannot be matched in the power of ", enumerate(names(weights)), ": it differs by a factor ",
      "of ", ratio, ", and only ", count_of(counts[worst], noun), " of trials can be made where ",
      needed[worst], " are needed. So these data cannot tell a change of coupling from one of ",
      "power.", if (length(rows) > 1L) " Leave those subjects out, if enough remain.",
      if (length(channels) > 1L) " A link changes its target's power too, so give `from`."
    )
  }
  list(kept = lapply(sets, sort), note = paste0(
    count_of(sum(counts), noun), " of the ", big_number(sum(lengths(rows))), " trials, ",
    "alike in the power of ", toString(names(weights)),
    if (length(rows) > 1L) " within each subject", ", which differed by a factor of ", ratio
  ))
}

#' What matching needs of a design, in some of its rows
#' @return A list: the tested `columns` and the `others`; the former as `adjusted_columns()`, in
#'   `tested`; the `whole` design's `qr()`; and the `cells` to match across, for which a covariate
#'   is cut at its median.
#' @noRd
matching_design <- function(rows, design) {
  columns <- design$matrix[rows, , drop = FALSE]
  tested <- design$assign %in% match(design$tested, labels(design$terms))
  variables <- unique(unlist(lapply(design$tested, term_variables, design = design)))
  sides <- lapply(design$frame[rows, variables, drop = FALSE], function(values) {
    if (is.factor(values)) values else halve(values, "", integer(length(rows)))
  })
  others <- columns[, !tested, drop = FALSE]
  columns <- columns[, tested, drop = FALSE]
  list(
    tested = adjusted_columns(columns, others), columns = columns, others = others,
    whole = qr(cbind(others, columns)), cells = interaction(sides, drop = TRUE)
  )
}

#' Columns less their fit on others, with a mean square of one; or zero where nothing is left
#' @noRd
adjusted_columns <- function(columns, others) {
  left <- qr.resid(qr(others), columns)
  sizes <- sqrt(colMeans(left^2))
  divide_columns(left, ifelse(sizes > 1e-7 * sqrt(colMeans(columns^2)), sizes, Inf))
}

#' How much each power differs over two SDs of each tested column, as between two equal conditions
#' @noRd
power_gaps <- function(powers, tested) 2 * crossprod(tested, powers) / nrow(tested)

#' The two halves of each stretch of `block_powers()` with two parts, and `both` together
#' @noRd
power_halves <- function(powers) {
  halves <- lapply(1:2, function(half) powers[, seq(half, ncol(powers), 2L)])
  c(halves, both = list((halves[[1L]] + halves[[2L]]) / 2))
}

#' Weights for the stretches of time in which a channel's power follows a design; `NULL` if none
#'
#' All subjects decide together, since a group test notices a change that is clear in none of them.
#' @param powers,parts Lists with each subject's `block_powers()` and `matching_design()`.
#' @noRd
differing_stretches <- function(powers, parts) {
  df <- vapply(parts, function(part) nrow(part$tested) - part$whole$rank, 0)
  t_values <- Reduce(`+`, Map(function(own, part, df) {
    both <- power_halves(own)$both
    tested <- cbind(both, both %*% kronecker(diag(2), rep(1, power_blocks)))
    errors <- sqrt(colSums(qr.resid(part$whole, tested)^2) / df * nrow(tested))
    gaps_to_zero(divide_columns(crossprod(part$tested, tested), pmax(errors, 1e-9)))
  }, powers, parts, df)) / sqrt(length(parts))
  best <- arrayInd(which.max(abs(t_values)), dim(t_values))
  if (2 * stats::pt(-abs(t_values[best]), max(sum(df), 1)) * length(t_values) > matching_level) {
    return(NULL)
  }
  # Only the stretches that differ in the clearest one's direction count, the clearer the more.
  weights <- pmax(t_values[best[1L], seq_len(2L * power_blocks)] * sign(t_values[best]), 0)^2
  weights / sum(weights)
}

#' Each trial's log power in some stretches
#'
#' A trial that is loud by chance has no less noise for that. So each value is shrunk to what the
#' design predicts, by as much as the two halves of each stretch of time disagree.
#' @param powers The result of `block_powers()` with two parts.
#' @noRd
true_power <- function(powers, weights, part) {
  halves <- power_halves(powers)
  power <- drop(halves$both %*% weights)
  noise <- qr.resid(part$whole, drop((halves[[1L]] - halves[[2L]]) %*% weights) / 2)
  spread <- qr.resid(part$whole, power)
  real <- 1 - stats::ave(noise^2, part$cells) / stats::ave(spread^2, part$cells)
  power - (1 - pmax(real, 0, na.rm = TRUE)) * spread
}

#' Sets of a trial from each cell, alike in their powers, over which no power follows the design
#' @param powers Matrix with a row for each trial.
#' @return A matrix with the trials' numbers in a row for each set.
#' @noRd
nearest_sets <- function(powers, part) {
  cells <- split(seq_len(nrow(powers)), part$cells)
  cells <- cells[order(lengths(cells))]
  sets <- cbind(cells[[1L]])
  for (cell in cells[-1L]) {
    pairs <- nearest_pairs(powers[sets[, 1L], , drop = FALSE], powers[cell, , drop = FALSE])
    sets <- cbind(sets[pairs[, 1L], , drop = FALSE], cell[pairs[, 2L]])
  }
  # The last sets are the tails of the cells' distributions, and all err the same way. A covariate
  # also goes on varying within its cells.
  while (nrow(sets) > 0L) {
    rows <- function(values) values[c(sets), , drop = FALSE]
    others <- rows(part$others)
    tested <- adjusted_columns(rows(part$columns), others)
    left <- qr.resid(qr(others), rows(powers))
    gaps <- power_gaps(left, tested)
    if (max(abs(gaps)) <= power_tolerance[["mean"]]) break
    sets <- sets[-which.max(rowsum(rowSums(tested %*% gaps * left), c(row(sets)))), , drop = FALSE]
  }
  sets
}

#' Pairs of a row of `a` and one of `b`, the nearest first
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
  near[kept, , drop = FALSE]
}

#' Point a caution about power to its remedy, in a result whose trials were not matched
#' @noRd
suggest_matching <- function(clusters) {
  facts <- clusters$facts
  power <- names(facts) == "Caution" & startsWith(facts, "the power of")
  if (!"Matching" %in% names(facts)) {
    clusters$facts[power] <- paste0(facts[power], ". `match_power = TRUE` allows for that")
  }
  clusters
}
