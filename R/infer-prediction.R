# The test of prediction over time and Hz, and the effects that it shows.

#' Test prediction over time and Hz, and describe the effects that it or the band test finds
#' @param fit A fit.
#' @param banded The result of `test_bands()`, whose links, options and resamples are used.
#' @param max_delay As for `frequency_search()`.
#' @return A list: the `effects`, as a `findings_table()`; each link's `least_p`; `n_permutations`;
#'   and the `map` of what was searched, with the `strength` as time x frequency x link.
#' @noRd
test_prediction <- function(fit, banded, max_delay) {
  plan <- banded$plan
  if (nrow(banded$links) > most_links_in_hz && is.null(max_delay)) {
    return(describe_prediction(fit, banded))
  }
  linked <- linked_problem(fit, banded$links)
  scheme <- banded$scheme %||% flip_scheme(linked, plan$n_permutations)
  search <- frequency_search(fit, max_delay)
  search$tested <- frequencies_in_bands(search$hz, band_limits(banded$clusters))
  search$threshold <- stats::qchisq(plan$cluster_level, 2, lower.tail = FALSE)
  scored <- with_runner("Testing in Hz", nrow(banded$links), fit$control$threads, function(runner) {
    core_frequency_test(linked, search, scheme, runner)
  })
  p_values <- joint_p_values(scored, banded$scored, plan$family, paired = !is.null(banded$scheme))
  runs <- Map(
    significant_runs, scored, banded$scored, p_values$first, p_values$second,
    MoreArgs = list(fit = fit, tested = search$tested, level = plan$level)
  )
  for_bounds <- if (search$steady) list() else scheme
  list(
    effects = describe_effects(fit, banded$links, runs, search, for_bounds, plan$level),
    least_p = mapply(min, 1, p_values$first, p_values$second),
    n_permutations = min(lengths(scored[[1L]]$null_scores)),
    map = strength_map(scored, fit, search, scheme$name)
  )
}

# The test in Hz costs a link ten times what the test of bands does. This is 16 channels.
most_links_in_hz <- 240L

#' As `test_prediction()`, but the band test alone decides which links there are
#'
#' The test in Hz only places their effects, and no effect gets a p-value below its link's.
#' @noRd
describe_prediction <- function(fit, banded) {
  table <- banded$clusters$table
  link <- factor(match_links(table, banded$clusters$links), seq_len(nrow(banded$links)))
  least <- as.vector(tapply(table$p_value, link, min, default = 1))
  found <- union(which(least <= banded$plan$level), which.min(least))
  chosen <- replace_fields(banded, links = banded$links[found, ], scored = banded$scored[found])
  reach <- frequency_search(fit)$reach / fit$epochs$sampling_rate
  prediction <- test_prediction(fit, chosen, reach)
  effects <- prediction$effects
  effects$p_value <- pmax(effects$p_value, least[match_links(effects, banded$clusters$links)])
  replace_fields(
    prediction,
    effects = effects[effects$p_value <= banded$plan$level, ], least_p = least,
    map = c(prediction$map, list(slices = match(seq_along(least), found)))
  )
}

#' One link's significant clusters in both tests: those in Hz first, and the strongest first
#' @param in_hz,in_bands The core's scored clusters.
#' @param p_hz,p_bands Their p-values.
#' @return A list: the `places`, an integer matrix of frequency (zero for a band), start and end;
#'   and the `p_value` of each.
#' @noRd
significant_runs <- function(in_hz, in_bands, p_hz, p_bands, fit, tested, level) {
  in_hz$clusters[, 1L] <- tested[in_hz$clusters[, 1L]]
  in_bands$clusters[, 1L] <- rep(0, length(p_bands))
  in_bands$clusters[, 3:4] <- block_edges(fit, in_bands$clusters[, 3L], in_bands$clusters[, 4L])
  pick <- function(clusters, p_value) {
    rows <- order(p_value, -clusters[, 6L])[seq_len(sum(p_value <= level))]
    cbind(clusters[rows, c(1L, 3L, 4L), drop = FALSE], p_value[rows])
  }
  runs <- rbind(pick(in_hz$clusters, p_hz), pick(in_bands$clusters, p_bands))
  list(places = matrix(as.integer(runs[, 1:3]), ncol = 3L), p_value = runs[, 4L])
}

#' What was searched, and the strength everywhere in it
#' @noRd
strength_map <- function(scored, fit, search, resamples) {
  rate <- fit$epochs$sampling_rate
  time <- predicted_times(fit)
  first <- seq(1L, length(time), search$step)
  strength <- unlist(lapply(scored, `[[`, "statistic"))
  strength[is.nan(strength)] <- NA
  list(
    strength = array(strength, c(length(first), length(search$hz), length(scored))),
    time_edges = c(time[first], max(time) + 1 / rate) - 0.5 / rate, hz = search$hz,
    tested_hz = search$hz[search$tested], max_delay = search$reach / rate, resamples = resamples,
    steady = search$steady
  )
}
