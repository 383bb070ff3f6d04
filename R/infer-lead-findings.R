# Bringing the leads into the table of findings.

#' Give each significant prediction its lead, and add the leads that are effects of their own
#' @param table A `findings_table()` of the significant predictions.
#' @param found Data frame: the table of a lead test.
#' @param links Data frame of channel names, `from` and `to`, and whether they seem `mixed`.
#' @param conditional Flag: whether the predictions are given other channels.
#' @noRd
add_leads <- function(table, found, links, level, conditional) {
  link <- match_links(table, links)
  rows_of <- function(x) {
    split(seq_len(nrow(x)), factor(match_links(x, links), seq_len(nrow(links))))[link]
  }
  touching <- touching_leads(table, found, rows_of(found), links$mixed[link])
  opposite <- rows_of(list2DF(list(from = table$to, to = table$from)))
  significant <- found$p_value <= level
  alone <- lead_findings(found)
  shared <- logical(nrow(found))
  for (i in seq_len(nrow(table))) {
    effect <- pick_entries(table, i)
    own <- touching[[i]][significant[touching[[i]]]]
    mixed <- links$mixed[link[i]]
    agreeing <- own[agree_with(effect, pick_entries(found, own), mixed)]
    shared[agreeing] <- TRUE
    table$p_lead[i] <- min(1, found$p_value[c(agreeing, setdiff(touching[[i]], own))])
    alone$p_value[own] <- pmin(alone$p_value[own], effect$p_value, na.rm = TRUE)
    # Mixing predicts from the first lag and the first time on, which must not pass for the lead's.
    mutual <- any(common_time(effect, pick_entries(table, opposite[[i]])) > 0)
    if (mixed && mutual && length(agreeing) > 0L) table[i, c("delay", "begun_by")] <- NA
  }
  alone <- alone[significant & !shared, ]
  if (conditional) alone <- alone[!is_indirect(alone, table), ]
  table <- rbind(table, alone)
  table$leads <- table$p_lead <= level
  table
}

common_time <- function(one, others) pmin(one$end, others$end) - pmax(one$start, others$start)

#' For each prediction, the leads that meet it in time and frequency
#'
#' A rhythm's lead also shows on its flanks. So, without mixing, a lead that meets no prediction
#' belongs to those within an octave of it.
#' @param candidates List: for each prediction, the rows of `found` in its direction.
#' @noRd
touching_leads <- function(table, found, candidates, mixed) {
  within <- function(i, rows, ratio) {
    effect <- pick_entries(table, i)
    leads <- pick_entries(found, rows)
    gap <- pmax(leads$low_hz / effect$high_hz, effect$low_hz / leads$high_hz, 1, na.rm = TRUE)
    rows[common_time(effect, leads) >= 0 & gap <= ratio]
  }
  near <- Map(within, seq_along(candidates), candidates, 1.2)
  taken <- seq_len(nrow(found)) %in% unlist(near)
  lapply(seq_along(near), function(i) {
    c(near[[i]], if (!mixed[i]) within(i, candidates[[i]][!taken[candidates[[i]]]], 2))
  })
}

#' Which of the leads that meet a prediction are that effect itself, and not a small part of it
#' @param mixed Flag: whether mixing may have spread the prediction.
#' @noRd
agree_with <- function(effect, leads, mixed) {
  octaves <- log2(pmin(effect$high_hz, leads$high_hz) / pmax(effect$low_hz, leads$low_hz))
  alike <- !mixed | (octaves + 0.5 >= log2(effect$high_hz / effect$low_hz) / 2) %in% TRUE
  covered <- sum(common_time(effect, leads)[alike])
  alike & covered >= (effect$end - effect$start) * if (mixed) 2 / 3 else 1 / 4
}

#' Whether each lead has no prediction of its own, but a route or a driver among the other channels
#' @param predicted Data frame with `from` and `to`: the significant predictions.
#' @noRd
is_indirect <- function(leads, predicted) {
  channels <- unique(c(leads$from, leads$to, predicted$from, predicted$to))
  ends <- function(x) cbind(match(x$from, channels), match(x$to, channels))
  direct <- replace(diag(0, length(channels)), ends(predicted), 1)
  reaches <- direct + diag(length(channels))
  for (step in seq_len(ceiling(log2(length(channels) + 1)))) reaches <- sign(reaches %*% reaches)
  # A channel that reaches `from`, or is it, also reaches one that predicts `to`.
  routes <- crossprod(reaches) %*% direct
  direct[ends(leads)] == 0 & routes[ends(leads)] > 0
}

#' The findings' strengths; a lead without one gets the mean of the map over its times and Hz
#' @param map The result of `strength_map()`.
#' @noRd
fill_strengths <- function(table, map, links) {
  slice <- match_links(table, links)
  slice <- map[["slices"]][slice] %||% slice
  edges <- map$time_edges
  missing <- which(is.na(table$strength))
  replace(table$strength, missing, vapply(missing, function(i) {
    times <- edges[-1L] > table$start[i] & edges[-length(edges)] < table$end[i]
    hz <- which(map$hz >= table$low_hz[i] & map$hz <= table$high_hz[i])
    values <- stats::na.omit(as.vector(map$strength[times, hz, slice[i]]))
    if (length(values) > 0L) max(mean(values), 0) else NA_real_
  }, 0))
}
