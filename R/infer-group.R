#' Cluster inference over subjects
#'
#' Tests whether coupling is present in the population that the subjects come from, or whether its
#' strength differs between two conditions or two groups. Subjects are random effects: each gives
#' one strength for each time and band, and counts once however many trials it has. P-values are
#' corrected as in [cluster_test()]. A time at which any fit has no data is left out of all.
#'
#' | Design | Call | Null hypothesis | Resamples |
#' |---|---|---|---|
#' | One group | `group_test(fits)` | No coupling | Sign flips of subjects |
#' | Paired | `group_test(a, b, paired = TRUE)` | Equal mean strength | Sign flips of differences |
#' | Two groups | `group_test(a, b)` | Equal mean strength | Permutations and sign flips |
#'
#' Two groups are compared by Welch's t, and get the larger of two p-values: permutations are exact
#' when the groups are alike, and sign flips allow one to be noisier.
#'
#' For one group or pairs the smallest p-value of `n` subjects is `2 / 2^n`, so level 0.05 needs six
#' subjects, and good power needs more. The result says when they are few. These two tests keep
#' their level even if one subject has an effect of any size.
#'
#' @section Strength:
#' The strength of a link is the variance that its coefficients explain in the target, as a share of
#' the target's noise variance, at the source's mean power. It ignores the coefficients' signs and
#' the channels' units. Its estimate multiplies the coefficients from two halves of the trials, so
#' trial counts do not bias it; each fit needs 6 trials. The two conditions of a pair are measured
#' at their average source power and noise, so the overall level of neither makes them differ. In
#' two groups each subject has its own, so a stronger source or a quieter target is a stronger link.
#'
#' For a difference, all fits are smoothed alike over time, whatever each time tells of them.
#' Otherwise a burst of power in one condition alone would sharpen its estimate of a changing
#' coupling, and pass for a difference. Such a burst can still raise the error a little.
#'
#' @section Different orders:
#' Fewer trials lead to lower orders, and a lower order to a lower strength. So if the orders
#' differ, subjects are fitted again at the smallest order that contains them all, and the result
#' says so. A band that no subject has is not tested. All fits must have the same kind of model,
#' channels, sampling rate and time axis.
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
  given <- c(subjects, others)
  check_comparable(given)
  links <- link_names(given[[1L]]$channels, choose_links(given[[1L]]$channels, from, to))

  order <- common_order(lapply(given, `[[`, "order"))
  plan <- test_plan(options, order, given[[1L]]$epochs$sampling_rate)
  plan$thresholds[] <- (design$df + 1) * stats::qbeta(1 - cluster_level, 0.5, design$df / 2)
  fits <- Map(refit_to, given, names(given), list(order))
  gaps <- shared_gaps(fits, links)
  strengths <- subject_strengths(fits, paired, links, plan, gaps, alike = !is.null(others))
  refitted <- sum(!mapply(identical, fits, given))
  run_test(fits, links, plan, list(
    name = design$name,
    resample = function(runner) core_group_test(strengths, design, plan, runner),
    facts = c(Note = if (refitted > 0L) {
      paste0(count_of(refitted, "fit"), " made again at the common order, ", describe_order(order))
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
