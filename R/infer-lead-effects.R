# From the clusters of a lead test in all its bands to its effects: one for each lead.

#' The effects of one pair of channels
#' @param found List of vectors, with an entry for each cluster: its `sign`; its `start` and `end`
#'   in samples; its `peak`, `low` and `high` on the grid; whether its band is `broad`; and its
#'   `mass`, `score` and `p_value`.
#' @param plan The result of `lead_plan()`.
#' @return `found` for the clusters that stand for an effect, with its whole mass and frequencies.
#' @noRd
lead_effects <- function(found, plan) {
  found <- pick_entries(found, order(found$p_value, -found$score))
  found$significant <- found$p_value <= plan$level
  found <- join_leads(found)
  found <- pick_entries(found, order(!found$significant, -found$mass))
  kept <- integer()
  for (i in seq_along(found$sign)) {
    if (!any(is_echo(pick_entries(found, i), pick_entries(found, kept), plan))) kept <- c(kept, i)
  }
  pick_entries(found, kept)
}

pick_entries <- function(columns, rows) lapply(columns, `[`, rows)

#' Let each cluster, from the best on, take in those of its sign that touch it in time and Hz
#' @noRd
join_leads <- function(found) {
  free <- rep(TRUE, length(found$sign))
  for (i in seq_along(free)) {
    while (free[i]) {
      near <- free & seq_along(free) > i & found$sign == found$sign[i] &
        found$start <= found$end[i] & found$end >= found$start[i] &
        (found$broad | (found$low <= found$high[i] + 1 & found$high >= found$low[i] - 1))
      if (!any(near)) break
      free[near] <- FALSE
      # What is not significant adds nothing to what is.
      near <- near & found$significant == found$significant[i]
      found$mass[i] <- found$mass[i] + sum(found$mass[near])
      found$low[i] <- min(found$low[c(i, which(near & !found$broad))])
      found$high[i] <- max(found$high[c(i, which(near & !found$broad))])
    }
  }
  pick_entries(found, free)
}

#' Whether an effect only echoes each of some stronger ones, in the other direction
#'
#' The sign is easily wrong beside a lead's own frequencies, and within one of its cycles.
#' @noRd
is_echo <- function(weaker, stronger, plan) {
  cycle <- 1 / plan$frequencies[stronger$peak]
  middle <- (weaker$start + weaker$end) / 2
  beside <- weaker$low <= stronger$high + 2 & weaker$high >= stronger$low - 2
  weaker$sign != stronger$sign & middle >= stronger$start - cycle & middle <= stronger$end + cycle &
    (beside | weaker$end - weaker$start < cycle)
}
