#' Test coupling over a group of subjects
#'
#' Is there coupling in the population that your subjects come from? Is it stronger in one
#' condition, or in one group? Fit each subject on their own, and give the fits to this function as
#' a list.
#'
#' | Question | Call | Null hypothesis | What is permuted |
#' |---|---|---|---|
#' | Is there coupling? | `group_test(fits)` | No coupling | Subjects' signs |
#' | Do conditions differ? | `group_test(a, b, paired = TRUE)` | Equal strength | Pairs' signs |
#' | Do groups differ? | `group_test(a, b)` | Equal strength | Groups, and signs |
#'
#' Each subject gives one strength for each time and band, and counts once however many trials they
#' have; that is, subjects are random effects. The test compares the mean strength. Its result is a
#' table of clusters, with p-values that are corrected as in [cluster_test()]. A time at which any
#' fit has no data is left out of all.
#'
#' @section How many subjects:
#' Each fit needs 6 trials. For one group or for pairs, the smallest possible p-value of `n`
#' subjects is `2 / 2^n`. So level 0.05 needs six subjects, and good power needs more; the result
#' says when they are few. These two tests keep their error rate even if one subject has an effect
#' of any size.
#'
#' Two groups need four subjects in each. They are compared by Welch's t, and get the larger of two
#' p-values. One comes from exchanging subjects between the groups, which is exact when the groups
#' are alike. The other comes from flipping signs, which allows one group to be noisier.
#'
#' @section Strength:
#' A coefficient can be positive in one subject and negative in another, so the test compares
#' strengths instead. The strength of a link is the variance that it explains in the target, as a
#' share of the target's noise variance, when the source has its mean power. It does not depend on
#' the channels' units. It is estimated from the product of two halves of the trials, so subjects
#' with few trials do not get larger values.
#'
#' In a paired test, both conditions are measured at their average source power and noise, so a
#' condition does not look more coupled just because its signals are larger overall. In two groups
#' each subject has their own. There a stronger source or a quieter target does count as a stronger
#' link, so compare the groups' power too.
#'
#' When it tests a difference, the function smooths all fits over time in the same way. Otherwise a
#' burst of power in one condition would make a changing coupling look sharper there, and that would
#' pass for a difference. Such a burst can still raise the error rate a little;
#' `vignette("accuracy")` has the figures.
#'
#' @section Different orders:
#' All fits must have the same kind of model, channels, sampling rate and time axis, but their
#' orders may differ. Subjects with fewer trials tend to get lower orders, and a lower order gives a
#' lower strength. So if the orders differ, the subjects are fitted again at the smallest order that
#' contains them all, and the result says so. A band that no subject has is not tested.
#'
#' @param fits List with the result of [fit_bss()], [fit_msbss()] or [msgranger()] for each subject.
#' @param reference `NULL` for one group, or a second such list, which is subtracted from `fits`.
#' @param paired Flag: whether `reference` has the same subjects as `fits`. They are matched by name
#'   if both lists have the same names, and otherwise by position.
#' @param from,to Channel names, or indices into the first fit. The default is every ordered pair.
#' @inheritParams compare_conditions
#' @return An object of class `msgranger_clusters`, as from [cluster_test()]. Its table also has
#'   `effect`: the mean strength in the cluster, less that of `reference`.
#' @seealso [compare_conditions()] and [baseline_test()] for one subject.
#' @examples
#' set.seed(1)
#' fits <- lapply(c(0.4, -0.3, 0.5, -0.4, 0.3, 0.4, -0.5, 0.4), function(strength) {
#'   x <- downsample(simulate_example(n_trials = 10, strength = strength), 2)
#'   fit_msbss(x, order = c(1, 1, 1))
#' })
#' group_test(fits, from = "A", to = "B")
#' @export
group_test <- function(fits, reference = NULL, paired = FALSE, from = NULL, to = NULL,
                       n_permutations = 1000, cluster_level = 0.2, level = 0.05,
                       family = c("all", "direction"), bands = NULL, time_scales = c(3, 10, 30)) {
  options <- test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  subjects <- subject_fits(fits, "fits")
  others <- if (check_flag(paired) || !is.null(reference)) subject_fits(reference, "reference")
  if (paired) others <- others[match_pairs(fits, reference)]
  design <- group_design(length(subjects), length(others), paired, options$n_permutations)
  given <- match_subject_rates(c(subjects, others))
  check_comparable(given)
  links <- link_names(given[[1L]]$channels, choose_links(given[[1L]]$channels, from, to))

  order <- common_order(lapply(given, `[[`, "order"))
  fits <- Map(refit_to, given, names(given), list(order))
  plan <- fit_plan(options, fits[[1L]])
  plan$thresholds[] <- (design$df + 1) * stats::qbeta(1 - cluster_level, 0.5, design$df / 2)
  gaps <- shared_gaps(fits, links)
  strengths <- subject_strengths(fits, paired, links, plan, gaps, alike = !is.null(others))
  refitted <- sum(!mapply(identical, fits, c(subjects, others)))
  run_test(fits, links, plan, list(
    name = design$name,
    resample = function(runner) core_group_test(strengths, design, plan, runner),
    facts = c(Note = if (refitted > 0L) {
      paste0(
        count_of(refitted, "fit"), " made again at the common order, ", describe_order(order),
        ", and rate, ", short_number(plan$sampling_rate, 6L), " Hz"
      )
    }, Note = gaps$note),
    effects = lapply(strengths, crossprod, design$weights)
  ))
}

#' The position in `reference` of each subject of `fits`
#' @noRd
match_pairs <- function(fits, reference) {
  if (length(fits) != length(reference)) {
    abort(
      "incompatible", "Paired lists must have the same subjects, but `fits` has ", length(fits),
      " and `reference` has ", length(reference), ". Leave out those without both conditions."
    )
  }
  named <- !is.null(names(fits)) && !anyDuplicated(names(fits))
  if (!named || !any(setdiff(names(fits), "") %in% names(reference))) {
    return(seq_along(fits))
  }
  positions <- match(names(fits), names(reference))
  if (anyNA(positions)) {
    abort(
      "incompatible", "`reference` has no subject named ", enumerate(names(fits)[is.na(positions)]),
      ". Give both lists the same names, or remove them with `unname()` to pair by position."
    )
  }
  positions
}

#' How subjects are resampled
#' @param n,n_other Whole numbers: the lengths of `fits` and `reference`.
#' @return A list with the design's `name`, its `signs` and for two groups its `members` (resamples
#'   x subjects), whether only `positive` effects count, the `df` of its t statistic, and the
#'   `weights` that turn the subjects' values into the effect.
#' @noRd
group_design <- function(n, n_other, paired, count) {
  if (n_other > 0L && !paired) {
    members <- group_members(n, n_other, count)
    signs <- sign_flips(n + n_other, count)
    return(list(
      signs = signs, members = members, positive = FALSE, df = n + n_other - 2,
      weights = rep(c(1 / n, -1 / n_other), c(n, n_other)),
      name = paste0(
        "strength in `fits` (", n, " subjects) minus `reference` (", n_other, " subjects); ",
        "cluster mass, by the larger p-value of ", count_of(nrow(members), "permutation"), " and ",
        count_of(nrow(signs), "sign flip"), " of subjects"
      )
    ))
  }
  signs <- sign_flips(n, count)
  list(
    signs = signs, positive = !paired, df = n - 1, weights = rep(1 / n, n),
    name = paste0(
      if (paired) "strength in `fits` minus `reference`, paired" else "strength above zero",
      " (", n, " subjects); cluster mass, by ", count_of(nrow(signs), "sign flip"), " of subjects"
    )
  )
}

#' Ways to pick the first group, as rows of ones and zeros; the observed one is first
#' @noRd
group_members <- function(n, n_other, count) {
  total <- n + n_other
  # Swapping two groups of one size changes nothing, so the first subject can stay where it is.
  distinct <- choose(total, n) / if (n == n_other) 2 else 1
  if (distinct > count) {
    return((permutations(total, count) <= n) + 0)
  }
  picks <- utils::combn(total, n)[, seq_len(distinct)]
  t(apply(picks, 2L, tabulate, total)) + 0
}

#' Each link's strength in each subject or, for pairs, the first condition's minus the second's
#' @param gaps The result of `shared_gaps()`.
#' @return A list with a matrix for each link, with a row for each subject; zero at untested times.
#' @noRd
subject_strengths <- function(fits, paired, links, plan, gaps, alike) {
  subject <- rep_len(seq_len(length(fits) / (1 + paired)), length(fits))
  by_subject <- lapply(split(fits, subject), function(own) {
    linked <- lapply(own, comparable_problem, links, gaps)
    strengths <- link_strengths(linked, own[[1L]], plan, alike)
    if (paired) lapply(strengths, function(x) x[1L, ] - x[2L, ]) else strengths
  })
  lapply(seq_len(nrow(links)), function(link) {
    values <- do.call(rbind, lapply(by_subject, `[[`, link))
    values[, rep_len(gaps$untested[, link], ncol(values))] <- 0
    values
  })
}
