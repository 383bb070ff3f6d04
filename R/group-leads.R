# The lead test over subjects.

#' Test whether one channel leads in a population, or whether the lead differs; see `lead_test()`
#' @param options As for `lead_plan()`.
#' @noRd
group_lead_test <- function(fits, reference, paired, from, to, options) {
  given <- group_lists(list(fits, reference), paired, from, to)
  subjects <- subject_fits(given$fits, "fit")
  others <- if (paired || !is.null(reference)) subject_fits(given$reference, "reference")
  order <- if (paired) match_pairs(given$fits, given$reference) else seq_along(others)
  others <- others[order]
  design <- group_design(length(subjects), length(others), paired, options$n_permutations)
  people <- subject_names(given$fits, given$reference, paired, c("fit", "reference"))
  with_group_size(design$distinct, length(unique(people)), options, {
    fits <- match_subject_rates(match_subject_regions(c(subjects, others)))
    check_comparable(fits)
    mix <- if (paired) kronecker(t(c(1, -1)), diag(length(subjects))) else diag(length(fits))
    subject_leads(fits, mix, group_links(fits, from, to), design, options, list(
      name = describe_group_lead(design, length(subjects), length(others), paired),
      difference = !is.null(others), facts = c(
        given$facts,
        Note = describe_kept_response(fits[[1L]]), Note = describe_lacking(fits),
        group_checks(c(given$fits, given$reference[order]), people, checks_of_data)
      )
    ))
  })
}

#' Which channel leads over all of some subjects' fits
#' @param subject Strings: whose each fit is.
#' @noRd
pooled_leads <- function(fits, subject, links, options) {
  mix <- t(indicators(as.integer(in_order(subject))))
  design <- group_design(nrow(mix), 0L, FALSE, options$n_permutations)
  subject_leads(fits, mix / rowSums(mix), links, design, options, list(difference = FALSE))
}

#' The result of a lead test over subjects
#' @param mix Matrix that turns the fits' leads into the subjects' values.
#' @param named Data frame of channel names, `from` and `to`.
#' @param design The result of `group_design()`.
#' @param test As for `new_leads()`, but for the `resamples`.
#' @noRd
subject_leads <- function(fits, mix, named, design, options, test) {
  first <- fits[[1L]]
  links <- list2DF(lapply(named[c("from", "to")], match, first$channels))
  pairs <- link_pairs(links)
  plan <- lead_plan(first, options)
  plan$threshold <- (design$df + 1) * stats::qbeta(1 - lead_cluster_level, 0.5, design$df / 2)

  places <- lapply(fits, function(fit) match(first$channels, fit$channels))
  own_pairs <- lapply(places, function(place) list2DF(lapply(pairs, function(end) place[end])))
  leads <- Map(function(fit, pairs) {
    with_runner("Measuring leads", nrow(pairs), fit$control$threads, function(runner) {
      core_subject_leads(paired_problem(fit, pairs), plan, runner)
    })
  }, fits, own_pairs)
  values <- lapply(seq_len(nrow(pairs)), function(i) {
    mix %*% do.call(rbind, lapply(leads, `[`, , i))
  })
  scored <- with_runner("Testing leads", nrow(pairs), first$control$threads, function(runner) {
    core_group_lead_test(values, design, plan, runner)
  })
  responses <- group_response_places(fits, places, plan)
  varying <- first$channels[rowSums(responses$times) > 0]
  related <- group_related_p_values(fits, own_pairs, plan, varying)
  evidence <- place_leads(scored, links, plan, rep(1L, nrow(links)), responses, related)
  found <- join_group_leads(judged_clusters(list(evidence)), plan)
  # The sign of a difference is no direction.
  if (!test$difference) found <- found[firm_in_group(found, fits, own_pairs), ]
  table <- group_lead_table(found, first, pairs, plan, responses)
  if (!test$difference) table <- point_forwards(table)
  test$resamples <- resample_count(evidence)
  new_leads(table_by_region(table, first), first, links, plan, test)
}

#' The best cluster of each lead of a group, from the best on
#'
#' A group has no one signal to describe, so a lead has the times of that cluster, and the
#' frequencies of those that join it: `top`, `low` and `high`, as places on the grid.
#' @param found The result of `judged_clusters()`.
#' @noRd
join_group_leads <- function(found, plan) {
  found <- found[found$p_value <= plan$most, ]
  found <- found[order(found$p_value, -found$merit), ]
  place <- replace(found$frequency, found$frequency == 0L, NA)
  key <- paste(found$pair, sign(found$effect), found$p_value <= plan$level)
  joined <- join_clusters(key, found$start, found$end, place, place + 1L)
  joined <- joined[order(vapply(joined, min, 0L))]
  places <- vapply(joined, function(rows) {
    own <- stats::na.omit(place[rows])
    if (length(own) > 0L) c(own[1L], range(own)) else c(NA, 1, length(plan$hz))
  }, c(top = 0, low = 0, high = 0))
  cbind(found[vapply(joined, min, 0L), ], t(places))
}

#' Whether each lead's direction holds over the subjects
#'
#' Mixing that is alike in all subjects bends their leads alike, so their agreement does not tell.
#' @param found The result of `join_group_leads()`.
#' @param pairs List with an entry for each fit.
#' @noRd
firm_in_group <- function(found, fits, pairs) {
  if (nrow(found) == 0L) {
    return(logical())
  }
  used <- unique(found$pair)
  found$pair <- match(found$pair, used)
  found$reversed <- found$effect < 0
  found$top <- ifelse(is.na(found$top), found$high, found$top)
  search <- frequency_search(fits[[1L]], whole = TRUE)
  bearings <- Map(function(fit, pairs) {
    with_runner("Judging directions", length(used), fit$control$threads, function(runner) {
      core_subject_bearings(paired_problem(fit, pairs[used, ]), search, found, runner)
    })
  }, fits, pairs)
  squares <- Reduce(`+`, lapply(bearings, function(own) own[, ncol(own)]^2))
  observations <- nrow(fits[[1L]]$epochs$data) * mean(vapply(fits, trial_count, 0L))
  core_firm_leads(bearings, is_mixed(sqrt(squares / length(fits)), observations))
}

#' A row for each lead of a group, as `new_leads()` takes them
#' @param found The result of `join_group_leads()`.
#' @noRd
group_lead_table <- function(found, fit, pairs, plan, responses) {
  # The sign is easily wrong on a lead's flanks, so it accounts for all within half an octave.
  kept <- join_clusters(found$pair, found$start, found$end, found$low, found$high + 2, FALSE)
  found <- found[vapply(kept, min, 0L), ]
  cbind(link_names(fit$channels, pairs[found$pair, ]), list2DF(list(
    start = plan$time[found$start], end = plan$time[found$end], peak_hz = plan$hz[found$top],
    low_hz = plan$hz[found$low], high_hz = plan$hz[found$high], mass = found$mass,
    p_value = found$p_value, effect = found$effect,
    evoked = in_response(responses, pairs[found$pair, ], found$start, found$end)
  )))
}

#' Turn the rows whose `effect` is negative round
#' @noRd
point_forwards <- function(table) {
  turned <- table$effect < 0
  table[turned, c("from", "to")] <- table[turned, c("to", "from")]
  table$effect <- abs(table$effect)
  table
}

#' As `response_places()`: the times of any subject's response, and the edges of most subjects'
#' @param places List: where each fit has the channels of the first.
#' @noRd
group_response_places <- function(fits, places, plan) {
  own <- lapply(fits, response_places, plan)
  share <- function(kind) {
    marks <- Map(function(own, place) gaps_to_zero(own[[kind]][place, , drop = FALSE]), own, places)
    Reduce(`+`, marks) / length(fits)
  }
  list(times = share("times") > 0, edges = share("edges") >= 0.5)
}

#' As `related_p_values()`, for a relation in any subject, by Fisher's combination
#' @param pairs List with an entry for each fit.
#' @param varying Strings: the channels whose responses vary in any subject.
#' @noRd
group_related_p_values <- function(fits, pairs, plan, varying) {
  plan$family <- "direction"
  logs <- Map(function(fit, pairs) {
    varies <- fit$channels %in% varying
    if (trial_count(fit) < 3L) { # which leave no spread to judge a relation by
      return(ifelse(varies[pairs$from] | varies[pairs$to], 0, -Inf))
    }
    # A combination needs no small p-values, so few flips do.
    scheme <- lead_scheme(core_problem(fit), 128L)
    log(related_p_values(fit, pairs, plan, fixed_resamples(scheme), varies))
  }, fits, pairs)
  combined <- stats::pchisq(-2 * Reduce(`+`, logs), 2 * length(fits), lower.tail = FALSE)
  stats::p.adjust(combined, "holm")
}

describe_group_lead <- function(design, n, n_other, paired) {
  question <- if (n_other == 0L) {
    paste0("which channel leads (", n, " subjects)")
  } else if (paired) {
    paste0("the lead in `fit` minus `reference`, paired (", n, " subjects)")
  } else {
    paste0("the lead in `fit` (", n, " subjects) minus `reference` (", n_other, " subjects)")
  }
  permuted <- if (!is.null(design$members)) {
    paste("the larger p-value of", count_of(nrow(design$members), "permutation"), "and ")
  }
  flips <- count_of(nrow(design$signs), "sign flip")
  paste0(question, "; cluster mass, by ", permuted, flips, " of subjects")
}
