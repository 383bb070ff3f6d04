#' How many trials or subjects an effect needs
#'
#' `power_curve()` gives the chance that an analysis finds an effect, for each of some numbers of
#' trials or subjects. Give it a pilot result, or state the effect's `strength`, `duration` and
#' `band`. It prints how many are needed for a power of 80%, and `plot()` draws the curve.
#'
#' @section From a pilot:
#' A finding's p-value says how far it cleared the pilot's own test, whose search is allowed for in
#' it. Where the p-value is about as small as the resamples permit, the finding's strength says how
#' much further. An effect that was found is likely to have been overestimated, the more so the
#' weaker it is. So its size is shrunk, and the power is averaged over the sizes that the pilot
#' leaves plausible. A barely significant pilot gives a flat curve with a wide interval: it does not
#' show how large the effect is. For a group, new subjects have as many trials as the pilot's. For a
#' contrast or two groups, the numbers are totals in the pilot's proportions, and each side still
#' needs the trials or subjects that its test asks for.
#'
#' @section From a stated effect:
#' The evidence for a link grows with its strength, duration and bandwidth. Give the band that holds
#' the coupling: the edges in [findings()] are at half height, and leave out the flanks, so they
#' give too low a power. The link is taken to be sought in both directions between two channels, at
#' level 0.05, in trials of a few hundred samples.
#'
#' @section How far to trust it:
#' The search is treated as a t test over the trials or subjects, at a level that allows for its
#' many tests. That is an approximation, and simulates nothing; `vignette("accuracy")` compares it
#' with measured power. It is the power to find an effect at all. To show that one channel *leads*
#' usually needs more trials, above all between mixed channels. A contrast's curve is the least
#' exact: fewer trials can get a lower order, which may miss the link's lag altogether. So give
#' `order` if you plan fewer trials than the pilot had.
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
    noise <- 4 * own + 2 * search_model[["terms"]]
    evidence <- own^2 / ((check_number(spread, 0) * own)^2 + noise)
    label <- paste0(label, ", ", count_of(n_trials, "trial"), " each")
  } else {
    evidence <- evidence * search_model[["share"]]
  }
  power_plan(list(list(evidence = evidence, chance = 1)), label, group, links = 2)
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
