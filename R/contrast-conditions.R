#' Compare coupling between two conditions
#'
#' Finds when, at which frequencies and by how much a link differs between two conditions. That one
#' condition has a finding and the other has none does not show a difference; this test does.
#'
#' It is [regress_coupling()] with one factor of two levels. Each condition has its own evoked
#' response and dynamics, and the coupling that the two share is taken out. The null distribution
#' flips the sign of what each trial adds to the difference. Unlike permuting the labels, this
#' allows the conditions to differ in trial count, noise level and source power. Each condition
#' needs 6 trials, and there is a warning below 10. A time at which one condition has no data is
#' left out of both.
#'
#' @section Reading the result:
#' The test asks whether the link's coefficients differ, overall or in a band, and its p-values are
#' corrected as in [cluster_test()]. Each finding has the p-value of one such cluster. Its times,
#' its frequencies and its `effect` are then estimated from the signals. The effect is the change of
#' Granger causality there, in the nats of [findings()] and [coupling()]. It is exaggerated in a
#' finding that is barely significant.
#'
#' A coupling can change its sign or its lag, and keep its strength. Such a finding has the times of
#' its cluster, no particular frequency, and an interval that holds zero.
#'
#' The verdict is `"leads"` if [lead_test()] of all the trials finds that the source leads at those
#' times and frequencies. Otherwise what changed may be the mixing of the channels.
#'
#' The table of clusters has an `effect` too, which is that of the test: the change of the variance
#' that the coefficients explain, as a share of the target's noise, at the source's mean power.
#'
#' @section Where the test is not valid:
#' It compares the coefficients that predict best. If the order is too low, a common driver is left
#' out, or the source is measured with much noise, these depend on the power of the signals too, and
#' a change of power can pass for one of coupling. The result has a caution if the power of a source
#' follows what is tested. Trials must be independent, so conditions that were recorded in separate
#' blocks also differ by any drift. The conclusion holds for this recording; for a population, use
#' [group_test()].
#'
#' @section Matching in power:
#' If the source is stronger in one condition, give `from` and `match_power = TRUE`. Each trial is
#' then paired with one of the other condition in which the source has the same power, at the times
#' at which the conditions differ in it. Trials without a partner are left out, which costs power.
#' This works only if the power truly varies over trials. If fewer than ten pairs can be made, an
#' error says so: such data cannot tell a change of coupling from one of power.
#'
#' With a formula, a matched set has a trial from every combination of the tested variables, where a
#' covariate counts as its upper and its lower half. So name only the term of interest in `term`.
#' Over a group, each subject's own trials are matched and fitted again, and each subject needs six
#' sets. Trials cannot be matched between subjects, and so not for two groups or for a score.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()].
#' @param condition Vector with a label for each trial; the default is the epochs' own. Trials
#'   labelled `NA` are left out.
#' @param contrast The two labels to compare, as first minus second. It is needed if there are more
#'   than two; the default order is that of a factor's levels, or else of `sort()` in the C locale.
#'   Epochs keep their own labels as text, so these are always sorted.
#' @param order Whole numbers, as for [fit_bss()] or [fit_msbss()]. The default is chosen by
#'   [select_order()] from the trials of both conditions, each less its own evoked response.
#' @inheritParams msgranger
#' @inheritParams cluster_test
#' @param n_permutations,cluster_level,level,family,bands,time_scales As for [cluster_test()].
#' @param from,to Channel names, or indices into the channels that are analysed. The default is
#'   every ordered pair.
#' @param mode String, as for [fit_bss()].
#' @param ... Other arguments of [fit_bss()], such as `priors`, `noise` and `control`.
#' @param match_power `TRUE` to test only trials that are matched in the power of every source in
#'   `from`, or the names of the channels to match.
#' @return An object of class `msgranger_clusters`. It prints its [findings()], whose `effect` is
#'   positive where the link is stronger in the first condition. [coupling()] measures any window
#'   and band, [plot()][plot.msgranger_clusters] draws the difference or each condition, and
#'   `as.data.frame()` gives the clusters. `$fits` has the fit of each condition, and `$fit` that of
#'   both.
#' @seealso [regress_coupling()] for more conditions or covariates, [baseline_test()],
#'   [group_test()]
#' @examples
#' set.seed(1)
#' trials <- c(as.array(simulate_example(15)), as.array(simulate_example(12, strength = 0)))
#' x <- as_epochs(
#'   array(trials, c(1152, 2, 27)),
#'   sampling_rate = 512, start = -0.25, condition = rep(c("coupled", "uncoupled"), c(15, 12))
#' )
#' compare_conditions(x, order = c(1, 1, 1, 1), n_permutations = 200)
#' @export
compare_conditions <- function(x, condition = x$condition, contrast = NULL, channels = NULL,
                               model = c("msbss", "bss"), order = NULL, max_order = NULL,
                               max_scales = NULL, from = NULL, to = NULL, n_permutations = 1000,
                               cluster_level = 0.2, level = 0.05, family = c("all", "direction"),
                               bands = NULL, time_scales = c(3, 10, 30),
                               mode = c("joint", "equation", "pairwise", "sparse"), ...,
                               prepare = TRUE, regions = NULL, match_power = FALSE) {
  record <- record_call("compare_conditions")
  check_epochs(x)
  if (missing(model) && length(order) == 1L) model <- "bss"
  search <- order_search(model, order, max_order, max_scales)
  options <- test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  labels <- check_trial_labels(condition, dim(x$data)[3L])
  contrast <- choose_contrast(condition, contrast)
  x <- replace_fields(x, condition = labels)
  setup <- new_setup(
    x, channels,
    mode = mode, ..., regions = regions, pick_mode = TRUE, prepare = prepare
  )
  both <- keep_conditions(contrast, setup)
  counts <- tabulate(match(both$epochs$condition, contrast), 2L)
  smaller <- paste("condition", enumerate(contrast[which.min(counts)]))
  check_trial_count(keep_conditions(contrast[which.min(counts)], both), smaller)
  design_of <- function(x) condition_design(factor(x$condition, rev(contrast)))
  matched <- matched_setup(both, design_of(both$epochs), match_power, from, to, search, options)
  both <- matched$setup
  counts <- tabulate(match(both$epochs$condition, contrast), 2L)
  caution <- caution_few_trials(min(counts), smaller)

  sides <- paste0(encodeString(contrast, quote = "\""), " (", counts, " trials)")
  clusters <- regress_trials(both, design_of(both$epochs), search, from, to, options, list(
    name = paste(sides, collapse = " minus "), facts = c(Matching = matched$note, Caution = caution)
  ))
  fit <- clusters$fit
  replace_fields(
    with_calls(clusters, record),
    table = clusters$table[!names(clusters$table) %in% c("term", "contrast", "mean_strength")],
    links = clusters$links[c("from", "to")],
    spectrum = clusters[["spectrum"]][!names(clusters[["spectrum"]]) %in% c("term", "contrast")],
    fits = lapply(stats::setNames(nm = contrast), function(label) {
      fit_setup(keep_conditions(label, fit_as_setup(fit)), fit$order)
    })
  )
}

#' The two labels to compare
#' @noRd
choose_contrast <- function(condition, contrast) {
  labels <- if (!is.null(condition)) as_labels(sort(unique(condition), method = "radix"))
  if (length(labels) < 2L) {
    abort(
      "condition", "Two conditions are needed, but the trials have ",
      if (length(labels) == 0L) "no labels" else paste("only the label", enumerate(labels)),
      ". Give `condition`, with a label for each trial."
    )
  }
  if (is.null(contrast) && length(labels) > 2L) {
    abort(
      "condition", "There are ", length(labels), " conditions: ", enumerate(labels),
      ". Pick two, as in `contrast = c(", enumerate(labels[1:2]), ")`."
    )
  }
  chosen <- if (is.atomic(contrast %||% labels)) as_labels(contrast %||% labels)
  if (length(chosen) != 2L || sum(labels %in% chosen) != 2L) {
    abort_argument("contrast", paste("two different labels among", enumerate(labels)), contrast)
  }
  chosen
}

#' A setup for the trials with some labels
#' @noRd
keep_conditions <- function(labels, setup) {
  keep_setup_trials(setup, which(setup$epochs$condition %in% labels))
}
