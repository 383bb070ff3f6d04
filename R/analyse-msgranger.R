#' Find when, at which frequencies and in which direction one channel drives another
#'
#' Give this function your trials and the channels that your question is about. It runs the whole
#' analysis, and prints what it found in words. [findings()] gives the same as a table, and `plot()`
#' draws it over time and frequency. Call `set.seed()` first to get the same p-values again.
#'
#' It repairs the usual faults of a recording, subtracts the evoked response, chooses how much of
#' the past to use, tests every direction, and checks that its model describes the data. The
#' defaults suit most recordings, so most users set only `channels`, and perhaps `from`, `to` or
#' `bands`.
#'
#' @section Reading the result:
#' "A predicts B" means that the past of A improves the prediction of B, beyond the past of B and of
#' the other channels in the analysis. That is Granger causality. The p-value is for this claim, and
#' is already corrected for all that was searched. The times, frequencies and delay are estimates.
#' "It has begun by" is a tested claim too, and the one to use when you write about an onset.
#'
#' "A leads B" says more. Channels that share a reference or a volume conductor predict each other
#' even when nothing connects their sources, but such mixing cannot make a lag between them.
#' **Base a claim about direction on a lead**; [lead_test()] says what it does not show. "A and B
#' are lagged" means that the lag is there, but mixing may have bent its direction. A prediction
#' without either may be mixing, or a link that is too weak for its direction to show.
#'
#' The leads are printed first, and the strongest of them first. The lines under the findings have
#' the cautions that bear on them, and `summary()` has the rest, with what to do about each. No
#' finding does not show that the channels are uncoupled, since the coupling may be too weak for
#' your number of trials.
#'
#' @section After a stimulus:
#' Much of the coupling in a recording is there before the stimulus too. With
#' `baseline = c(-0.2, 0)`, the findings are the changes from that window, as [baseline_test()]
#' finds them, and each says whether the source leads there. The print-out adds the leads that begin
#' after the baseline. `$change` has the test, and [coupling()] compares any window with the
#' baseline.
#'
#' @section Rest:
#' Cut a resting recording into pieces with `cut_epochs(x, length = 2)`. The findings then have
#' frequencies but no times, `plot()` draws a spectrum for each direction, and `$spectrum` holds it:
#' the `strength`, as Granger causality in nats, at each `hz`.
#'
#' @section What is searched:
#' Frequencies lie a quarter octave apart, from three cycles a trial to just below half the sampling
#' rate, over at most nine octaves. Each is tested on time scales from two of its cycles to the
#' whole trial, and at delays up to `max_delay`, whatever the order. [cluster_test()] runs too, on
#' the same permutations, since it is the more sensitive to weak coupling at no particular
#' frequency. So does [lead_test()]. The p-values of the findings are corrected for all of this
#' together, but a lead behind a significant prediction only for the other leads.
#'
#' If you name `bands`, only their frequencies are tested, which gives them more power. A finding
#' still has the peak and the edges of the effect itself, which may lie outside them.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()]; for the methods, the result.
#' @param channels Channel names or indices. The default is all but trigger channels. For a whole
#'   cap, see `vignette("many-channels")`.
#' @param regions Instead of `channels`, a named list of sets of channels, such as
#'   `list(A = c("a1", "a2"), B = "b1")`. Links, `from` and `to` then refer to these regions. Use it
#'   when several contacts record one source, since they would hide each other's links.
#'   `vignette("many-channels")` says how a region is analysed.
#' @param model,max_order,max_scales The model, and the limits of the search for its *order*, which
#'   is how much of the past it uses; see [select_order()].
#' @param order Whole numbers, as for [fit_bss()] or [fit_msbss()]. If given, there is no search.
#' @param from,to Channel names or indices: the driving and the driven channels of the links to
#'   test. The default is every direction. Testing fewer gives more power.
#' @param level Number between 0 and 1: the accepted chance of any false finding.
#' @param n_permutations Whole number. No p-value can be below one over it. If you do not give it,
#'   more are drawn while a p-value lies near the `level`.
#' @param max_permutations Whole number: how far that goes on. The default is 10,000, or for more
#'   than 30 links 300,000 over their number; or `n_permutations`, if you give that. A finding that
#'   is still near the level is marked as undecided.
#' @param bands The bands to test, as a named list of edges in Hz, such as
#'   `list(theta = c(4, 8), alpha = c(8, 13))`. The default is all frequencies. Do not band-pass the
#'   data first. [cluster_test()] has the details.
#' @param method,cluster_level,family,time_scales As for [cluster_test()].
#' @param max_delay Number: the longest delay to look for, in seconds. The default is 0.1 s, but at
#'   least 8 samples and at most a third of a trial. A longer one costs time and a little power.
#'   Beyond 16 channels, links are sought only as far back as the order reaches unless you give it.
#' @param baseline Two numbers, as for [baseline_test()]: a window in seconds, from which changes
#'   are then reported. It needs 6 trials.
#' @param lead Flag: whether to run [lead_test()], whose time grows with the number of pairs.
#' @param reversal Flag: whether to run [reversal_control()] on the significant clusters.
#' @param prepare Which repairs to make, if the recording needs them: `TRUE` for all, `FALSE` to
#'   change no sample, or flags named by repair, such as `c(hum = FALSE)`, which leave the others
#'   on. [msgranger_preparation] names them, and [repairs()] lists and draws those that were made.
#' @param mode As for [fit_bss()]. The default is `"joint"` for up to four channels, and `"sparse"`
#'   for more, or for channels that depend on each other. The result says which was used.
#' @param ... Other arguments of [fit_bss()], such as `priors`, `noise` and `control`. For
#'   `update()`, the arguments of `msgranger()` to change.
#' @param object The result of `msgranger()`.
#' @param row.names,optional Not used.
#' @return An object of class `msgranger_result`, with `$selection` (`NULL` if `order` was given),
#'   `$fit`, `$granger`, `$clusters`, `$map`, `$leads` and `$diagnosis`. It prints the findings and
#'   then any cautions; [findings()] gives them as a table; `plot()` draws them over time and Hz;
#'   `summary()` gives the facts that a methods section needs; and `update()` analyses the same
#'   trials again. `as.data.frame()` gives all the clusters of [cluster_test()], whose p-values are
#'   corrected for that test alone; report the findings.
#' @seealso `vignette("msgranger")` to get started, [msgranger_glossary] for the terms, and
#'   [plot.msgranger_result()] to change or save the figure.
#' @examples
#' set.seed(1)
#' x <- simulate_example(n_trials = 15)
#' result <- msgranger(x, max_order = 3, max_scales = 3)
#' result
#' findings(result)
#' plot(result)
#' summary(result)
#' @export
msgranger <- function(x, channels = NULL, model = c("msbss", "bss"), order = NULL, max_order = NULL,
                      max_scales = NULL, from = NULL, to = NULL, method = c("flip", "shuffle"),
                      n_permutations = 1000, cluster_level = 0.2, level = 0.05,
                      family = c("all", "direction"), reversal = TRUE,
                      mode = c("joint", "equation", "pairwise", "sparse"), ..., bands = NULL,
                      time_scales = c(3, 10, 30), prepare = TRUE, max_delay = NULL, lead = TRUE,
                      regions = NULL, max_permutations = NULL, baseline = NULL) {
  record <- record_call("msgranger")
  if (missing(model) && length(order) == 1L) model <- "bss"
  search <- list(
    model = check_choice(model, c("msbss", "bss")), max_order = max_order, max_scales = max_scales
  )
  # All that the test will refuse is checked now, not after the search.
  test <- c(
    list(from = from, to = to, method = check_choice(method, c("flip", "shuffle"))),
    test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  )
  if (!missing(n_permutations)) max_permutations <- max_permutations %||% n_permutations
  test["max_permutations"] <- list(if (!is.null(max_permutations)) {
    check_count(max_permutations, min = test$n_permutations, max = 1e6)
  })
  check_method_suits(test$method, bands)
  check_flag(reversal)
  check_flag(lead)
  setup <- new_setup(
    x, channels,
    mode = mode, ..., regions = regions, pick_mode = test$method == "flip", prepare = prepare
  )
  testable_links(setup$epochs, from, to)
  check_baseline_setup(baseline, setup)
  setup <- prepare_setup(setup, fixed_factor(order, bands))
  check_bands_resolved(test$bands, setup$epochs$sampling_rate, nrow(setup$epochs$data))
  check_max_delay(max_delay, setup$epochs)
  # The user may want to stop the search, so this cannot wait for the print-out.
  if (is.null(order) && is_uncut(setup)) inform("uncut", "Note: ", uncut_note, ".")

  setup <- settle_setup(choose_blocks(setup))
  selection <- if (is.null(order)) search_setup(setup, search$model, max_order, max_scales, "fast")
  fit <- if (!is.null(selection)) selected_fit(selection, setup)
  fit <- fit %||% fit_setup(setup, selection$order %||% check_order(order, search$model))
  links <- fit_links(fit, from, to)
  found <- run_engine(
    fit, links, c(test, list(max_delay = max_delay)), c("bands", "hz", if (lead) "leads")
  )
  clusters <- if (reversal) reversal_control(fit, found$clusters) else found$clusters
  clusters <- test_by_region(clusters, fit)
  if (nrow(links) > most_mapped_links) {
    clusters <- with_packed(clusters, "statistic", packed_runs(clusters$statistic))
  }
  result <- new_object(
    list(
      selection = selection, fit = drop_problem(fit), granger = granger(fit, from, to),
      clusters = clusters, findings = judge_effects(found$effects, level),
      effects = found$effects, map = found$map, leads = found$leads, diagnosis = diagnose(fit),
      arguments = c(
        list(order = order, max_delay = max_delay, reversal = reversal, prepare = prepare),
        lead = lead, search, test, list(baseline = baseline)
      )
    ),
    "result"
  )
  if (is_resting(fit$epochs)) result$spectrum <- map_spectrum(result$map, result$clusters$links)
  with_calls(with_change(result, fit, test), record)
}

check_baseline_setup <- function(baseline, setup) {
  if (!is.null(baseline)) {
    check_baseline(baseline, setup$epochs)
    check_trial_count(setup, "the recording")
  }
}

#' Make a result's findings its changes from any baseline, whose verdicts its own leads give
#' @param options The result of `test_options()`, with `from` and `to`.
#' @noRd
with_change <- function(result, fit, options) {
  if (is.null(result$arguments[["baseline"]])) {
    return(result)
  }
  change <- test_baseline(
    fit, result$arguments$baseline, options$from, options$to, options, checks_of(result),
    result$leads$table %||% FALSE
  )
  replace_fields(result, change = change, findings = contrast_findings(change, options$level))
}

#' A resting recording's map, as a table with a row for each link and frequency
#' @noRd
map_spectrum <- function(map, links) {
  if (!is.null(map[["slices"]])) links <- links[order(map$slices, na.last = NA), ]
  rows <- rep(seq_len(nrow(links)), each = length(map$hz))
  renumber(cbind(links[rows, ], hz = rep(map$hz, nrow(links)), strength = as.vector(map$strength)))
}

#' @rdname msgranger
#' @export
as.data.frame.msgranger_result <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  as.data.frame(unwrap(x, "clusters"))
}

#' @export
coef.msgranger_result <- function(object, ...) stats::coef(unwrap(object, "fit"), ...)

#' @export
residuals.msgranger_result <- function(object, ...) stats::residuals(unwrap(object, "fit"), ...)

#' @export
fitted.msgranger_result <- function(object, ...) stats::fitted(unwrap(object, "fit"), ...)

#' @rdname msgranger
#' @export
update.msgranger_result <- function(object, ...) {
  record <- record_call("update")
  arguments <- c(setup_arguments(check_result(object)$fit), object$arguments)
  # A saved result lacks the arguments that were added since.
  added <- setdiff(names(formals(msgranger)), c(names(arguments), "..."))
  arguments[added] <- lapply(formals(msgranger)[added], eval)
  # A new order refers to the rate that the result shows, so only these start from the recording.
  if (any(c("prepare", "channels") %in% ...names())) arguments$x <- recorded_epochs(object$fit)
  if ("channels" %in% ...names()) { # positions would come to mean other channels
    for (end in c("from", "to")) {
      if (is.numeric(arguments[[end]])) arguments[[end]] <- arguments$channels[arguments[[end]]]
    }
  }
  arguments <- change_arguments(arguments, ...)
  arguments <- update_permutations(arguments, ...names())
  if (!is.null(arguments$order) && !"model" %in% ...names()) arguments$model <- NULL
  result <- do.call("msgranger", arguments)
  if (is.null(calls_of(object))) {
    return(replace(result, "calls", NULL))
  }
  with_calls(result, record, vapply(record$arguments, value_code, ""))
}

#' A new `n_permutations` is the user's own, and an old one that was the default is still that
#' @param changed Strings: the names of the arguments that the user changed.
#' @noRd
update_permutations <- function(arguments, changed) {
  if ("n_permutations" %in% changed) {
    if (!"max_permutations" %in% changed) arguments$max_permutations <- NULL
  } else if (arguments$n_permutations == formals(msgranger)$n_permutations) {
    arguments$n_permutations <- NULL
  }
  arguments
}
