#' Check a fitted model
#'
#' Runs ten checks, and gives each a severity and, unless it is `"ok"`, a remedy. No check depends
#' on the data's units or draws random numbers. [msgranger()] prints the serious findings.
#'
#' Residuals are divided by the noise level that the model gives them. Each check reports its worst
#' channel, pair or trial. Since enough data make any flaw significant, the severity goes by the
#' size of the effect, `value`; where chance could produce it, it must also be significant at 0.001,
#' corrected over the channels, pairs or trials.
#'
#' | `check` | `value` | Minor from | Serious from |
#' |---|---|---|---|
#' | whiteness | share of a residual's variance that 20 lags of one residual explain | 0.02 | 0.3 |
#' | stability | share of up to 100 times with a root beyond 1.005 | 0.05 | |
#' | convergence | share of the equations or pairs that have not converged | | any |
#' | outlying trials | a trial's noise SD over the median trial's, or the inverse | 2 | 5 |
#' | trial offsets | variance of the trials' mean residuals over what chance gives | 2 | 3 |
#' | heavy tails | the residuals' excess kurtosis (6 for t on 5 df) | 1 | 20 |
#' | line noise | power at a multiple of `line_frequency` over that beside it | 2 | 10 |
#' | zero-lag correlation | absolute correlation of two channels' residuals | 0.1 | 0.2 |
#' | filters | half the sampling rate over the frequency at which a low-pass ends | | 2 |
#' | consistency | share of a pair's coupling on whose sign or lag trials disagree | 0.1 | 0.2 |
#'
#' A check is serious only where the findings become less reliable. Unstable times spoil only the
#' model's spectra, and a loud trial counts for little, so only a quiet trial can be serious.
#' Whiteness is serious from 0.1 in a model of up to three terms, which may simply be too short.
#'
#' Low-pass filters that differ between the channels are serious from a `value` of 1.4. So, whatever
#' the `value`, is a high-pass filter or a notch at 50 or 60 Hz that only some channels show. A
#' high-pass filter shows from about six cycles a trial on.
#'
#' Consistency compares the single trials' cross-correlations of what each channel's own past leaves
#' unexplained. It finds a sign that differs between trials, and a lag that drifts or jumps by two
#' samples or more, if the coupling shows in single trials. It looks at lags of up to a third of a
#' trial or 100 samples, in the middle 1,000 samples, and at up to 100 trials and 45 pairs, evenly
#' spread. Pieces of a resting recording count as trials.
#'
#' Spike counts have heavy tails, quiet trials and few events in a trial by nature, so the checks of
#' heavy tails, outlying trials and consistency pass over them.
#'
#' A check is `"unchecked"` where the data cannot support it: outlying trials with fewer than three,
#' consistency with fewer than eight trials or 40 samples in each, and line noise too near the
#' Nyquist frequency or without gap-free stretches of six cycles. In a pairwise fit each channel is
#' judged by its model with one neighbour in the list of channels.
#'
#' @param fit The result of [fit_bss()], [fit_msbss()] or [msgranger()].
#' @param line_frequency Positive numbers: the mains frequencies to look for, in Hz.
#' @param x,object The result of `diagnose()`.
#' @param row.names,optional,... Not used.
#' @return An object of class `msgranger_diagnosis`. `as.data.frame()` has a row for each check:
#'   `check`, `severity` (an ordered factor: unchecked, ok, minor, serious), `value`, `p_value`
#'   (`NA` where there is no test), `finding` and `remedy`. `summary()` gives the findings of all
#'   checks, those that pass too. The plot is a ggplot of the residual autocorrelation and
#'   quantiles, the largest root over time, and the noise of each trial.
#' @seealso [lead_test()], for the direction between channels that are mixed.
#' @examples
#' x <- simulate_example(n_trials = 10)
#' diagnose(fit_bss(x, order = 2))
#'
#' too_simple <- diagnose(fit_bss(x, order = 1))
#' too_simple
#' plot(too_simple)
#' @export
diagnose <- function(fit, line_frequency = c(50, 60)) {
  fit <- keep_problem(unwrap(fit, "fit"))
  line_frequency <- check_number(line_frequency, 0, open = TRUE, size = NA)
  systems <- closed_systems(fit)
  errors <- scaled_errors(fit, systems)
  unequal <- unequal_filters(recorded_epochs(fit))
  checks <- list(
    whiteness = assess_whiteness(errors, fit$order),
    stability = assess_stability(systems),
    convergence = assess_convergence(fit),
    `outlying trials` = assess_trials(errors, fit),
    `trial offsets` = assess_offsets(errors),
    `heavy tails` = assess_tails(errors, fit),
    `line noise` = assess_line_noise(fit, line_frequency),
    `zero-lag correlation` = assess_zero_lag(errors, fit, unequal),
    filters = assess_filters(fit$epochs, unequal),
    consistency = assess_consistency(errors, fit)
  )
  fields <- stats::setNames(nm = c("severity", "value", "p_value", "finding", "remedy"))
  columns <- lapply(fields, function(field) unlist(lapply(checks, `[[`, field), use.names = FALSE))
  columns$severity <- ordered(columns$severity, c("unchecked", "ok", "minor", "serious"))
  new_object(
    list(
      table = list2DF(c(list(check = names(checks)), columns)),
      curves = Filter(Negate(is.null), lapply(checks, `[[`, "curves"))
    ),
    "diagnosis"
  )
}

#' The fit itself, or fits of pairs that cover the channels of a pairwise fit
#' @noRd
closed_systems <- function(fit) {
  if (!is_split_by_pairs(fit)) {
    return(list(fit))
  }
  d <- length(fit$channels)
  lapply(pmin(seq(1L, d, 2L), d - 1L), function(first) {
    pair <- first + 0:1
    part <- fit$parts[[fit_links(fit, pair[1L], pair[2L])$part]]
    part$targets <- part$sources <- 1:2
    if (!is.null(fit[["cleaned"]])) fit$cleaned$data <- fit$cleaned$data[, pair, , drop = FALSE]
    replace_fields(
      drop_problem(fit),
      epochs = keep_channels(fit$epochs, pair), channels = fit$channels[pair],
      scale = fit$scale[pair], parts = list(part)
    )
  })
}

#' Residuals over the noise's standard deviation
#' @return A list. `values` has a column for each channel and a row for each time within each trial,
#'   with zeros at gaps, and `present` says where there is none. `trial_noise` is trials x channels,
#'   up to a factor for each channel. `weight` is what an observation counts for, and
#'   `discrete` says which channels count events.
#' @noRd
scaled_errors <- function(fit, systems) {
  times <- length(sample_blocks(fit))
  trials <- trial_count(fit)
  values <- matrix(0, times * trials, length(fit$channels), dimnames = list(NULL, fit$channels))
  trial_noise <- values[seq_len(trials), , drop = FALSE]
  for (system in systems) {
    residuals <- stats::residuals(system)
    for (part in system$parts) {
      for (i in seq_along(part$targets)) {
        own <- part$targets[i]
        channel <- match(system$channels[own], fit$channels)
        noise <- t(noise_sd(part, i))[sample_blocks(fit), , drop = FALSE]
        scaled <- residuals[, own, ] / system$scale[own] / noise
        values[, channel] <- scaled
        trial_noise[, channel] <- noise[1L, ] * sqrt(colMeans(scaled^2, na.rm = TRUE))
      }
    }
  }
  present <- !is.na(values)
  values[!present] <- 0
  list(
    values = values, present = present, trial_noise = trial_noise, times = times,
    weight = observation_weight(fit),
    discrete = vapply(channel_series(fit$epochs), is_discrete, TRUE)
  )
}

#' Findings as named facts
#' @param least String: the lowest severity to include.
#' @noRd
diagnosis_facts <- function(diagnosis, least) {
  table <- as.data.frame(diagnosis)
  table <- table[table$severity >= least, ]
  table <- table[order(table$severity, decreasing = TRUE), ]
  stats::setNames(
    trimws(sprintf("%s. %s", table$finding, ifelse(is.na(table$remedy), "", table$remedy))),
    sprintf("Check of %s (%s)", table$check, as.character(table$severity))
  )
}

#' @rdname diagnose
#' @export
as.data.frame.msgranger_diagnosis <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  check_object(x, "diagnosis", "diagnose()")$table
}

#' @export
print.msgranger_diagnosis <- function(x, ...) {
  cat_facts(c(diagnosis_facts(x, "minor"), diagnosis_overview(x, c("ok", "unchecked"))))
  invisible(x)
}

#' The checks of each severity, as named facts
#' @noRd
diagnosis_overview <- function(diagnosis, severities = c("serious", "minor", "ok", "unchecked")) {
  table <- as.data.frame(diagnosis)
  checks <- split(table$check, table$severity)[severities]
  labels <- c(
    serious = "Serious findings", minor = "Minor findings", ok = "Checks passed",
    unchecked = "Not checked"
  )
  stats::setNames(vapply(checks, toString, ""), labels[severities])[lengths(checks) > 0L]
}

#' @rdname diagnose
#' @export
summary.msgranger_diagnosis <- function(object, ...) {
  new_summary(diagnosis_facts(object, "unchecked"))
}
