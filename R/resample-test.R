# The one way through a cluster test: options, a plan, the core's resampling, and the correction.

#' Check the options of a test before any slow work; see `cluster_test()` for them
#' @noRd
test_options <- function(n_permutations, cluster_level, level, family, bands, time_scales) {
  list(
    n_permutations = check_count(n_permutations, min = 2L, max = 1e6),
    cluster_level = check_probability(cluster_level), level = check_probability(level),
    family = check_choice(family, c("all", "direction")), bands = check_bands(bands),
    time_scales = unique(check_number(time_scales, 0.5, 1e4, size = NA))
  )
}

#' What a cluster test tries on each link of a fit
#' @param options The result of `test_options()`.
#' @noRd
fit_plan <- function(options, fit) {
  options$coarse <- is_sparse(fit) || is_resting(fit$epochs)
  options$block <- fit[["block"]]
  plan <- if (is.list(options$bands)) {
    named_band_plan(options, fit)
  } else {
    test_plan(options, fit$order, fit$epochs$sampling_rate)
  }
  if (is_resting(fit$epochs)) steady_plan(plan, fit) else plan
}

#' Give a plan one time scale, over which nothing changes, as in pieces of rest
#' @noRd
steady_plan <- function(plan, fit) {
  stretch <- if (!is.null(plan$stretch)) rep(1, length(plan$stretch))
  replace_fields(plan, time_scales = 3 * length(fit$time), stretch = stretch, resting = TRUE)
}

#' What a cluster test tries in a model's own bands
#' @param options The result of `test_options()`.
#' @return `options`, with `bands` as rows of `band_spans()`, the `thresholds` that form their
#'   clusters, and `all_bands`: their names, among those of the bands that the model left out.
#' @noRd
test_plan <- function(options, order, sampling_rate) {
  spans <- band_spans(order, sampling_rate)
  all_bands <- rownames(band_spans(order + 1L, sampling_rate))
  bands <- options$bands
  if (!is.null(bands)) {
    if (!all(bands %in% rownames(spans))) {
      abort_argument("bands", paste("among", enumerate(rownames(spans), 20L)), bands)
    }
    spans <- spans[rownames(spans) %in% bands, , drop = FALSE]
    all_bands <- rownames(spans)
  }
  plan_for_spans(options, spans, all_bands, sampling_rate)
}

describe_plan <- function(plan) {
  scales <- plan$time_scales
  paste0(
    "formed at pointwise level ", plan$cluster_level,
    if (isTRUE(plan$resting)) {
      ", for a coupling that is the same throughout the pieces"
    } else if (!is.null(plan[["block"]]) && !anyNA(scales)) {
      seconds <- range(outer(scales, plan$stretch %||% 1)) * plan$block / plan$sampling_rate
      paste(", on time scales of", paste(short_number(unique(seconds), 2L), collapse = " to "), "s")
    } else if (!is.null(plan$stretch)) {
      paste(", on time scales of", toString(scales / 10), "cycles of each band")
    } else if (!anyNA(scales)) {
      paste(", on time scales of", toString(scales), "samples")
    }
  )
}

#' Run a cluster test, and make its result
#' @param fits List of the fits that are tested. The first gives the times and the threads.
#' @param links Data frame of channel names, `from` and `to`.
#' @param plan The result of `test_plan()`.
#' @param test List of what differs between tests:
#'   * `name`, a string that says what is tested and how it is resampled;
#'   * `resample(runner)`, which gives the core's evidence for each link;
#'   * `facts`, named strings to print, if any;
#'   * `floors`, a table of links with the least `p_value` that each can have, if any;
#'   * `effects`, for a difference: a vector for each link, laid out as a row of `link_strengths()`;
#'   * `courses`, if the result is to keep other effects than those; see `keep_effects()`.
#' @param scored What `resample` gives, for a caller that needs it too.
#' @noRd
run_test <- function(fits, links, plan, test, scored = resample_test(fits[[1L]], links, test)) {
  fit <- fits[[1L]]
  unconverged <- Filter(function(fit) !fit$converged, fits)
  facts <- c(
    Test = paste0(test$name, "; ", describe_conditioning(fit)), test$facts,
    Model = if (!is.null(test$effects)) paste("order", describe_order(fit$order)),
    Repairs = if (!is.null(test$effects) && length(fits) == 1L) describe_repairs(fit),
    Clusters = describe_plan(plan),
    Note = describe_kept_response(fit),
    Note = if (length(unconverged) > 0L) {
      several <- paste(count_of(length(unconverged), "fit"), "did NOT converge")
      if (length(fits) > 1L) several else paste("the fit", describe_convergence(fit))
    }
  )
  family <- link_families(name_regions(links, fit), plan$family)
  clusters <- new_clusters(scored, links, fit$time, plan, facts, family)
  if (!is.null(test[["floors"]])) {
    floors <- test$floors$p_value[match_links(clusters$table, test$floors)]
    clusters$table$p_value <- pmax(clusters$table$p_value, floors)
  }
  if (!is.null(test$effects)) {
    clusters$table$effect <- cluster_means(clusters, test$effects, which.min(plan$time_scales))
    clusters <- keep_effects(clusters, test$courses %||% test$effects, plan)
  }
  clusters
}

resample_test <- function(fit, links, test) {
  with_runner("Testing", nrow(links), fit$control$threads, test$resample)
}

#' Say what a link means if the evoked response is still in the data
#' @noRd
describe_kept_response <- function(fit) {
  if (is_resting(fit$epochs)) {
    return(NULL)
  }
  stimulus <- stimulus_channels(fit$epochs)
  if (length(stimulus) > 0L) {
    paste(
      enumerate(stimulus), "is the same in every trial, so only the links from it are tested. A",
      "link means that the mean response follows the course of this stimulus; anything else that",
      "is repeated with that course would give it too. A strength is that of the mean over trials"
    )
  } else if (!fit$remove_evoked && (!is_long_in_blocks(fit) || is_marked(fit$epochs))) {
    "the evoked response was NOT removed; if both channels have one, it can pass for coupling"
  }
}

#' Average over each cluster at one time scale, so that the means of all clusters compare
#' @noRd
cluster_means <- function(clusters, effects, scale) {
  vapply(cluster_cells(clusters, scale), function(cells) mean(effects[[cells$link]][cells$rows]), 0)
}

#' Each cluster's `link`, and its `rows` among the columns of `link_strengths()` at one time scale
#' @noRd
cluster_cells <- function(clusters, scale) {
  table <- clusters$table
  test <- (scale - 1L) * length(clusters$bands) + as.integer(table$band)
  Map(function(link, test, start, end) {
    inside <- which(clusters$time >= start & clusters$time <= end)
    list(link = link, rows = (test - 1L) * length(clusters$time) + inside)
  }, match_links(table, clusters$links), test, table$start, table$end)
}

#' What was done to a fit's data, without the numbers of the trials, which `repairs()` gives
#' @noRd
describe_repairs <- function(fit) {
  steps <- c(fit$epochs[["repairs"]], fit[["cleaned"]]$steps)
  if (length(steps) > 0L) paste(sub(", in trials? [0-9][^\"]*$", "", steps), collapse = "; ")
}

#' Whether something may have happened in a recording to which both channels respond
#' @noRd
is_marked <- function(x) NROW(x$events) > 0L || !is.null(x$condition)
