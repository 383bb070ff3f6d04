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
#' | Does it follow a score? | `group_test(fits, ~ score, data = d)` | No slope | Residuals' signs |
#'
#' Each subject gives one strength for each time and band, and counts once however many trials they
#' have; that is, subjects are random effects. The test compares the mean strength, with p-values
#' that are corrected as in [cluster_test()]. A time at which any fit has no data is left out of
#' all.
#'
#' @section Reading the result:
#' Each finding has the p-value of a significant cluster. Its times, its frequencies and its
#' `effect` are then estimated from the subjects' signals, in the nats of [findings()], with an
#' interval for the population. Its verdict is `"leads"` if [lead_test()] of all the subjects finds
#' that the source leads there. That test runs only on the pairs that have a finding, so it costs
#' them no power. The print-out also says in which subjects a check failed or a repair was made.
#'
#' @section Formulas:
#' A `formula` asks whether the strength depends on each of its terms, adjusted for the others. It
#' is written as for [regress_coupling()]. Its variables are columns of `data`, such as a score or a
#' group, or of the trials' `metadata` and `condition`, such as a reaction time. So
#' `~ load * cue + rt + age` can hold a design within subjects, a covariate of trials and one of
#' subjects.
#'
#' The rows of `data` are matched to the names of `fits`, by its column `subject` (or
#' `participant_id`, or `id`). Without one, any column that holds those names will do, as will row
#' names. A subject who is in only one of them gives an error. If a subject has several fits,
#' as from two visits, give `data` a row for each, and name the person in a column `subject` or with
#' `(1 | person)` in the formula.
#'
#' A term that varies within subjects is tested on that variation alone, and each subject may have
#' an effect of their own. An interaction must show both in the strength and in its square root, the
#' size of the coefficients, since effects that add up on one of these scales do not on the other.
#' A level needs four subjects, and a formula needs five more than it has slopes between subjects.
#'
#' @section How many subjects:
#' Each fit needs two trials, or a repeated stimulus; a term that varies over trials needs more. A
#' link from a stimulus that all subjects share must also hold in their common response. For one
#' group or for pairs, the smallest possible p-value of `n` subjects is `2 / 2^n`. So level 0.05
#' needs six subjects, and good power needs more; a warning says so before any fitting. These two
#' tests keep their error rate even if one subject has an effect of any size.
#'
#' Two groups need four subjects in each. They are compared by Welch's t, and get the larger of two
#' p-values. One comes from exchanging subjects between the groups, which is exact when the groups
#' are alike. The other comes from flipping signs, which allows one group to be noisier.
#'
#' @section What is tested:
#' A coefficient can be positive in one subject and negative in another, so the test compares
#' strengths instead. What it tests, and gives as the clusters' `effect`, is the variance that a
#' link explains in the target, as a share of the target's noise, at the source's mean power. It
#' does not depend on the channels' units. It is estimated from the product of two halves of the
#' trials, so subjects with few trials do not get larger values.
#'
#' In a paired test, both conditions are measured at their average source power and noise, so a
#' condition does not look more coupled just because its signals are larger overall. Noise in the
#' sensors, however, weakens a link more where the source is weaker. So the result has a caution if
#' the source's power differs, and `match_power` allows for that. In two groups each subject has
#' their own. There a stronger source or a quieter target does count as a stronger link, so compare
#' the groups' power too. With a formula, all subjects are measured at the group's mean power and
#' noise, unless you set `power`. That needs the same units in all recordings, and the result has a
#' caution if the power of a source follows a tested term.
#'
#' When it tests a difference, the function smooths all fits over time in the same way. Otherwise a
#' burst of power in one condition would make a changing coupling look sharper there, and that would
#' pass for a difference. Such a burst can still raise the error rate a little;
#' `vignette("accuracy")` has the figures.
#'
#' @inheritSection compare_conditions Matching in power
#'
#' @section Different orders and channels:
#' All fits must have the same kind of model, sampling rate and time axis, but their
#' orders may differ. Subjects with fewer trials tend to get lower orders, and a lower order gives a
#' lower strength. So if the orders differ, the subjects are fitted again at the smallest order that
#' contains them all, and the result says so. A band that no subject has is not tested.
#'
#' The channels may differ too. The links among those that all subjects have are tested, each given
#' the subject's own other channels, and a note says who lacks which.
#'
#' @param fits List with the result of [fit_bss()], [fit_msbss()] or [msgranger()] for each subject;
#'   or the result of [msgranger_study()], whose failed subjects are left out with a caution.
#' @param reference `NULL` for one group, or a second such list, which is subtracted from `fits`. A
#'   formula in this place is taken as `formula`.
#' @param paired Flag: whether `reference` has the same subjects as `fits`. They are matched by name
#'   if both lists have the same names, and otherwise by position.
#' @param from,to Channel names, or indices into the first fit. The default is every ordered pair.
#' @param formula Formula without a left side, such as `~ score + group`; or `NULL`.
#' @param data Data frame with a row for each fit. A formula of the trials' variables needs none,
#'   and a study of a BIDS folder brings its own.
#' @param power String: with a formula, whether strength is measured at the source power and noise
#'   that are `"common"` to the group, or at each subject's `"own"`. Choose `"own"` if the channels'
#'   gains differ between subjects; a stronger source then counts as a stronger link.
#' @inheritParams regress_coupling
#' @return An object of class `msgranger_clusters`, which prints its [findings()]. Their `effect` is
#'   the mean strength, less that of `reference`; with a formula, it is as for [regress_coupling()].
#'   [coupling()] measures any window and band, `plot(type = "strength")` draws each condition or
#'   group with its subjects, and `as.data.frame()` gives the clusters. The result keeps the fits.
#' @seealso [compare_conditions()], [regress_coupling()] and [baseline_test()] for one subject.
#' @examples
#' set.seed(1)
#' fits <- lapply(c(0.4, -0.3, 0.5, -0.4, 0.3, 0.4, -0.5, 0.4), function(strength) {
#'   x <- downsample(simulate_example(n_trials = 10, strength = strength), 2)
#'   fit_msbss(x, order = c(1, 1, 1))
#' })
#' result <- group_test(fits, from = "A", to = "B")
#' result
#' plot(result, type = "strength")
#'
#' names(fits) <- paste0("s", 1:8)
#' people <- data.frame(subject = names(fits), age = c(31, 24, 58, 40, 22, 35, 61, 45))
#' group_test(fits, formula = ~age, data = people, from = "A", to = "B")
#' @export
group_test <- function(fits, reference = NULL, paired = FALSE, from = NULL, to = NULL,
                       n_permutations = 1000, cluster_level = 0.2, level = 0.05,
                       family = c("all", "direction"), bands = NULL, time_scales = c(3, 10, 30),
                       formula = NULL, data = NULL, term = NULL, power = c("common", "own"),
                       match_power = FALSE) {
  record <- record_call("group_test")
  sides <- side_names(substitute(fits), substitute(reference))
  options <- test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  if (is.null(formula) && inherits(reference, "formula")) {
    formula <- reference
    reference <- NULL
  }
  check_group_arguments(
    formula, c(reference = !is.null(reference), paired = check_flag(paired)),
    c(data = !is.null(data), term = !is.null(term), power = !missing(power))
  )
  check_group_matching(match_power, paired || !is.null(formula))
  given <- group_lists(list(fits, reference), paired, from, to)
  subjects <- subject_fits(given$fits, "fits")
  if (!is.null(formula)) {
    power <- check_choice(power, c("common", "own"))
    data <- data %||% given$participants[[1L]]
    design_of <- function(fits) {
      group_formula_design(formula, fits, names(given$fits), data, term, given$failed)
    }
    clusters <- regress_group(subjects, given, design_of, from, to, power, match_power, options)
    return(with_calls(clusters, record))
  }
  lapply(given$participants, check_one_recording_each)
  others <- if (paired || !is.null(reference)) subject_fits(given$reference, "reference")
  order <- if (paired) match_pairs(given$fits, given$reference) else seq_along(others)
  design <- group_design(length(subjects), length(others), paired, options$n_permutations, sides)
  people <- subject_names(given$fits, given$reference, paired, sides)
  with_group_size(design$distinct, length(unique(people)), options, {
    model <- common_model(c(subjects, others[order]), from, to, options)
    facts <- c(given$facts, group_checks(c(given$fits, given$reference[order]), people))
    side <- rep(sides, c(length(subjects), length(others)))
    if (paired) model <- matched_model(model, match_power, condition_design(side), people)
    with_calls(compare_subjects(model, design, people, in_order(side), facts, options), record)
  })
}

#' Test a formula over a group
#' @param subjects,given The results of `subject_fits()` and `group_lists()`.
#' @param design_of Function that gives the `group_formula_design()` of such subjects.
#' @noRd
regress_group <- function(subjects, given, design_of, from, to, power, match_power, options) {
  design <- design_of(subjects)
  rows <- design_rows(design)
  used <- unique(design$fit)
  with_group_size(2^(max(rows$subjects) - 1), max(rows$subjects), options, {
    model <- common_model(subjects[used], from, to, options)
    numbered <- replace_fields(design, fit = match(design$fit, used))
    model <- matched_model(model, match_power, numbered, design$subject[used])
    if ("Matching" %in% names(model$facts)) {
      design <- replace_fields(design_of(replace(subjects, used, model$fits)), note = design$note)
      rows <- design_rows(design)
    }
    facts <- c(given$facts, group_checks(given$fits[used], design$subject[used]))
    regress_subjects(model, design, rows, power, facts, options)
  })
}

#' Test one group, pairs or two groups
#' @param model,design The results of `common_model()` and `group_design()`.
#' @param people,side Each fit's subject, and a factor that says which list it is from.
#' @param facts Named strings to print.
#' @noRd
compare_subjects <- function(model, design, people, side, facts, options) {
  plan <- model$plan
  plan$thresholds[] <- (design$df + 1) * stats::qbeta(1 - plan$cluster_level, 0.5, design$df / 2)
  paired <- anyDuplicated(people) > 0L
  alike <- !design$positive
  strengths <- subject_strengths(model$fits, paired, model$links, plan, model$gaps, alike)
  clusters <- run_test(model$fits, model$links, plan, list(
    name = design$name, floors = model$floors,
    resample = function(runner) core_group_test(strengths, design, plan, runner),
    facts = c(model$facts, facts), effects = lapply(strengths, crossprod, design$weights)
  ))
  if (paired) clusters <- caution_paired_power(clusters, model$fits)
  comparison <- new_comparison(model$fits, people, model$links)
  term <- side_term(comparison$rows, side[comparison$rows$fit])
  if (design$positive) colnames(term$weights) <- "mean"
  comparison$terms <- stats::setNames(list(term), if (paired) "condition" else "group")
  with_findings(clusters, c(comparison, signed = TRUE), options)
}

#' What the two lists are called: as in the user's call, if both are plain names there
#' @noRd
side_names <- function(fits, reference) {
  named <- is.name(fits) && is.name(reference) && !identical(fits, reference)
  if (named) c(as.character(fits), as.character(reference)) else c("fits", "reference")
}

#' Refuse arguments that belong to the other kind of group test
#' @param lists,formulas Named flags: which arguments of each kind were given.
#' @noRd
check_group_arguments <- function(formula, lists, formulas) {
  if (is.null(formula) && any(formulas)) {
    name <- names(which(formulas))[1L]
    abort("argument", "`", name, "` needs a `formula`, such as ~ score + group.")
  }
  if (!is.null(formula) && any(lists)) {
    abort(
      "argument", "A `formula` takes the place of `", names(which(lists))[1L], "`. Put all fits ",
      "in one list, and their groups or conditions in `data`."
    )
  }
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
