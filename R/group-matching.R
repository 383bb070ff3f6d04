# The power of a group's sources: whether it differs between paired conditions, and trials that are
# matched in it within each subject.

#' Refuse to match where no subject has two conditions
#' @param within Flag: whether the test may compare a subject's own trials.
#' @noRd
check_group_matching <- function(match_power, within) {
  if ((is.character(match_power) || check_flag(match_power)) && !within) {
    abort(
      "argument", "`match_power` matches each subject's own trials in two conditions, so it needs ",
      "`paired = TRUE` or a `formula`."
    )
  }
}

#' A group's model for trials that are matched in power; as it is, if none are to be
#' @param model The result of `common_model()`.
#' @param match_power As for `group_test()`.
#' @param design A `formula_design()` with each row's `fit` in the model and, if its rows are
#'   trials, their `trial`.
#' @param subject Strings: whose each fit is.
#' @noRd
matched_model <- function(model, match_power, design, subject) {
  fits <- model$fits
  sources <- matched_sources(match_power, fits[[1L]]$epochs, model$links)
  if (length(sources) == 0L) {
    return(model)
  }
  lacking <- !vapply(fits, function(fit) all(sources %in% fit$channels), TRUE)
  if (any(lacking)) {
    abort(
      "incompatible", "`match_power` names a channel that is not in ",
      enumerate(names(fits)[lacking], quote = FALSE), ". Name only channels that all subjects have."
    )
  }
  trials <- if (is.null(design[["trial"]])) trial_rows(fits) else list2DF(design[c("fit", "trial")])
  trials$row <- if (is.null(design[["trial"]])) trials$fit else seq_len(nrow(trials))
  owned <- split(trials, in_order(subject)[trials$fit])
  check_within_subjects(design, lapply(owned, `[[`, "row"))
  powers <- lapply(owned, function(own) {
    each <- lapply(split(own, own$fit), function(one) {
      lapply(channel_powers(fits[[one$fit[1L]]], sources), `[`, one$trial, , drop = FALSE)
    })
    do.call(Map, c(list(rbind), unname(each)))
  })
  matched <- match_subjects(powers, design, lapply(owned, `[[`, "row"), "level")
  kept <- do.call(rbind, Map(function(own, rows) own[rows, ], owned, matched$kept))
  kept <- split(kept$trial, factor(kept$fit, seq_along(fits)))
  model$fits <- Map(refit_trials, fits, kept, names(fits))
  model$gaps <- shared_gaps(model$fits, model$links)
  model$facts <- c(model$facts, Matching = matched$note)
  model
}

#' Refuse to match for a term that only differs between subjects, whose sensors differ too
#' @param rows List with each subject's rows in the design.
#' @noRd
check_within_subjects <- function(design, rows) {
  for (label in design$tested) {
    own <- design$matrix[, design$assign == match(label, labels(design$terms)), drop = FALSE]
    if (all(vapply(rows, function(rows) nrow(unique(own[rows, , drop = FALSE])) == 1L, TRUE))) {
      abort(
        "argument", "`match_power` matches each subject's own trials, but ", enumerate(label),
        " differs only between subjects. Name the other terms in `term`, or add a measure of the ",
        "source's power to the formula."
      )
    }
  }
}

#' A fit of some of a fit's trials
#' @param label String: the fit's name in messages.
#' @noRd
refit_trials <- function(fit, trials, label) {
  if (length(trials) == trial_count(fit)) {
    return(fit)
  }
  if (length(trials) < 2L) {
    abort("unmatched", "Fewer than two trials of ", label, " can be matched. Leave that fit out.")
  }
  fit_setup(keep_setup_trials(fit_as_setup(fit), trials), fit$order)
}

#' Add `caution_power()` to a paired test
#' @param fits List: the first condition's fits, and then the second's.
#' @noRd
caution_paired_power <- function(clusters, fits) {
  sources <- stats::setNames(nm = unique(clusters$links$from))
  means <- lapply(fits, function(fit) {
    lapply(source_powers(core_problem(fit), fit, sources), colMeans)
  })
  first <- seq_len(length(fits) / 2)
  differences <- lapply(sources, function(name) {
    values <- do.call(rbind, lapply(means, `[[`, name))
    values[first, , drop = FALSE] - values[-first, , drop = FALSE]
  })
  termed <- clusters
  for (field in c("links", "table")) termed[[field]]$term <- rep("condition", nrow(termed[[field]]))
  termed <- caution_power(termed, list(values = differences, p_value = function(label, values) {
    left <- values - rep(colMeans(values), each = length(first))
    f_test(t(colSums(values)) / sqrt(length(first)), left, length(first) - 1L)
  }))
  clusters <- replace_fields(clusters, facts = termed$facts, power_follows = termed$power_follows)
  suggest_matching(clusters)
}
