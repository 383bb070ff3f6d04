# The print-out and the summary of a whole analysis.

#' @export
print.msgranger_result <- function(x, ...) {
  if (!is.null(check_result(x)[["change"]])) {
    cat_contrast(x$change, describe_later_leads(x))
    return(invisible(x))
  }
  shown <- cat_findings(x)
  found <- nrow(findings(x)) > 0L
  facts <- x$clusters$facts
  cat("\n")
  cat_facts(c(
    finding_notes(x, shown), check_cautions(x$diagnosis, shown, found),
    facts[names(facts) %in% c("Note", "Caution")], Note = if (is_uncut(x$fit)) uncut_note,
    if (is.null(x[["leads"]]) && any(x$clusters$table$fails_reversal, na.rm = TRUE)) {
      facts["Reversal"]
    },
    Caution = if (any(shown$verdict == "predicts")) describe_short_memory(x$selection),
    Conditions = describe_conditions(x$fit), sparse_facts(x$fit), facts[names(facts) == "Regions"],
    Searched = if (!found || !is.null(x$clusters[["limits"]])) describe_search(x)
  ))
  cat_wrapped(
    "See findings(), plot() and summary()",
    if (!is.null(describe_repairs(x$fit))) ", and repairs() for what was done to the data", "."
  )
  invisible(x)
}

#' @rdname msgranger
#' @export
summary.msgranger_result <- function(object, ...) {
  table <- findings(check_result(object))
  facts <- c(
    fit_facts(object$fit),
    Conditions = describe_conditions(object$fit),
    if (!is.null(object$selection)) selection_facts(object$selection),
    Caution = describe_short_memory(object$selection), estimation_facts(object$fit),
    Baseline = object[["change"]]$facts[["Test"]],
    Searched = describe_search(object), cluster_facts(object$clusters),
    frequency_facts(object[["map"]]), lead_summary(object[["leads"]]),
    Permutations = describe_permutations(object), diagnosis_overview(object$diagnosis),
    diagnosis_facts(object$diagnosis, "serious"), finding_notes(object, table),
    Findings = count_findings(object)
  )
  new_summary(facts, significant_clusters(object$clusters))
}

#' The leads after a result's baseline that no finding has, in words; `NULL` if there are none
#' @noRd
describe_later_leads <- function(result) {
  leads <- judge_effects(result$effects, result$clusters$level)
  leads <- leads[leads$leads %in% TRUE & leads$start > result$change$baseline[2L], ]
  led <- result$findings[result$findings$leads %in% TRUE, ]
  said <- vapply(seq_len(nrow(leads)), function(i) {
    any(overlaps(leads[i, ], led) & !is.na(match_links(led, leads[i, ])))
  }, TRUE)
  leads <- leads[!said, ]
  leads <- utils::head(leads[order(leads$start), ], most_printed[["lagged"]])
  if (nrow(leads) > 0L) {
    c(
      "These leads begin after the baseline, though no test shows that they are changes from it:",
      vapply(seq_len(nrow(leads)), function(i) describe_finding(leads[i, ], result, FALSE), "")
    )
  }
}

#' What a reader of some findings must know, as named facts
#' @param table Rows of `findings()`.
#' @noRd
finding_notes <- function(result, table) {
  leads <- if (!is.null(result[["leads"]])) significant_clusters(result$leads)
  evoked <- leads[leads$evoked & !is.na(match_links(leads, table[table$leads %in% TRUE, ])), ]
  c(
    Note = if (has_old_strengths(result) && nrow(findings(result)) > 0L) {
      "this result is from version 0.1.0, and its strengths were too low. update() recomputes them"
    },
    Note = if (any(table$leads %in% FALSE & table$verdict == "predicts")) {
      "a prediction without a lead may be mixing (one source in both channels) or sensor noise"
    },
    Note = if (any(table$indirect, na.rm = TRUE)) {
      "\"perhaps indirectly\" marks a lag that may pass through, or come from, another channel"
    },
    Note = if (any(table$undecided, na.rm = TRUE)) {
      paste(
        "an undecided finding or verdict is so near the level, after",
        big_number(result$effects$resamples), "permutations, that another seed could change it"
      )
    },
    Caution = if (NROW(evoked) > 0L) {
      pairs <- enumerate(unique(paste(evoked$from, "over", evoked$to)), 2L, quote = FALSE)
      paste0("a lead (", pairs, ") ", evoked_caveat)
    }
  )
}

#' The serious checks that bear on some findings, or on there being none, as named facts
#' @param found Flag: whether there is any finding.
#' @noRd
check_cautions <- function(diagnosis, table, found) {
  checks <- as.data.frame(diagnosis)
  of_model <- !found || any(table$verdict == "predicts")
  checks <- checks[checks$severity == "serious" & (of_model | checks$check %in% checks_of_data), ]
  cautions <- stats::setNames(checks$finding, sprintf("Check of %s (serious)", checks$check))
  last <- length(cautions)
  cautions[last] <- paste0(cautions[last], ". summary() says what to do")
  cautions
}

#' The method of the lead test, for `summary()`
#' @param leads The result of `test_leads()`, or `NULL`.
#' @noRd
lead_summary <- function(leads) {
  if (!is.null(leads)) c(`Lead test` = paste(leads$facts[c("Test", "Family")], collapse = "; "))
}

#' Say so if the search would have taken a larger order
#' @param selection The result of `select_order()`, or `NULL`.
#' @noRd
describe_short_memory <- function(selection) {
  limit <- if (!is.null(selection)) describe_limit(selection)
  if (!is.null(limit)) {
    paste0(
      "the model may use too little of the signals' past: ", limit, ". See whether the findings ",
      "stay with a higher `max_order`."
    )
  }
}

#' Say which directions, times, frequencies and delays a result covers
#' @noRd
describe_search <- function(result) {
  clusters <- result$clusters
  links <- clusters$links
  channels <- union(links$from, links$to)
  map <- result[["map"]]
  directions <- if (nrow(links) == 1L) {
    paste(links$from, "to", links$to)
  } else if (length(channels) == 2L) {
    paste("both directions between", channels[1L], "and", channels[2L])
  } else {
    paste(nrow(links), "directions among", enumerate(channels, quote = FALSE))
  }
  frequencies <- if (is.null(map) || length(map$tested_hz) < length(map$hz)) {
    paste("in", describe_bands(clusters))
  } else {
    paste("at", paste(round_hz(range(map$hz)), collapse = " to "), "Hz")
  }
  if (!is_tested_in_hz(map)) map$max_delay <- NULL
  times <- if (is_resting(result$fit$epochs)) {
    paste("over", count_of(trial_count(result$fit), "piece"), "of rest")
  } else {
    paste("from", paste(round_time(range(clusters$time), clusters$time), collapse = " to "), "s")
  }
  reach <- max(map$max_delay, order_reach(result$fit$order) / clusters$sampling_rate)
  paste0(
    directions,
    if (length(result$fit$channels) > 2L) {
      if (result$fit$mode == "pairwise") ", pair by pair" else ", given the other channels"
    },
    ", ", times, ", ", frequencies, ", with delays up to ", describe_delay(reach),
    ". The p-values are corrected for ",
    if (clusters$family == "all") "all of that." else "that within each direction only."
  )
}

#' Whether a result's links were tested in Hz, as those of a network saved by 0.1.0 were not
#' @noRd
is_tested_in_hz <- function(map) !is.null(map) && map[["all_tested"]] %||% is.null(map[["slices"]])

#' The method of the test over time and Hz, for `summary()`
#' @param map The result of `strength_map()`, or `NULL`.
#' @noRd
frequency_facts <- function(map) {
  if (!is.null(map) && !is_tested_in_hz(map)) {
    c(`Test in Hz` = "with so many links, only the test of bands decides which ones predict")
  } else if (!is.null(map)) {
    c(`Test in Hz` = paste0(
      "cluster mass over time at ", length(map$tested_hz), " frequencies a quarter octave apart, ",
      "from ", paste(round_hz(range(map$tested_hz)), collapse = " to "), " Hz, ",
      if (!isTRUE(map[["steady"]])) "on time scales from two cycles to the whole trial and ",
      "with delays up to ", describe_delay(map$max_delay),
      "; by ", map$resamples, ". The findings' p-values are corrected for all the tests together"
    ))
  }
}

#' How far the resampling went
#' @noRd
describe_permutations <- function(result) {
  count <- result[["effects"]]$resamples
  if (isTRUE(is.finite(count) && count > result$arguments$n_permutations)) {
    paste(big_number(count), "for the findings, since a p-value lay near the level")
  }
}

#' How many findings there are, for `summary()`, whose table is that of the bands
#' @noRd
count_findings <- function(result) {
  paste0(
    count_of(nrow(findings(result)), "effect"), " significant at level ", result$clusters$level,
    "; see findings()",
    if (nrow(significant_clusters(result$clusters)) > 0L) {
      ". The table below has the clusters of the test of bands alone"
    }
  )
}

uncut_note <- paste(
  "this is one continuous recording; cut_epochs() cuts it into trials at its events, or with",
  "`length` into pieces of rest"
)

is_uncut <- function(setup) {
  x <- setup$epochs
  trial_count(setup) == 1L && is.null(x$condition) && NROW(x$events) > 1L
}

describe_conditions <- function(fit) {
  condition <- fit$epochs$condition
  if (length(unique(condition)) > 1L) {
    paste0(tally_labels(condition), ", pooled; compare_conditions() tests for a difference")
  }
}
