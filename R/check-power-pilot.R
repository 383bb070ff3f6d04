# What a pilot's findings say about the size of their effects, for `power_curve()`.

pilot_plan <- function(analysis, n_trials, n_subjects) {
  rows <- analysis$comparison$rows
  check_pilot(analysis, if (analysis$group) n_trials else n_subjects)
  count <- if (analysis$group) length(unique(rows$subject)) else nrow(rows)
  seen <- if (analysis$group) subject_evidence(analysis) else trial_evidence(analysis)
  table <- analysis$findings
  plan <- power_plan(
    NULL, finding_labels(table, analysis$fits[[1L]]), analysis$group,
    if (analysis$test$family == "all") nrow(analysis$test$links) else 1, analysis$test$level,
    lost = if (analysis$group) max(count - min(seen$df), 1) else 1, pilot = TRUE
  )
  plan$contrast <- analysis$contrast && !analysis$group
  # A contrast's leads are of all its data, and say nothing of the difference.
  p_values <- if (analysis$contrast) table$p_value else least_p(table)
  kind <- if (analysis$contrast) "contrast" else "recording"
  roots <- sqrt(gaps_to_zero(seen$evidence)) / pilot_model[[kind]]
  step <- max(1 / pilot_resamples(analysis), if (flips_units(count, plan)) 2^(1 - count))
  plan$effects <- Map(plausible_effects, p_values, roots, step, count, list(plan))
  plan
}

pilot_resamples <- function(analysis) {
  further <- if (!analysis$contrast) analysis$result[["effects"]]$resamples
  max(analysis$test$n_permutations, further[is.finite(further)])
}

#' @param other The argument that does not suit the pilot's kind.
#' @noRd
check_pilot <- function(analysis, other) {
  if (nrow(analysis$findings) == 0L) {
    abort(
      "no_finding", "The pilot has no finding, so it does not say what to look for. State the ",
      "smallest effect that matters to you, with `strength`, `duration` and `band`."
    )
  }
  if (!is.null(other)) {
    abort("argument", if (analysis$group) {
      "A group's curve is over subjects, each with the pilot's trials. Give `n_subjects` alone."
    } else {
      "One recording does not show how subjects differ. Give `n_trials`, or state the effect."
    })
  }
  if (!analysis$group && trial_count(analysis$fits[[1L]]) < 2L) {
    abort("too_few_trials", "A pilot needs several trials. Cut it up with `cut_epochs()`.")
  }
}

#' The likelihood ratio statistic that each finding of one recording amounts to
#'
#' Trials are tested on coefficients, which go with the root of the strength. That root has the
#' variance of one over twice the cycles that it is measured in.
#' @noRd
trial_evidence <- function(analysis) {
  fit <- analysis$fits[[1L]]
  table <- analysis$findings
  boxes <- effect_boxes(table, fit)
  samples <- boxes[, 2L] - boxes[, 1L] + 1
  cycles <- samples * (boxes[, 4L] - boxes[, 3L]) / fit$epochs$sampling_rate
  variance <- vapply(seq_len(nrow(table)), function(i) sum(finding_term(analysis, i)$own^2), 0)
  baseline <- analysis$comparison$baseline
  if (!is.null(baseline)) variance <- variance * (1 + samples / (diff(baseline) + 1))
  roots <- if (analysis$contrast) root_changes(table, baseline) else sqrt(pmax(table$strength, 0))
  list(evidence = 2 * cycles * roots^2 / variance * (1 - 1 / trial_count(fit)))
}

#' How much the root of each finding's strength changes between the sides, or with a covariate
#' @param baseline With one, `strength` is that of the later side, and not the mean of both.
#' @noRd
root_changes <- function(table, baseline) {
  shifts <- if (is.null(baseline)) c(-0.5, 0.5) else c(-1, 0)
  sides <- lapply(shifts, function(shift) sqrt(pmax(table$strength + shift * table$effect, 0)))
  slope <- table$effect / (2 * sqrt(table$strength))
  sloped <- startsWith(table$contrast, "per unit") & is.finite(slope)
  ifelse(sloped, slope, sides[[2L]] - sides[[1L]])
}

#' The squared t value of each finding of a group
#' @noRd
subject_evidence <- function(analysis) {
  measured <- measure_findings(analysis, finding_links(analysis))[[1L]]
  list(evidence = (measured$estimate / measured$error)^2, df = pmax(measured$df, 1, na.rm = TRUE))
}

# The root of an effect's evidence has a Cauchy `prior` of about the size that a search can just
# find. The root that a finding's strength amounts to is off by a factor whose logarithm has this
# `error`. It is about that multiple of the test's own in a `recording`, and that in a `contrast` or
# a group, whose boxes hold less of an effect. A p-value within this many `steps` of zero may be the
# least that the resamples allow, since some flips are all but the data themselves.
pilot_model <- c(prior = 4, error = 0.3, recording = 1.15, contrast = 0.7, steps = 3)

#' The posterior of an effect that a pilot of `count` units found
#'
#' The strength in a box is a noisy measure of what the test saw, and for a weak effect often misses
#' it. So it is used only where the p-value has no room left. The prior holds small effects to be
#' the more common, which is what shrinks them.
#' @param seen Number: the root of the test's evidence, as far as the finding's strength tells it.
#' @param step Number: the least difference between p-values.
#' @noRd
plausible_effects <- function(p_value, seen, step, count, plan) {
  seen <- max(seen, 1)
  roots <- exp(seq(log(0.3), log(4 * max(seen, 10)), length.out = 200L))
  evidence <- roots^2 / counted_units(count, plan)
  reaching <- function(level) test_power(evidence, count, plan, level)
  likelihood <- if (round(p_value / step) > pilot_model[["steps"]]) {
    pmax(reaching(p_value) - reaching(p_value - step), 0)
  } else {
    reaching(p_value) * stats::dt(log(seen / roots) / pilot_model[["error"]], 4)
  }
  chance <- likelihood * roots * stats::dcauchy(roots, 0, pilot_model[["prior"]])
  list(evidence = evidence, chance = chance / sum(chance))
}
