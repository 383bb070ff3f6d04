# What the core's scores of a lead take: where to look, the pairs and their data.

#' Where the lead test looks
#' @param options List of `n_permutations`, `level`, `family` and `bands`, as from `test_options()`.
#' @param limits Numeric matrix: the edges in Hz of the bands to test, a row for each; or `NULL`.
#' @return `options`, with what the core needs. `most` is the largest p-value of a cluster.
#' @noRd
lead_plan <- function(fit, options, limits = do.call(rbind, as.list(options$bands))) {
  rate <- fit$epochs$sampling_rate
  samples <- nrow(fit$epochs$data)
  check_bands_resolved(options$bands, rate, samples)
  hz <- frequency_grid(rate, samples)
  c(options[c("n_permutations", "level", "family")], list(
    hz = hz, frequencies = hz / rate, tested = frequencies_in_bands(hz, limits %||% NA),
    samples = samples, skip = 0L, time = sample_times(fit$epochs),
    most = most_p_value(options$level),
    threshold = stats::qchisq(lead_cluster_level, 1, lower.tail = FALSE)
  ))
}

# The pointwise level that forms clusters: the default of the tests of prediction.
lead_cluster_level <- 0.2

#' The pairs of channels that have a link, each in the direction of its first
#' @noRd
link_pairs <- function(links) {
  first <- !duplicated(cbind(pmin(links$from, links$to), pmax(links$from, links$to)))
  list2DF(list(from = links$from[first], to = links$to[first]))
}

#' A fit's data and pairs, as the lead test takes them
#'
#' Each trial's own response is removed from each channel in another way. That would take a lead
#' with it, and make mixed channels lag each other.
#' @param pairs Data frame of channel indices, `from` and `to`.
#' @param skip Whole number: the first samples, which are not tested.
#' @param responses Flag: whether to put those responses back.
#' @noRd
paired_problem <- function(fit, pairs, skip = 0L, responses = TRUE) {
  problem <- core_problem(fit)
  departures <- fit[["cleaned"]]$departures
  if (responses && !is.null(departures)) {
    rows <- matrix(aperm(departures, c(3L, 1L, 2L)), ncol = ncol(departures))
    problem$values <- problem$values + divide_columns(rows, problem$scale)
  }
  for (channel in unique(c(pairs$from, pairs$to))) {
    pulses <- pulse_times(t(matrix(problem$values[, channel], problem$trials)))
    problem$values[rep(pulses, each = problem$trials), channel] <- NA
  }
  problem$centred <- as.integer(problem$groups)
  if (problem$trials < least_flipped_trials && length(problem$units) > 0L) {
    problem$centred <- integer() # as in linked_problem()
    problem$values[repeated_samples(fit$epochs)] <- NA
    problem$units <- integer()
  }
  c(problem, pairs[c("from", "to")], skip = skip)
}

#' The core's evidence of each pair: of a lead if `directed`, and otherwise of any lag
#' @noRd
resample_pairs <- function(fit, paired, plan, scheme, directed = TRUE) {
  scheme$copies <- 1L + directed
  if (!is.null(scheme$pilot)) scheme$pilot$copies <- scheme$copies
  with_runner("Testing leads", length(paired$from), fit$control$threads, function(runner) {
    core_lead_evidence(paired, plan, scheme, directed, runner)
  })
}

#' The row of `pairs` that each link joins, in either direction
#' @noRd
match_pairs_of <- function(links, pairs) {
  pmin(match_links(links, pairs), match_links(reverse_links(links), pairs), na.rm = TRUE)
}

reverse_links <- function(links) list2DF(list(from = links$to, to = links$from))
