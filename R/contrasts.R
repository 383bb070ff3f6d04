# What the tests of differences and of groups share.

describe_window <- function(times) {
  ends <- zapsmall(range(times), time_digits(times) + 3L)
  paste(paste(short_time(ends), collapse = " to "), "s")
}

#' Refuse fewer trials than can be halved and flipped
#' @param count Whole number of trials.
#' @param owner String: whose trials they are.
#' @noRd
check_trial_count <- function(count, owner) {
  if (count < 6L) {
    abort(
      "too_few_trials", "This test rests on the spread between trials and needs at least 6, but ",
      owner, " has ", count, ". Use more trials, or cut a long recording up with `cut_epochs()`."
    )
  }
}

#' Warn of so few trials that the jackknife is very conservative
#' @return The caution, or `NULL`.
#' @noRd
caution_few_trials <- function(count, owner) {
  if (count < 10L) {
    caution <- paste0(owner, " has only ", count, " trials; below 10 the test has little power")
    warn("few_trials", "Few trials: ", caution, ". Use more trials if you can.")
    caution
  }
}

#' The times that fits do not all have data for
#'
#' Smoothing carries an estimate into a gap and changes it beside one, so fits of equal coupling
#' would differ unless all are given the same gaps.
#' @param links Data frame of channel names, `from` and `to`.
#' @return A list: `samples`, a logical sample x channel matrix of where some fit has no trial;
#'   `untested`, a logical time x link matrix; and a `note` if there are any such.
#' @noRd
shared_gaps <- function(fits, links) {
  first <- fits[[1L]]
  samples <- matrix(FALSE, nrow(first$epochs$data), length(first$channels))
  colnames(samples) <- first$channels
  for (fit in Filter(function(fit) anyNA(fit$epochs$data), fits)) {
    seen <- array(!is.na(core_problem(fit)$values), c(trial_count(fit), dim(samples)))
    samples[, fit$channels] <- samples[, fit$channels] | colSums(seen) == 0
  }
  outline <- list(values = ifelse(samples, NA_real_, 0), trials = 1L)
  untested <- vapply(first$parts[locate_links(first, links)$part], function(part) {
    !usable_samples(outline, part)
  }, logical(length(first$time)))
  if (any(colSums(!untested) < 8L)) {
    abort(
      "too_short", "Fewer than 8 times have data in every condition or subject. Leave out those ",
      "with the longest gaps."
    )
  }
  note <- if (any(untested)) {
    paste(
      sum(rowSums(untested) > 0), "of", nrow(untested),
      "times are NOT tested, since a condition or subject has no data there"
    )
  }
  list(samples = samples, untested = untested, note = note)
}

#' A fit's `linked_problem()`, less the samples of `shared_gaps()`
#' @noRd
comparable_problem <- function(fit, links, gaps) {
  linked <- linked_problem(fit, locate_links(fit, links))
  linked$values[rep(gaps$samples[, fit$channels], each = linked$trials)] <- NA
  linked
}

#' The strength of each link in recordings of one subject, all on one scale
#' @param linked List of results of `linked_problem()`.
#' @param fit One of the fits that they come from.
#' @param alike Flag: whether to smooth all times alike, as a test of a difference in strength must.
#' @return A list with a matrix for each link: a row for each recording, and a column for each time
#'   within each band within each time scale.
#' @noRd
link_strengths <- function(linked, fit, plan, alike = FALSE) {
  with_runner("Measuring", length(linked[[1L]]$part), fit$control$threads, function(runner) {
    core_strengths(linked, plan, alike, runner)
  })
}

#' Make the result of a test, with the `effect` in each cluster
#' @param fits List of the fits that were tested. The first gives the names and the times.
#' @param links Data frame of channel names, `from` and `to`.
#' @param effects List with a vector for each link, laid out as a row of `link_strengths()`.
#' @noRd
contrast_clusters <- function(findings, fits, links, plan, facts, effects) {
  fit <- fits[[1L]]
  facts[["Test"]] <- paste0(facts[["Test"]], "; ", describe_conditioning(fit))
  unconverged <- sum(!vapply(fits, `[[`, TRUE, "converged"))
  facts <- c(
    facts,
    Model = paste("order", describe_order(fit$order)), Clusters = describe_plan(plan),
    Note = if (!fit$remove_evoked) {
      "the evoked response was NOT removed, so its differences can pass for those of coupling"
    },
    Note = if (unconverged > 0L) paste(count_of(unconverged, "fit"), "did NOT converge")
  )
  clusters <- new_clusters(findings, links, fit$time, plan, facts)
  clusters$table$effect <- cluster_means(clusters, effects, which.min(plan$time_scales))
  clusters
}

#' Whether clusters come from `contrast_clusters()`, not from `cluster_test()`
#' @noRd
has_effects <- function(clusters) "effect" %in% names(clusters$table)

#' Average over each cluster at one time scale, so that the means of all clusters compare
#' @noRd
cluster_means <- function(clusters, effects, scale) {
  table <- clusters$table
  times <- length(clusters$time)
  vapply(seq_len(nrow(table)), function(i) {
    link <- which(clusters$links$from == table$from[i] & clusters$links$to == table$to[i])
    test <- (scale - 1L) * length(clusters$bands) + as.integer(table$band[i])
    inside <- which(clusters$time >= table$start[i] & clusters$time <= table$end[i])
    mean(effects[[link]][(test - 1L) * times + inside])
  }, 0)
}
