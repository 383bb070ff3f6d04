#' Test whether coupling changes from a baseline
#'
#' What did the stimulus change? This test finds when, at which frequencies and by how much a link
#' differs from its level in a baseline window. It allows a constant coupling of any size.
#' `msgranger(x, baseline = )` runs it for you.
#'
#' Trials are resampled as in [compare_conditions()]. Each carries its share of the error of the
#' baseline's estimate, so a short baseline costs power but not validity. The noise level may change
#' over time. The fit needs 6 trials, and there is a warning below 10.
#'
#' @inheritSection compare_conditions Reading the result
#' @section Where the test is not valid:
#' It compares the coefficients that predict best. If the order is too low, a common driver is left
#' out, or the source is measured with much noise, a change of power can pass for one of coupling.
#' If the coupling changes within the baseline, its level there is an average. A filter that is not
#' causal spreads a response back into the baseline, so end the window early enough.
#'
#' @param fit The result of [fit_bss()], [fit_msbss()] or [msgranger()].
#' @param baseline Two numbers: the window's start and end, in seconds, both included. It must hold
#'   at least 8 samples after those that serve only as lags. All other times are tested.
#' @inheritParams compare_conditions
#' @return As from [compare_conditions()]. An `effect` is positive where the link is stronger than
#'   in the baseline, and `$baseline` has the first and last time of the window as it was used.
#' @seealso [compare_conditions()], [group_test()]
#' @examples
#' set.seed(1)
#' fit <- fit_msbss(simulate_example(n_trials = 15), order = c(1, 1, 1, 1))
#' baseline_test(fit, baseline = c(-0.25, 0), n_permutations = 200)
#' @export
baseline_test <- function(fit, baseline, from = NULL, to = NULL, n_permutations = 1000,
                          cluster_level = 0.2, level = 0.05, family = c("all", "direction"),
                          bands = NULL, time_scales = c(3, 10, 30)) {
  record <- record_call("baseline_test")
  checks <- checks_of(fit)
  fit <- unwrap(fit, "fit")
  options <- test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  change <- test_baseline(fit, if (!missing(baseline)) baseline, from, to, options, checks)
  with_calls(change, record)
}

#' @param options The result of `test_options()`.
#' @param checks The fit's `checks_of()`.
#' @param leads As for `with_findings()`.
#' @noRd
test_baseline <- function(fit, baseline, from, to, options, checks, leads = NULL) {
  window <- baseline_samples(fit, baseline)
  links <- named_links(fit$epochs, from, to)
  plan <- fit_plan(options, fit)
  check_trial_count(fit, "the fit")
  linked <- linked_problem(fit, locate_links(fit, links), once = TRUE)
  check_baseline_data(linked, window)
  caution <- caution_few_trials(trial_count(fit), "the fit")

  signs <- sign_flips(max(linked$fold), plan$n_permutations)
  effects <- lapply(link_strengths(list(linked), fit, plan), function(strength) {
    dim(strength) <- c(length(fit$time), length(strength) / length(fit$time))
    strength - rep(colMeans(strength[window, , drop = FALSE]), each = length(fit$time))
  })
  used <- range(fit$time[window])
  clusters <- run_test(list(fit), links, plan, list(
    name = paste0(
      "change from the baseline of ", describe_window(used), "; cluster mass, by ",
      count_of(nrow(signs), "sign flip"), " of trials"
    ),
    resample = function(runner) {
      resample_bands(plan, function(plan) core_baseline_test(linked, window, plan, signs, runner))
    },
    facts = c(Caution = caution, describe_checks(list(checks))), effects = effects
  ))
  comparison <- new_comparison(list(fit), "", links, baseline = range(window))
  comparison$terms <- list(baseline = side_term(comparison$rows))
  colnames(comparison$terms$baseline$weights) <- "change from the baseline"
  clusters <- replace_fields(clusters, baseline = used, fit = drop_problem(fit))
  with_findings(clusters, c(comparison, signed = FALSE), options, leads)
}

#' Refuse a baseline that epochs do not have
#' @noRd
check_baseline <- function(baseline, x) {
  if (is_resting(x)) {
    abort(
      "baseline", "Pieces of rest have no common time zero, and so no baseline. To compare two ",
      "states, label the pieces and use compare_conditions()."
    )
  }
  check_number(baseline, size = 2L)
  axis <- range(sample_times(x))
  reach <- diff(axis) / 2 + 1.5 / x$sampling_rate
  if (diff(baseline) <= 0 || any(abs(baseline - mean(axis)) > reach)) {
    abort_argument(
      "baseline", paste("a start and a later end, in seconds, within", describe_window(axis)),
      baseline
    )
  }
}

#' The indices of a fit's predicted times that lie in a window
#' @noRd
baseline_samples <- function(fit, baseline) {
  check_baseline(baseline, fit$epochs)
  step <- 1 / fit$epochs$sampling_rate
  window <- which(fit$time >= baseline[1L] - 1e-6 * step & fit$time <= baseline[2L] + 1e-6 * step)
  if (length(window) < 8L) {
    abort(
      "baseline", "The baseline has ", count_of(length(window), "predicted sample"), " and needs ",
      "8; the fit predicts ", describe_window(fit$time), ", after its lags. Widen `baseline`, ",
      "lower the order, or cut trials that start earlier."
    )
  }
  if (length(window) == length(fit$time)) {
    abort("baseline", "The baseline covers all times, which leaves none to test. Shorten it.")
  }
  window
}

#' Refuse a baseline that gaps have emptied
#' @noRd
check_baseline_data <- function(linked, window) {
  for (part in linked$parts[unique(linked$part)]) {
    usable <- usable_samples(linked, part)[, window]
    trials <- sum(rowSums(usable) > 0)
    if (trials < 6L || sum(usable) < 2 * nrow(term_table(part$order))) {
      abort(
        "baseline", "The baseline has only ", count_of(sum(usable), "complete sample"), " in ",
        count_of(trials, "trial"), ", too few for this order. Widen or move `baseline`."
      )
    }
  }
}
