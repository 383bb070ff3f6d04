#' How many trials or subjects an effect needs
#'
#' `power_curve()` gives the chance that an analysis finds an effect, for each of some numbers of
#' trials or subjects. Give it a pilot result, or state the effect's `strength`, `duration` and
#' `band`. It prints how many are needed for a power of 80%, and `plot()` draws the curve.
#'
#' @section From a pilot:
#' An effect that was found is likely to have been overestimated, the more so the weaker it
#' is. So each finding's size is shrunk, and the power is averaged over the sizes that the
#' pilot leaves plausible. A barely significant pilot gives a flat curve with a wide interval: it
#' does not show how large the effect is. For a group, new subjects have as many trials as the
#' pilot's. For a contrast or two groups, the numbers are totals, in the pilot's proportions.
#'
#' @section How it is computed:
#' The evidence for a link grows with its strength, duration and bandwidth, and with the number of
#' trials. A noncentral F distribution turns that into power, at a level that allows for the search.
#' It is an approximation, and simulates nothing; `vignette("accuracy")` compares it with measured
#' power. For a contrast of trials it came out about 30 points too low, so fewer trials may do.
#' For a small group it came out about 10 points too high. It is
#' the power to find that one channel *predicts* another. A lead usually needs more
#' trials, above all between mixed channels. A stated effect is taken to be sought in both
#' directions between two channels, at level 0.05.
#'
#' @param result The result of [msgranger()], [compare_conditions()], [regress_coupling()],
#'   [baseline_test()] or [group_test()], with at least one finding. Omit it to state an effect.
#' @param n_trials Whole numbers from 10 on: the numbers of trials to try. For a stated effect in a
#'   group, one number: the trials of each subject. The default covers the curve.
#' @param n_subjects Whole numbers from 4 on: the numbers of subjects to try, for a group.
#' @param strength Number: Granger causality in nats, as in [findings()].
#' @param duration Number: how long the effect lasts in a trial, in seconds.
#' @param band Two numbers: its lower and upper edge, in Hz.
#' @param spread Number: for a stated effect in a group, the SD of the subjects' true strengths, as
#'   a share of their mean.
#' @param x,object The result of `power_curve()`.
#' @param row.names,optional,... Not used.
#' @return An object of class `msgranger_power`. `as.data.frame()` and `tidy()` give a row for each
#'   `finding` and each of `n_trials` or `n_subjects`, with its `power`. From a pilot, `power_low`
#'   and `power_high` are an 80% interval for it. `$needed` has the least number `n` that gives
#'   each finding a power of 80%, with such an interval; `NA` means that 10,000 do not.
#' @examples
#' power_curve(strength = 0.05, duration = 0.3, band = c(8, 13))
#' power_curve(strength = 0.05, duration = 0.3, band = c(8, 13), n_trials = 60, n_subjects = 8:30)
#'
#' set.seed(1)
#' x <- simulate_tvvar(rbind(c(0.5, 0), c(0.15, 0.5)), 100, 15, sampling_rate = 100)
#' pilot <- msgranger(x, order = 1, n_permutations = 100)
#' plot(power_curve(pilot))
#' @export
power_curve <- function(result, n_trials = NULL, n_subjects = NULL, strength = NULL,
                        duration = NULL, band = NULL, spread = 0.5) {
  if (missing(result)) result <- NULL
  if (!is.null(n_trials)) n_trials <- check_count(n_trials, fewest_units[["trial"]], size = NA)
  if (!is.null(n_subjects)) {
    n_subjects <- check_count(n_subjects, fewest_units[["subject"]], size = NA)
  }
  if (is.null(result) == is.null(c(strength, duration, band))) {
    abort("argument", "Give either a pilot `result`, or a `strength`, a `duration` and a `band`.")
  }
  plan <- if (is.null(result)) {
    stated_plan(strength, duration, band, spread, n_trials, !is.null(n_subjects))
  } else {
    pilot_plan(analysis_of(result), n_trials, n_subjects)
  }
  numbers <- seq_along(plan$effects)
  needed <- with_runner("Power", length(numbers), 1L, function(runner) {
    t(vapply(numbers, function(i) {
      runner$report(i - 1L)
      needed_range(plan$effects[[i]], plan)
    }, integer(3L)))
  })
  sizes <- sort(unique(n_subjects %||% n_trials %||% usual_sizes(needed[, "n"], plan$unit)))
  table <- do.call(rbind, lapply(numbers, function(i) {
    powers <- vapply(sizes, effect_power, numeric(3L), plan$effects[[i]], plan)
    data.frame(finding = i, n = sizes, t(powers))
  }))
  names(table)[2L] <- paste0("n_", plan$unit, "s")
  if (!plan$pilot) table[c("power_low", "power_high")] <- NA_real_
  needed <- data.frame(finding = numbers, needed)
  about <- plan[c("labels", "unit", "pilot", "contrast")]
  new_object(c(list(table = table, needed = needed), about), "power")
}

# With fewer trials the tests resample in other ways, and fewer subjects cannot be tested.
fewest_units <- c(trial = 10L, subject = 4L)
wanted_power <- 0.8
most_units <- 10000L

# A search acts like one test for each link and this many `samples`. A test over trials has about
# these degrees of `freedom`, and a pilot's root of evidence has this `error`. All three were set
# on 150 simulations other than those of bench/paper.R. A stated effect lies in a `usual` trial.
search_model <- c(samples = 10, freedom = 8, error = 1.3, usual = 300)

#' What a power calculation needs
#' @param effects List with, for each effect, the `evidence` (noncentrality) that a unit may bring,
#'   in rising order, and the `chance` of each.
#' @param size Number: the samples of a trial times the links of the family.
#' @param lost Number: the units that go to estimating means.
#' @noRd
power_plan <- function(effects, labels, group, size, level = 0.05, lost = 1, pilot = FALSE) {
  list(
    effects = effects, labels = labels, unit = if (group) "subject" else "trial", level = level,
    tests = max(size / search_model[["samples"]], 1), lost = lost, pilot = pilot, contrast = FALSE,
    freedom = if (group) 1 else search_model[["freedom"]]
  )
}

stated_plan <- function(strength, duration, band, spread, n_trials, group) {
  check_number(strength, 0, 10, open = TRUE)
  check_number(duration, 0, 1e6, open = TRUE)
  if (diff(check_number(band, 0, 1e6, size = 2L)) <= 0) {
    abort_argument("band", "a lower and a higher edge, in Hz", band)
  }
  evidence <- 2 * strength * duration * diff(band)
  label <- paste(short_number(strength), "nats,", short_number(duration), "s,", describe_hz(band))
  if (group) {
    if (length(n_trials) != 1L) abort_argument("n_trials", "the trials of each subject", n_trials)
    own <- evidence * (n_trials - 1)
    noise <- 4 * own + 2 * search_model[["freedom"]]
    evidence <- own^2 / ((check_number(spread, 0) * own)^2 + noise)
    label <- paste0(label, ", ", count_of(n_trials, "trial"), " each")
  }
  power_plan(list(list(evidence = evidence, chance = 1)), label, group, 2 * search_model[["usual"]])
}

pilot_plan <- function(analysis, n_trials, n_subjects) {
  rows <- analysis$comparison$rows
  fit <- analysis$fits[[1L]]
  check_pilot(analysis, if (analysis$group) n_trials else n_subjects)
  count <- if (analysis$group) length(unique(rows$subject)) else nrow(rows)
  seen <- if (analysis$group) subject_evidence(analysis) else trial_evidence(analysis)
  links <- if (analysis$test$family == "all") nrow(analysis$test$links) else 1
  plan <- power_plan(
    NULL, finding_labels(analysis$findings, fit), analysis$group,
    links * length(fit$time), analysis$test$level,
    lost = if (analysis$group) max(count - min(seen$df), 1) else 1, pilot = TRUE
  )
  plan$contrast <- analysis$contrast && !analysis$group
  plan$effects <- Map(plausible_effects, gaps_to_zero(seen$evidence), seen$df, count, list(plan))
  plan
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
  roots <- if (analysis$contrast) root_changes(table) else sqrt(pmax(table$strength, 0))
  list(evidence = 2 * cycles * roots^2 / variance * (1 - 1 / trial_count(fit)), df = Inf)
}

#' How much the root of each finding's strength changes between the sides, or with a covariate
#' @noRd
root_changes <- function(table) {
  sides <- lapply(c(-0.5, 0.5), function(half) sqrt(pmax(table$strength + half * table$effect, 0)))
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

#' The posterior of an effect that a pilot of `count` units found
#'
#' A Cauchy prior on the root of the evidence holds small effects to be the more common, and the
#' search for the effect's edges adds to what is `seen`. Both shrink it.
#' @noRd
plausible_effects <- function(seen, df, count, plan) {
  error <- sqrt(search_model[["error"]]^2 + seen / (2 * df))
  roots <- seq(max(sqrt(seen) - 6 * error, 0), sqrt(seen) + 4 * error, length.out = 80L)
  evidence <- roots^2 / counted_units(count, plan)
  chance <- stats::dnorm(sqrt(seen), sqrt(roots^2 + plan$freedom), error) * stats::dcauchy(roots) *
    test_power(evidence, count, plan)
  list(evidence = evidence, chance = chance / sum(chance))
}

counted_units <- function(n, plan) if (plan$unit == "trial") n - plan$lost else n

# Beyond this evidence every test succeeds, and `pf()` loses its precision.
sure_evidence <- 1e4

#' The power of the search with `n` units, each of which brings some `evidence`
#' @noRd
test_power <- function(evidence, n, plan) {
  df <- if (plan$unit == "trial") Inf else max(n - plan$lost, 1)
  bound <- stats::qf(plan$level / plan$tests, plan$freedom, df, lower.tail = FALSE)
  1 - stats::pf(bound, plan$freedom, df, pmin(evidence * counted_units(n, plan), sure_evidence))
}

#' The ends of an effect's 80% interval, as places among its values
#' @noRd
plausible_ends <- function(effect) findInterval(c(0.1, 0.9), cumsum(effect$chance)) + 1L

#' An effect's power with `n` units, and its interval
#' @noRd
effect_power <- function(n, effect, plan) {
  power <- test_power(effect$evidence, n, plan)
  if (2^(1 - n) > plan$level) power[] <- 0 # too few sign flips exist
  ends <- power[plausible_ends(effect)]
  c(power = sum(effect$chance * power), power_low = ends[1L], power_high = ends[2L])
}

#' The units that an effect needs, and that it would at each end of its interval
#' @noRd
needed_range <- function(effect, plan) {
  ends <- lapply(effect$evidence[rev(plausible_ends(effect))], function(evidence) {
    list(evidence = evidence, chance = 1)
  })
  stats::setNames(vapply(c(list(effect), ends), units_needed, 0L, plan), c("n", "n_low", "n_high"))
}

units_needed <- function(effect, plan) {
  enough <- function(n) effect_power(n, effect, plan)[["power"]] >= wanted_power
  ends <- c(fewest_units[[plan$unit]] - 1L, most_units)
  if (!enough(most_units)) {
    return(NA_integer_)
  }
  while (diff(ends) > 1L) {
    middle <- sum(ends) %/% 2L
    ends[1L + enough(middle)] <- middle
  }
  ends[2L]
}

usual_sizes <- function(needed, unit) {
  ends <- c(fewest_units[[unit]], 3 * max(replace(needed, is.na(needed), most_units / 3)))
  as.integer(round(exp(seq(log(ends[1L]), log(ends[2L]), length.out = 25L))))
}
