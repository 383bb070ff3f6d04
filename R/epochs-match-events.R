# Finding which events of two recordings are the same, and from those the line between two clocks.

# Two clocks may differ in speed by this share. Crystals differ by under a tenth of it.
largest_drift <- 2e-3

# An alignment that pairs this share of the best one's events could as well be the true one.
rival_share <- 0.75

#' Pair the events of two recordings, although either may lack some
#' @param a,b Data frames of events in order of `time`; only those of one `label` can pair.
#' @param tolerance Number: the seconds by which an event may miss its twin.
#' @return Data frame: the times `a` and `b` of each pair.
#' @noRd
match_events <- function(a, b, tolerance) {
  found <- lapply(seed_pairs(a, b, tolerance), grow_pairs, a = a, b = b, tolerance = tolerance)
  counts <- vapply(found, nrow, 0L)
  needed <- max(3, ceiling(min(nrow(a), nrow(b)) / 2))
  if (max(counts, 0L) < needed) {
    abort(
      "events", "At most ", max(counts, 0L), " of the ", nrow(a), " events of `a` and the ",
      nrow(b), " of `b` line up, and ", needed, " must. Name in `events` those that both have, ",
      "raise `tolerance` if their timing is rough, and join each run on its own."
    )
  }
  best <- found[[which.max(counts)]]
  key <- function(pairs) complex(real = pairs$a, imaginary = pairs$b)
  shared <- vapply(found, function(pairs) mean(key(pairs) %in% key(best)), 0)
  if (any(shared < 0.5 & counts >= min(rival_share * nrow(best), nrow(best) - 1))) {
    report_regular_events(nrow(best) == nrow(a) && nrow(best) == nrow(b))
  }
  best
}

report_regular_events <- function(complete) {
  cause <- "The events come so regularly that they line up in more than one way"
  if (!complete) {
    abort(
      "events", cause, ", and the recordings have not the same number. Add an event that occurs ",
      "once to `events`, or give the times of those that belong together."
    )
  }
  warn("events", cause, ". They were paired in order, which is right only if neither lacks one.")
}

#' For each event of `a`, the row of the nearest event of `b` with its label
#' @param time Numbers: where the events of `a` are expected in `b`.
#' @noRd
nearest_events <- function(time, labels, b) {
  rows <- rep(NA_integer_, length(time))
  for (label in unique(labels)) {
    own <- which(b$label == label)
    middles <- (b$time[own[-1L]] + b$time[own[-length(own)]]) / 2
    rows[labels == label] <- own[findInterval(time[labels == label], middles) + 1L]
  }
  rows
}

#' Pairs of rows around which the neighbouring events agree best
#' @noRd
seed_pairs <- function(a, b, tolerance) {
  if (nrow(a) > nrow(b)) {
    return(lapply(seed_pairs(b, a, tolerance), rev))
  }
  # Half of the fewer events have a twin, so some of these do.
  anchors <- unique(round(seq(1, nrow(a), length.out = 12L)))
  unlist(recursive = FALSE, lapply(anchors, function(i) {
    twins <- which(b$label == a$label[i])
    agreeing <- numeric(length(twins))
    for (k in intersect(i + -8:8, seq_len(nrow(a)))) {
      elapsed <- a$time[k] - a$time[i]
      time <- b$time[twins] + elapsed
      miss <- abs(b$time[nearest_events(time, rep(a$label[k], length(time)), b)] - time)
      agreeing <- agreeing + (miss <= tolerance + largest_drift * abs(elapsed)) %in% TRUE
    }
    # Of equally good twins, those at the same place in the order come first.
    lapply(utils::head(twins[order(-agreeing, abs(twins - i))], 3L), function(j) c(i, j))
  }))
}

#' Extend a pair of rows to all events, fitting the line again as the reach doubles
#' @noRd
grow_pairs <- function(seed, a, b, tolerance) {
  pairs <- data.frame(a = a$time[seed[1L]], b = b$time[seed[2L]])
  apart <- abs(seq_len(nrow(a)) - seed[1L])
  for (reach in c(2^seq_len(ceiling(log2(nrow(a) + 1))), Inf)) {
    near <- which(apart <= reach)
    time <- a$time[near]
    expected <- clock_line(pairs, tolerance)(time)
    rows <- nearest_events(expected, a$label[near], b)
    miss <- abs(b$time[rows] - expected)
    # Beyond the pairs so far, the line's slope is only as good as their span allows.
    span <- diff(range(pairs$a))
    beyond <- pmax(min(pairs$a) - time, time - max(pairs$a), 0)
    slack <- if (is.finite(reach)) beyond * min(largest_drift, tolerance / span) else 0
    kept <- which(miss <= tolerance + slack)
    kept <- kept[order(miss[kept])]
    kept <- sort(kept[!duplicated(rows[kept])])
    if (length(kept) == 0L) break
    pairs <- list2DF(list(a = time[kept], b = b$time[rows[kept]]))
  }
  pairs
}

#' The least-squares line from the times of `a` to those of `b`, as a function
#' @param noise Number: the error in seconds that pairs may have, against which a slope must show.
#' @noRd
clock_line <- function(pairs, noise = 0) {
  centred <- pairs$a - mean(pairs$a)
  offset <- pairs$b - pairs$a
  drift <- sum(centred * offset) / (sum(centred^2) + (noise / 2 / largest_drift)^2)
  function(time) time + mean(offset) + drift * (time - mean(pairs$a))
}
