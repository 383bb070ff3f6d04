#' The effects that an analysis found
#'
#' When, at which frequencies and with what delay does one channel drive another? `findings()` gives
#' the answer as a table with one row for each significant effect, however many bands and time
#' scales show it. Two effects at different times or frequencies are two rows. If nothing was found,
#' the table has no rows.
#'
#' @section The verdict:
#' * `"leads"`: `from` runs ahead of `to`. Mixing cannot make such a lag. It can bend its direction,
#'   which the test guards against but cannot rule out, and a hidden driver can make both. See
#'   [lead_test()].
#' * `"lagged"`: there is a lag that mixing cannot make, but its direction is not clear. `from` and
#'   `to` are then only the best guess.
#' * `"predicts"`: the past of `from` helps to predict `to`. Mixing or sensor noise can do that too.
#'
#' A lag and a prediction share a row if they have the same times and frequencies.
#'
#' A lead is of one pair alone, but a prediction is usually given the other channels. So if `A`
#' drives `B` and `B` drives `C`, then `A` leads `C` without predicting it. Such a lead is listed,
#' and is marked `indirect`. So is every lead of a pairwise fit of more than two channels.
#'
#' @section What is tested, and what is estimated:
#' The p-values are corrected together, so `level` is the chance of any false row, also beside true
#' ones. It also bounds the chance of any false lead: one that shares its row with a significant
#' prediction adds no row, and is corrected for the other leads alone. Each p-value comes from a
#' cluster at its row's own times and frequencies. `begun_by` is a tested claim too.
#' A row is `undecided` if it, or its verdict, is so near the level that another seed
#' could change it; more permutations may settle it.
#'
#' The times, frequencies, delay and strength are estimates, which are rough for an effect that is
#' barely significant, and its strength is then too high. The number of rows is an estimate as well:
#' a lasting effect whose frequency wanders can be split, and two effects within about an octave can
#' be joined. A delay can be told when the coupling is broadband, or when it is long enough for a
#' silence to precede it. A rhythm cannot tell a delay from a shift of its phase, and gets `NA`.
#'
#' Channels that are `mixed` predict each other at all times. If a link stands out from that, the
#' row has the link's times and frequencies, and the rest of that direction gets no row. If none
#' does, or if the prediction is given other channels, the row describes the mixing too, and a lag
#' within it has a row of its own. The strength always includes what the mixing predicts, and can be
#' several times that of the link between the sources. Only a row with a lag has a `begun_by`, a
#' `delay` or a `sign`.
#'
#' @section Long recordings:
#' In one continuous trial of minutes, coupling that comes and goes has a row for each episode.
#' Episodes that look alike share their frequencies, and share a p-value if one cluster spans them.
#' They have no `begun_by`. See [vb_control()] for what counts as long.
#'
#' @section Contrasts and groups:
#' The findings of [compare_conditions()], [regress_coupling()], [baseline_test()], [group_test()]
#' and `msgranger(baseline = )` have further columns. `effect` is the change of strength in the
#' row's times and frequencies, with a 95% interval from `effect_low` to `effect_high`; `term` and
#' `contrast` say what it is a change with. For one group it is the strength itself. `strength` is
#' the mean over all that was compared. `p_value` is for the effect, and the verdict says whether
#' `from` leads there in all the trials or subjects together; it does not say that the lead changed.
#' These rows have no `begun_by`, `delay`, `sign` or `p_lag`.
#'
#' [cluster_test()] keeps no signals, and nor does a contrast that an earlier version saved. Their
#' significant clusters are joined where they touch. A row then has the times of its strongest
#' cluster, the outer edges of its bands, and the cluster's `effect`, if any, as its `strength`.
#'
#' @section Rest:
#' Pieces from `cut_epochs(length = )` have no common time zero. Their findings have frequencies,
#' but no `start`, `end` or `begun_by`.
#'
#' @section Older results:
#' A result of version 0.1.0 keeps its stored values, but its strengths are too low and have no
#' interval. One that was saved before `msgranger()` tested frequencies keeps the p-values of its
#' clusters; the estimates are made from its fit, and there is no `begun_by` or lead. For either,
#' `level` can only be lowered, and [update()] runs the present analysis on the same trials.
#'
#' @param x The result of [msgranger()], [msgranger_study()], [lead_test()] or a cluster test.
#' @param level Number between 0 and 0.5, or `NULL` for that of the analysis: the accepted chance of
#'   any false row. Nothing is run again.
#' @param ... Not used.
#' @return A data frame with these columns.
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `from`, `to` | The driving and the driven channel. |
#'   | `start`, `end` | The best estimates of when the effect is present in `to`, in seconds. |
#'   | `begun_by` | A time by which it has begun, wrongly in a share `level` of analyses; or `NA`. |
#'   | `peak_hz` | The frequency at which it is largest; `NA` if none stands out. |
#'   | `low_hz`, `high_hz` | Where it falls to half of that, or where the search ended. |
#'   | `delay` | In seconds; `NA` where the data cannot tell it. |
#'   | `strength` | Granger causality in nats, averaged over the effect's times and frequencies. |
#'   | `p_value` | For prediction; `NA` for a lag that holds no cluster of prediction. |
#'   | `p_lead`, `leads` | For the lead and its direction, and whether that is significant. |
#'   | `verdict` | `"leads"`, `"lagged"` or `"predicts"`. The rows are in that order. |
#'   | `strength_low`, `strength_high` | A 95% interval for `strength`. |
#'   | `sign` | 1 if a rise in `from` is followed by one in `to`, -1 for a fall; `NA` if unclear. |
#'   | `p_lag` | For a lag in either direction. |
#'   | `mixed` | Whether the channels correlate at lag zero, as mixed ones do. |
#'   | `indirect` | Whether a lag may pass through, or come from, another channel. |
#'   | `undecided` | Whether another seed could change the row or its verdict. |
#'
#'   A study's table begins with `subject`. Its rows and verdicts are also corrected for the
#'   subject's other analyses, and `p_adjusted` is a row's least p-value after that correction.
#' @seealso [plot.msgranger_result()] draws the findings, and `vignette("accuracy")` says how often
#'   each column is right.
#' @examples
#' set.seed(1)
#' result <- msgranger(simulate_example(n_trials = 15), order = c(1, 1, 1, 1))
#' findings(result)
#' findings(result, level = 0.01)
#' @export
findings <- function(x, ...) UseMethod("findings")

#' @export
findings.default <- function(x, ...) {
  abort_argument("x", "the result of msgranger(), msgranger_study() or a cluster test", x)
}

#' @rdname findings
#' @export
findings.msgranger_result <- function(x, level = NULL, ...) {
  check_dots_empty(...)
  findings_at(check_result(x), level)
}

#' A result's findings at a level, or at its own
#' @param count As for `judge_effects()`.
#' @noRd
findings_at <- function(result, level = NULL, count = 1L) {
  own <- result$clusters$level
  level <- check_probability(level %||% own, name = "level")
  if (!is.null(result[["change"]])) {
    return(contrast_findings(result$change, level / count))
  }
  if (level == own && count == 1L && !is.null(result[["effects"]])) {
    return(result$findings)
  }
  effects <- result[["effects"]] %||% saved_effects(result, count)
  check_level_kept(level, effects$most)
  judge_effects(effects, level, count)
}

#' @rdname findings
#' @export
findings.msgranger_clusters <- function(x, level = NULL, ...) {
  check_dots_empty(...)
  level <- check_probability(level %||% check_clusters(x)$level, name = "level")
  if (is_compared(check_clusters(x))) contrast_findings(x, level) else band_findings(x, level)
}

#' The significant clusters of a test that keeps no signals, joined where they touch
#' @noRd
band_findings <- function(x, level) {
  found <- significant_clusters(replace_fields(x, level = level))
  limits <- band_limits(x)[match(found$band, x$bands), , drop = FALSE]
  found[c("low", "high")] <- list(limits[, 1L], limits[, 2L])
  found$effect <- found$effect %||% rep(NA_real_, nrow(found))
  found <- found[order(found$p_value, -abs(found$effect), -found$mass), ]
  key <- paste(match_links(found, x$links), found$effect < 0)
  effects <- join_clusters(key, found$start, found$end, found$low, found$high)
  first <- vapply(effects, min, 0L)
  banded <- vapply(effects, function(rows) rows[!is.na(found$low[rows])][1L], 0L)
  described <- ifelse(is.na(banded), first, banded)
  edge <- function(edges, upper) {
    vapply(effects, function(rows) sort(edges[rows], decreasing = upper, na.last = TRUE)[1L], 0)
  }
  table <- findings_table(
    from = found$from[first], to = found$to[first], start = found$start[first],
    end = found$end[first], low_hz = edge(found$low, FALSE), high_hz = edge(found$high, TRUE),
    strength = found$effect[described], p_value = found$p_value[first]
  )
  if (!has_effects(x)) table$verdict[] <- "predicts"
  if (!is.null(found[["term"]])) {
    sizes <- found[described, c("contrast", "mean_strength")]
    table <- cbind(term = found$term[first], table, sizes)
  }
  table <- blank_times(table, isTRUE(x[["resting"]]))
  renumber(table[order(match_links(table, x$links), table$start, table$low_hz), ])
}

#' @rdname findings
#' @export
findings.msgranger_leads <- function(x, level = NULL, ...) {
  check_dots_empty(...)
  level <- check_probability(level %||% check_leads(x)$level, name = "level")
  check_level_kept(level, most_p_value(check_leads(x)$level))
  found <- significant_clusters(replace_fields(x, level = level))
  kept <- c("from", "to", "start", "end", "peak_hz", "low_hz", "high_hz")
  table <- do.call(findings_table, c(found[kept], list(p_lead = found$p_value)))
  # A difference in the lead does not say that either channel leads.
  if (!x$difference) table[c("leads", "verdict")] <- lapply(list(TRUE, "leads"), rep, nrow(table))
  table
}

#' @rdname findings
#' @export
findings.msgranger_study <- function(x, level = NULL, ...) {
  check_dots_empty(...)
  stack_study(x, function(result, count) findings_at(result, level, count)) %||%
    data.frame(subject = character(), findings_table(), p_adjusted = numeric())
}

#' The tables of a study's analyses, with `subject` and `p_adjusted`; or `NULL` if none worked
#' @param table_of Function of a result of `msgranger()`, and of the count of its subject's
#'   analyses.
#' @noRd
stack_study <- function(study, table_of) {
  subjects <- check_object(study, "study", "msgranger_study()")$analyses$subject
  do.call(rbind, lapply(which(is.na(study$analyses$error)), function(i) {
    count <- sum(subjects == subjects[i])
    table <- table_of(study$results[[i]], count)
    data.frame(
      subject = rep(subjects[i], nrow(table)), table,
      p_adjusted = pmin(1, least_p(table) * count)
    )
  }))
}

#' The clusters of a study's first analysis that worked, or `NULL`; all have the same options
#' @noRd
first_clusters <- function(study) Find(Negate(is.null), study$results)$clusters
