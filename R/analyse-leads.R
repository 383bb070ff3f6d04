#' Test which channel leads, when the channels are mixed
#'
#' Two channels that share a reference or a volume conductor predict each other even when nothing
#' connects their sources. This test asks a question that such mixing cannot answer for them: does
#' one channel run ahead of the other? It finds the times and frequencies at which it does, with
#' p-values that are corrected for everything that was tested. [msgranger()] calls it for you.
#'
#' Mixing is instantaneous. So in a mixture of independent sources, the past of `x` is related to
#' the present of `y` exactly as the past of `y` is to the present of `x`, however the sources'
#' power changes and whatever noise the sensors add. The test looks for a difference between the
#' two, as imaginary coherency does, and gives the lead to the channel whose past tells more. It
#' uses the fit's trials and repairs, but not its model, so the order does not matter.
#'
#' @section What a lead does not show:
#' * **A lead is not conditional on other channels**, whatever the `mode` of the fit. If `A` drives
#'   `B` and `B` drives `C`, then `A` leads `C` too.
#' * **A hidden source** that reaches one channel before the other gives a true lead. So does a
#'   causal filter, or a delay in the amplifier, that only one channel has passed.
#' * **Coupling both ways** at one time and frequency shows only its net direction, or none.
#' * **No lead does not mean no link.** Heavy mixing hides the direction of a weak link.
#' * **Mixing cannot make a lag, but can bend its direction**, most of all when each channel holds
#'   more of the other's source than of its own. A lag whose direction does not hold over the effect
#'   as a whole is no lead; [findings()] of [msgranger()] calls it `"lagged"`.
#'   `vignette("accuracy")` says how often a lead was reversed all the same.
#' * **A lag of under a sample** may come from a converter that reads the channels one after
#'   another.
#'
#' @section Evoked responses:
#' A response that varies over trials and spreads from one site to another is a lead, and often the
#' one of interest. But a common input that reaches the sites at different latencies looks the same.
#' So where a fit has removed each trial's own response (see [msgranger_preparation]), the test
#' puts it back, and takes three precautions.
#' * Channels that share nothing but the response get no lead. No p-value is below that of a test
#'   for a correlation or a lag in the trials without their responses.
#' * A lead at the times of the response is marked as `evoked`. Its direction is less sure than that
#'   of others; see `vignette("accuracy")`.
#' * A brief lead is left out if it lies above the response's own frequencies, where the sharp edges
#'   of the response still show. The phase of such an edge does not tell direction.
#'
#' A stimulus artefact gives no lead: the test leaves out samples at which most trials are four
#' times as sharp as just before and after.
#'
#' @section Few trials:
#' With ten trials or more, the permutations flip the signs of whole trials. With fewer, or with one
#' long recording, they flip stretches of time. The briefest leads are then out of reach: the test
#' smooths over at least 6 cycles with four to nine trials, and over 18 cycles with fewer.
#'
#' @section Groups:
#' Give a list with a fit for each subject, as for [group_test()], to ask whether one channel leads
#' in the population. Each subject may have another mixing. Mixing that is alike in all would bend
#' their leads alike, so here too a lag whose direction does not hold is no lead.
#'
#' With `reference`, the test asks whether the lead differs between two conditions
#' (`paired = TRUE`) or two groups. Mixing and noise make a lead smaller, so where there is a lead,
#' a difference in those can be a difference in it too.
#'
#' @param fit The result of [fit_bss()], [fit_msbss()] or [msgranger()]; or a list with one for each
#'   subject, or the result of [msgranger_study()].
#' @param from,to Channel names, or indices into the channels that are analysed: the leading and the
#'   following channels. The default is every pair, in both directions. The p-values are always
#'   corrected for both directions of a pair.
#' @param n_permutations,level As for [cluster_test()].
#' @param bands `NULL` for all frequencies, or a list of lower and upper edges in Hz, such as
#'   `list(theta = c(4, 8))`, to test only those.
#' @param reference `NULL`, or a second list or study, whose lead is subtracted from that of `fit`.
#' @param paired Flag: whether `reference` has the same subjects, as for [group_test()].
#' @param x,object The result of `lead_test()`.
#' @param row.names,optional,... Not used.
#' @return An object of class `msgranger_leads`, which has `print()`, `summary()`, [findings()],
#'   `tidy()`, `glance()` and [plot()][plot.msgranger_leads]. `as.data.frame()` gives a row for each
#'   lead with a p-value of up to a half.
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `from`, `to` | The leading and the following channel. |
#'   | `start`, `end` | In seconds, or `NA` at rest. A group's are widened by the smoothing. |
#'   | `peak_hz`, `low_hz`, `high_hz` | Where the lead is largest, and how far it reaches. |
#'   | `mass` | The evidence of its best cluster. |
#'   | `p_value` | Corrected over all the times, frequencies and pairs that were tested. |
#'   | `effect` | The squared correlation of `to` with the past of `from`, less the reverse. |
#'   | `evoked` | Whether it lies in an evoked response that varies over trials. |
#'
#'   With `reference`, `effect` is a difference, and is negative where `from` leads less in `fit`.
#' @seealso `vignette("direction")` for a worked example, and `vignette("method")` for the
#'   statistic.
#' @references Haufe, S., Nikulin, V. V., Mueller, K.-R. and Nolte, G. (2013). A critical assessment
#'   of connectivity measures for EEG data: a simulation study. *NeuroImage* 64, 120-133.
#' @examples
#' set.seed(1)
#' sources <- as.array(simulate_example())
#' mixed <- as_epochs(sources + 0.4 * sources[, 2:1, ], sampling_rate = 256)
#' leads <- lead_test(fit_bss(mixed, order = 2))
#' leads
#' @export
lead_test <- function(fit, from = NULL, to = NULL, n_permutations = 1000, level = 0.05,
                      bands = NULL, reference = NULL, paired = FALSE) {
  options <- list(
    n_permutations = check_count(n_permutations, min = 2L, max = 1e6),
    level = check_probability(level), family = "all", bands = check_lead_bands(bands)
  )
  group <- inherits(fit, "msgranger_study") || (is.list(fit) && !is.object(fit))
  if (check_flag(paired) || !is.null(reference) || group) {
    return(group_lead_test(fit, reference, paired, from, to, options))
  }
  checks <- describe_checks(list(checks_of(fit)), only = checks_of_data)
  fit <- unwrap(fit, "fit")
  options$max_permutations <- options$n_permutations
  leads <- run_engine(fit, fit_links(fit, from, to), options, "leads")$leads
  replace_fields(leads, facts = c(leads$facts, checks))
}

check_lead_bands <- function(bands) {
  if (!is.null(bands) && !is_band_list(bands)) {
    abort_argument("bands", "a list of edges in Hz, such as list(alpha = c(8, 13))", bands)
  }
  check_bands(bands)
}
