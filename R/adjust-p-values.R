# From evidence to p-values, and from p-values to verdicts. Nothing else knows the family.

#' Correct the clusters of some scores for all that was tested
#'
#' Each score is measured against its own tail, which gives it a share of the error in
#' proportion to its `weight`, or to one. A cluster's p-value is then the share of resamples in
#' which any score of its family does as well.
#' @param evidence List with the `pool_evidence()` of each score.
#' @return For each score, a data frame with a row for each cluster: its `p_value`, by the most
#'   cautious scheme; `p_first`, by the first alone; and its `merit`, which ranks the clusters of
#'   all scores, and is about `log(tail_share / p_value)`.
#' @noRd
adjust_clusters <- function(evidence) {
  lapply(evidence, function(own) {
    p_values <- merits <- own$scores
    for (family in unique(own$clusters$family)) {
      rows <- own$clusters$family == family
      for (scheme in seq_along(own$shares)) {
        merit <- weigh_scores(own$scores[rows, scheme], own, family, scheme)
        largest <- joint_maxima(evidence, family, scheme)
        p_values[rows, scheme] <- own$shares[scheme] * share_reaching(merit, largest)
        merits[rows, scheme] <- merit - log(own$shares[scheme])
      }
    }
    list2DF(list(
      p_value = do.call(pmax, as.data.frame(p_values)), p_first = p_values[, 1L],
      merit = do.call(pmin, as.data.frame(merits))
    ))
  })
}

#' The clusters of some scores in one table, with their p-values; see `adjust_clusters()`
#' @param evidence List with the evidence of each score, whose clusters are `placed_clusters()`.
#' @return A data frame, in which `alone.p_value` and `alone.p_first` are corrected for a cluster's
#'   own score alone.
#' @noRd
judged_clusters <- function(evidence) {
  weights <- vapply(evidence, function(one) one[["weight"]] %||% 1, 0)
  found <- do.call(rbind, Map(function(one, p_values, share) {
    # A floor is a test of its own, and has only its score's share of the level.
    floored <- function(p_values, share) {
      lapply(p_values[c("p_value", "p_first")], pmax, pmin(one$clusters$floor / share, 1))
    }
    alone <- list2DF(floored(adjust_clusters(list(one))[[1L]], 1))
    p_values[c("p_value", "p_first")] <- floored(p_values, share)
    cbind(one$clusters, p_values, alone = alone)
  }, evidence, adjust_clusters(evidence), weights / sum(weights)))
  renumber(found)
}

#' Each resample's best over all scores; a score with fewer schemes or resamples repeats its own
#' @noRd
joint_maxima <- function(evidence, family, scheme) {
  maxima <- lapply(evidence, function(one) {
    own <- min(scheme, length(one$shares))
    weigh_scores(one$maxima[[family]][[own]], one, family, own)
  })
  do.call(pmax, lapply(maxima, rep_len, max(lengths(maxima))))
}

weigh_scores <- function(scores, evidence, family, scheme) {
  tail <- evidence$tails[[family]][[scheme]]
  (scores - tail$origin) / tail$unit + log(evidence[["weight"]] %||% 1)
}

share_reaching <- function(scores, largest) {
  below <- findInterval(scores - 1e-8, sort(largest)) # a tie must not be lost to rounding
  (length(largest) - below) / length(largest)
}

#' The findings at a level
#' @param effects The `effects` of a result; see `describe_clusters()`.
#' @param level Number.
#' @param count Whole number of analyses, over which Bonferroni's rule shares the level out.
#' @return A `findings_table()`.
#' @noRd
judge_effects <- function(effects, level, count = 1L) {
  level <- level / count + 1e-12
  rows <- effects$rows
  lagged <- (rows$p_lag <= level) %in% TRUE
  shown <- ifelse(rows$of_lead, lagged, rows$p_value <= level)
  shown[rows$replaces[lagged & rows$of_lead]] <- FALSE
  rows$leads <- rows$p_lead <= level
  rows$verdict <- verdicts[3L - lagged - rows$leads %in% TRUE]
  near <- function(p_value) is_undecided(p_value, level, effects$resamples)
  rows$undecided <- near(rows$p_lead) | near(rows$p_lag) | (!lagged & near(rows$p_value))
  # A lead is of one pair alone. Only its own conditional prediction rules out the other channels.
  rows$indirect <- lagged & effects$others &
    !(effects$conditional & rows$p_value <= level) %in% TRUE
  first_below <- function(steps) steps[steps[, "p_value"] <= level, "time"][1L]
  rows$begun_by <- vapply(effects$onsets, first_below, 0)
  rows <- rows[shown, names(findings_table())]
  renumber(rows[order(match(rows$verdict, verdicts)), ])
}

verdicts <- c("leads", "lagged", "predicts")

#' Whether other resamples could put a p-value on the other side of the level
#' @param resamples Number; `Inf` if all that exist were used.
#' @noRd
is_undecided <- function(p_value, level, resamples) {
  if (is.infinite(resamples)) {
    return(logical(length(p_value)))
  }
  reaching <- round(p_value * resamples) - 1 # the observed data are one of them
  below <- stats::pbinom(reaching, resamples - 1, level)
  above <- stats::pbinom(reaching - 1, resamples - 1, level, lower.tail = FALSE)
  (pmin(below, above) > undecided_risk) %in% TRUE
}

# The chance of a p-value so far from the level, if it truly were at the level. It is small because
# a user may compare many seeds, each with many findings.
undecided_risk <- 5e-4

#' Each row's least p-value, which is that of there being such an effect at all
#' @noRd
least_p <- function(table) {
  do.call(pmin, c(table[intersect(c("p_value", "p_lead", "p_lag"), names(table))], na.rm = TRUE))
}
