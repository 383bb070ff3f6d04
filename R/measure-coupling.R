#' The strength of a link in a window and a band that you choose
#'
#' How strong is the coupling from 0.2 to 0.5 s in the alpha band, in each condition, and how much
#' do the conditions differ? `coupling()` gives each answer with an interval, whether or not
#' anything is significant. Use it for the numbers in a paper, or to take one value for each subject
#' into another analysis.
#'
#' The strength is that of [findings()]: Granger causality in nats, averaged over the window and the
#' band. It has no bias from the number of trials, and so can be a little below zero where there is
#' no coupling. It grows with the source's power, and between mixed channels it includes what the
#' mixing predicts.
#'
#' For one recording, or one subject, the interval comes from a jackknife over the trials. For a
#' group, each subject counts once and the interval is for the population's mean. A difference is
#' paired as far as the same subjects are on both sides.
#'
#' @section Choose the window first:
#' The intervals hold for a window and a band that you chose beforehand, and are not corrected for
#' each other. If you take those from a finding, the strength is too high, as the finding's own is.
#'
#' @param x The result of [msgranger()], [msgranger_study()], [compare_conditions()],
#'   [regress_coupling()], [baseline_test()] or [group_test()]; a fit; or a list with a result or a
#'   fit for each subject.
#' @param window Two numbers: the first and last time, in seconds. The default is the whole trial,
#'   or after a baseline all that follows it.
#' @param band Two numbers: the lower and upper edge, in Hz. The default is all the frequencies that
#'   [msgranger()] searches.
#' @param by Strings: what gets rows of its own, or `character()` for nothing.
#'   * `"condition"`: each condition, and the difference of each pair. For a test, these are the
#'     sides that it compared, and this is the default. In its place you can name a term of the
#'     formula or a column of the trials' `metadata`. A covariate is halved at its median.
#'   * `"subject"`: each subject, in place of their mean.
#'   * `"direction"`: the difference between the two directions of each pair, as a further row.
#' @param from,to Channel names, or indices into the channels that were analysed. The default is
#'   every link that was tested.
#' @param level Number between 0 and 1: the confidence of the intervals.
#' @return A data frame with `from` and `to`, a column for each of `by`, and `strength`,
#'   `strength_low` and `strength_high`. A difference is labelled as in `"face minus house"`. A
#'   window in which a condition or a subject has no data gives `NA`.
#' @seealso [confint()][confint.msgranger_result] for the intervals of the findings, and
#'   `plot(x, type = "strength")` for the strength over time.
#' @examples
#' set.seed(1)
#' result <- msgranger(simulate_example(n_trials = 15), order = c(1, 1, 1, 1), n_permutations = 200)
#' coupling(result, window = c(0.5, 1), band = c(30, 60), by = "direction")
#' @export
coupling <- function(x, window = NULL, band = NULL, by = NULL, from = NULL, to = NULL,
                     level = 0.95) {
  check_probability(level)
  if (!is.null(by) && (!is.character(by) || anyNA(by))) abort_argument("by", "strings", by)
  comparison <- comparison_of(x, from, to)
  fit <- comparison$fits[[1L]]
  box <- t(c(coupling_times(comparison, window), coupling_band(fit, band)))
  split <- if (is.null(by)) usual_split(comparison) else setdiff(by, c("subject", "direction"))
  sets <- coupling_sets(comparison, split, "subject" %in% by)
  links <- strongest_links(comparison, chosen_links(comparison, from, to, "direction" %in% by))
  measured <- map_views(comparison$fits, links, function(views, i) {
    measure_sets(views, sets, comparison, box)
  })
  links <- name_regions(links, fit)
  if ("direction" %in% by) {
    back <- match_links(reverse_links(links), links)
    first <- which(back > seq_along(back))
    nets <- Map(Map, list(measured_difference), measured[first], measured[back[first]])
    measured <- c(measured, nets)
    names <- paste(links$from, "to", links$to)
    links <- rbind(links, links[first, ])
    links$direction <- c(names, sprintf("%s minus %s", names[first], names[back[first]]))
  }
  failed <- name_checks(carried_checks(x))
  if (!is.null(failed)) inform("checks", failed)
  labels <- do.call(rbind, lapply(sets, `[[`, "labels"))
  sizes <- Map(combine_cells, lapply(sets, `[[`, "cells"), do.call(c, measured))
  renumber(bind_columns(
    take_rows(links, rep(seq_len(nrow(links)), each = length(sets))),
    take_rows(labels, rep(seq_along(sets), nrow(links))),
    do.call(rbind, lapply(sizes, interval_columns, "strength", level))
  ))
}

#' The facts of a result, a test or a group, among which are its failed checks
#' @noRd
carried_checks <- function(x) {
  if (inherits(x, "msgranger_study")) {
    study_checks(x)
  } else if (inherits(x, "msgranger_clusters")) {
    x$facts
  } else if (is.object(x)) {
    describe_checks(list(checks_of(x)))
  } else {
    group_checks(x, subject_names(x, NULL, FALSE))
  }
}

#' The comparison behind any result, a fit, or a list of subjects
#' @param from,to As for `coupling()`. They pick a study's analyses.
#' @noRd
comparison_of <- function(x, from = NULL, to = NULL) {
  if (inherits(x, "msgranger_result")) x <- check_result(x)[["change"]] %||% x
  if (inherits(x, "msgranger_clusters")) {
    return(check_clusters(x)[["compared"]] %||% abort(
      "argument", "This test does not keep its trials. Give the fit that was tested; or, if it is ",
      "a contrast that an earlier version saved, run it again."
    ))
  }
  if (inherits(x, "msgranger_study") || (is.list(x) && !is.object(x))) {
    return(group_comparison(x, from, to))
  }
  fit <- unwrap(x, "fit", "x")
  tested <- if (inherits(x, "msgranger_result")) x$arguments
  links <- testable_links(fit$epochs, from %||% tested$from, to %||% tested$to)
  new_comparison(list(fit), "", link_names(fit$channels, links))
}

#' A study, or a list of subjects, at one rate and order
#' @noRd
group_comparison <- function(x, from, to) {
  given <- group_lists(list(x, NULL), FALSE, from, to)
  fits <- subject_fits(given$fits, "x", least = 1L)
  if (length(given$failed) > 0L) warn("study", "Caution: ", given$facts[["Caution"]], ".")
  people <- given$participants[[1L]]
  people <- if (!is.null(people[["participant_id"]])) {
    match_subject_rows(names(given$fits), length(fits), people, NULL, given$failed)$subject
  }
  model <- common_fits(fits, from, to)
  new_comparison(model$fits, people %||% subject_names(given$fits, NULL, FALSE), model$links)
}

#' The links of a comparison that `from` and `to` name; with `both`, their reverses too
#' @noRd
chosen_links <- function(comparison, from, to, both = FALSE) {
  fit <- comparison$fits[[1L]]
  links <- comparison$links
  links <- links[!is.na(match_links(links, named_links(fit$epochs, from, to))), ]
  if (nrow(links) == 0L) abort("channel", "The result has no link with this `from` and `to`.")
  if (both && length(stimulus_channels(fit$epochs)) > 0L) {
    abort("stimulus", "Nothing drives a repeated stimulus. Leave \"direction\" out of `by`.")
  }
  renumber(if (both) unique(rbind(links, reverse_links(links))) else links)
}

#' The first and last predicted sample of a window
#' @noRd
coupling_times <- function(comparison, window) {
  fit <- comparison$fits[[1L]]
  time <- predicted_times(fit)
  if (is.null(window)) {
    baseline <- comparison$baseline %||% c(0, 0)
    later <- baseline[2L] < length(time)
    return(if (later) c(baseline[2L] + 1, length(time)) else c(1, baseline[1L] - 1))
  }
  if (is_resting(fit$epochs)) abort("argument", "Pieces of rest have no times. Leave out `window`.")
  check_number(window, size = 2L)
  step <- 1 / fit$epochs$sampling_rate
  inside <- which(time >= window[1L] - 1e-6 * step & time <= window[2L] + 1e-6 * step)
  trial <- range(sample_times(fit$epochs)) + c(-1.5, 1.5) * step
  if (length(inside) < least_box_samples || window[1L] < trial[1L] || window[2L] > trial[2L]) {
    abort_argument("window", paste(
      "a start and a later end, in seconds, within the trial and with at least",
      least_box_samples, "samples of", describe_window(time)
    ), window)
  }
  range(inside)
}

coupling_band <- function(fit, band) {
  if (is.null(band)) {
    hz <- frequency_search(fit)$hz
    return(c(min(hz, max(hz) / 2^0.25), max(hz)))
  }
  half <- fit$epochs$sampling_rate / 2
  if (!is_band_list(list(band)) || band[1L] < 0 || band[2L] > half) {
    expected <- paste0("a lower and an upper edge in Hz, from 0 to ", short_number(half, 6L))
    abort_argument("band", paste0(expected, " (half the rate of the analysis)"), band)
  }
  band
}

#' What a comparison is split by unless the user says: its first term, if it has sides
#' @noRd
usual_split <- function(comparison) {
  terms <- comparison[["terms"]]
  if (!is.null(comparison$baseline)) {
    "condition"
  } else if (nlevels(terms[[1L]]$side) > 1L) {
    names(terms)[1L]
  }
}

#' The sides that `by` names: those of a term of the test, or the values of a column of the trials
#' @param name String, or nothing for a single side.
#' @noRd
split_sides <- function(comparison, name) {
  rows <- comparison$rows
  if (length(name) == 0L || (!is.null(comparison$baseline) && identical(name, "condition"))) {
    return(factor(character(nrow(rows))))
  }
  terms <- Filter(function(term) nlevels(term$side) > 1L, comparison[["terms"]])
  tables <- lapply(unname(comparison$fits), function(fit) trial_table(fit$epochs))
  offered <- union(names(terms), Reduce(intersect, lapply(tables, names)))
  name <- split_name(comparison, name)
  if (length(name) > 1L || !name %in% offered) {
    abort_argument("by", paste0(
      "\"subject\", \"direction\" and at most one thing that is known of the trials (",
      if (length(offered) > 0L) enumerate(offered, 20L) else "but they have no `condition`", ")"
    ), name)
  }
  terms[[name]]$side %||% column_sides(tables, name, rows)
}

#' A test's "condition" is its first term, unless a term has that name
#' @noRd
split_name <- function(comparison, name) {
  stands_in <- identical(name, "condition") && !name %in% names(comparison[["terms"]])
  if (stands_in) usual_split(comparison) %||% name else name
}

column_sides <- function(tables, name, rows) {
  values <- join_columns(lapply(tables, `[[`, name), name, seq_along(tables))
  values <- values[cumsum(c(0L, vapply(tables, nrow, 0L)))[rows$fit] + rows$trial]
  if (is.numeric(values) && length(unique(stats::na.omit(values))) > most_numeric_sides) {
    return(halve(values, name, rows$fit))
  }
  if (length(unique(values)) > nrow(rows) / 2 && !is.factor(values) && nrow(rows) > 4L) {
    abort("argument", "Nearly every trial has its own ", enumerate(name), ". Choose another `by`.")
  }
  factor(values, sort(unique(values), method = "radix"))
}

# Numbers with no more values than these are codes of conditions, and not a covariate.
most_numeric_sides <- 6L

#' The rows of `coupling()` for one link
#' @param split As for `split_sides()`.
#' @param by_subject Flag.
#' @param differences Flag: whether to add the sides' differences.
#' @return A list with, for each row, its `labels` as a data frame and its `cells`. With a baseline,
#'   `when` says whether it is of the `"window"`, the `"baseline"` or the `"change"`.
#' @noRd
coupling_sets <- function(comparison, split, by_subject, differences = TRUE) {
  side <- split_sides(comparison, split)
  everyone <- comparison$rows$subject
  if (by_subject && !all(nzchar(everyone))) {
    abort("argument", "This is one recording. Leave \"subject\" out of `by`.")
  }
  sets <- lapply(if (by_subject) unique(everyone) else NA, function(subject) {
    own <- is.na(subject) | everyone == subject
    sets <- side_sets(comparison$rows[own, ], droplevels(side[own]), differences)
    if (!is.null(comparison$baseline) && identical(split, "condition")) {
      whens <- c(window = "window", baseline = "baseline", `window minus baseline` = "change")
      sets <- lapply(whens, function(when) c(sets[[1L]], when = when))
    }
    Map(function(set, name) {
      labels <- c(if (by_subject) list(subject = subject), rep(list(name), length(split)))
      c(set, list(labels = list2DF(stats::setNames(labels, c(if (by_subject) "subject", split)))))
    }, sets, names(sets))
  })
  unname(do.call(c, sets))
}

#' The `cells` of each side's mean, and of their differences, in a named list
#' @noRd
side_sets <- function(rows, side, differences) {
  if (nlevels(side) == 0L) {
    return(list())
  }
  term <- side_term(rows, side)
  cells <- lapply(levels(side), function(level) mean_cells(rows, term, side == level))
  names(cells) <- levels(side)
  if (differences && nlevels(side) > 1L) {
    cells <- c(cells, apply(term$weights, 2L, weighted_cells, rows = rows, term = term))
  }
  lapply(cells, function(own) list(cells = own))
}

#' The measures of each of the `coupling_sets()`; a cell that several have is measured once
#' @noRd
measure_sets <- function(views, sets, comparison, boxes) {
  fit <- comparison$fits[[1L]]
  keys <- lapply(sets, function(set) paste(set$cells$fit, lapply(set$cells$trials, toString)))
  first <- !duplicated(unlist(keys))
  all <- lapply(c(fit = "fit", trials = "trials"), function(field) {
    do.call(c, lapply(sets, function(set) set$cells[[field]]))[first]
  })
  measured <- list(window = measure_boxes(views, all, fit, boxes))
  if (any(lengths(lapply(sets, `[[`, "when")) > 0L)) {
    boxes[, 1:2] <- rep(comparison$baseline, each = nrow(boxes))
    measured$baseline <- measure_boxes(views, all, fit, boxes)
    measured$change <- measured_difference(measured$window, measured$baseline)
  }
  Map(function(set, own) {
    places <- match(own, unlist(keys)[first])
    lapply(measured[[set[["when"]] %||% "window"]], function(values) values[places, , drop = FALSE])
  }, sets, keys)
}
