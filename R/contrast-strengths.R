# What the tests of differences and of groups share.

#' Refuse fewer trials than can be halved and flipped
#' @param setup A setup or a fit.
#' @param owner String: whose trials they are.
#' @noRd
check_trial_count <- function(setup, owner) {
  stimulus <- stimulus_channels(setup$epochs)
  if (length(stimulus) > 0L) {
    abort(
      "stimulus", "This test rests on the spread between trials, but in ", owner, " channel ",
      enumerate(stimulus), " is the same in every trial. Leave it out with `channels`; ",
      "msgranger() tests the links from it."
    )
  }
  count <- trial_count(setup)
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
#' @param factors List of factors over the trials of a single fit. Each level must have data too.
#' @return A list: `samples`, a logical sample x channel matrix of where some fit has no trial;
#'   `untested`, a logical time x link matrix; and a `note` if there are any such.
#' @noRd
shared_gaps <- function(fits, links, factors = list()) {
  first <- fits[[1L]]
  channels <- Reduce(union, lapply(fits, `[[`, "channels"))
  samples <- matrix(FALSE, nrow(first$epochs$data), length(channels))
  colnames(samples) <- channels
  for (fit in Filter(function(fit) anyNA(fit[["cleaned"]]$data %||% fit$epochs$data), fits)) {
    seen <- matrix(!is.na(core_problem(fit)$values), trial_count(fit))
    for (sets in c(list(integer(nrow(seen))), factors)) {
      empty <- colSums(rowsum(seen + 0, sets) == 0) > 0
      samples[, fit$channels] <- samples[, fit$channels] | empty
    }
  }
  outline <- list(values = ifelse(samples[, first$channels], NA_real_, 0), trials = 1L)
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
  linked <- linked_problem(fit, locate_links(fit, links), once = TRUE)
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
  n_links <- length(linked[[1L]]$part)
  parts <- with_runner("Measuring", n_links, fit$control$threads, function(runner) {
    lapply(core_plans(plan), function(plan) core_strengths(linked, plan, alike, runner))
  })
  deal_bands(plan, parts)
}

#' Named bands come one by one, and are dealt into the time scales
#' @param parts List with each link's matrix for each of the `core_plans()`.
#' @noRd
deal_bands <- function(plan, parts) {
  do.call(Map, c(list(function(...) {
    by_scale <- lapply(list(...), matrix, ncol = length(plan$time_scales))
    matrix(do.call(rbind, by_scale), nrow(..1))
  }), parts))
}

#' Each link's `core_information()`, in a list for each of the `core_plans()`
#' @noRd
link_information <- function(linked, plan, alike, runner) {
  lapply(core_plans(plan), function(plan) core_information(linked, plan, alike, runner))
}

#' Each link's `core_coupling_products()`, with the columns of `link_strengths()`
#' @param trials List with the `basis`, `responses`, `centres` and `steps` that the core takes.
#' @param information The result of `link_information()`.
#' @noRd
coupling_products <- function(linked, trials, information, plan, alike, runner) {
  deal_bands(plan, Map(function(plan, information) {
    core_coupling_products(linked, trials, information, plan, alike, runner)
  }, core_plans(plan), information))
}

#' The plan of a contrast or of a group test; at rest, its bands make up a spectrum by default
#' @param options The result of `test_options()`.
#' @noRd
contrast_plan <- function(options, fit) {
  if (is_resting(fit$epochs) && is.null(options$bands)) {
    options["bands"] <- list(half_octaves(fit$epochs$sampling_rate, nrow(fit$epochs$data)))
  }
  fit_plan(options, fit)
}

#' The bands of half an octave that pieces can resolve, as from `check_bands()`; `NULL` if none
#' @noRd
half_octaves <- function(sampling_rate, samples) {
  highest <- floor(2 * log2(0.47 * sampling_rate))
  edges <- signif(2^((highest - 14:0) / 2), 3L)
  low <- which(diff(edges) >= 2 * sampling_rate / samples)
  if (length(low) > 0L) check_bands(lapply(low, function(i) edges[i + 0:1]))
}
