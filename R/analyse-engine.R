# The one way from a fit to its findings: score, resample, adjust, describe.

# A map takes up to 100 kB. Beyond this many links, which is 16 channels and more than any figure
# can show, only those with a cluster get one, unless `max_delay` is given.
most_mapped_links <- 240L

# Resampling goes on to this many permutations, which tell 0.043 from 0.05; or to this many for all
# links together, so that a network takes no longer than 30 links would.
most_permutations <- 1e4
most_link_permutations <- 3e5

#' Test some links of a fit, and describe what is found
#' @param links The result of `locate_links()`.
#' @param options The result of `test_options()`, with `method`, `max_delay` and `max_permutations`
#'   as for `msgranger()`.
#' @param kinds Strings: which of `"bands"`, `"hz"` and `"leads"` are scored.
#' @return A list: the `effects`, for `judge_effects()`; and, as far as they were scored, the
#'   results of the test of bands alone in `clusters` and of the lead test in `leads`, and the
#'   `map`.
#' @noRd
run_engine <- function(fit, links, options, kinds) {
  engine <- new_engine(fit, links, options, kinds)
  plan <- engine$search
  first <- engine$draw(options$n_permutations)
  units <- if (plan$predicted) engine$bands$units(first$flips)
  evidence <- engine$gather(first, units)
  plan$correlation <- evidence$leads$correlation
  if (!plan$steady && !is_long_in_blocks(fit)) plan$onsets <- fixed_resamples(first$leads)
  described <- describe_clusters(fit, links, judged_clusters(evidence), plan)
  final <- resample_further(engine, evidence, first, described$rows, options)
  list(
    effects = new_effects(fit, final$rows, described$onsets, plan$most, final$resamples),
    clusters = if (plan$predicted) band_clusters(fit, links, engine$bands, first$flips, units),
    map = if (plan$predicted) {
      c(strength_map(fit, links, described, plan), resamples = final$drawn$flips$name)
    },
    leads = if ("leads" %in% kinds) engine_leads(fit, links, engine, final)
  )
}

#' Draw more resamples for as long as some effect's p-value is undecided, up to the engine's `cap`
#' @param evidence,drawn The evidence of the first resamples, and those.
#' @param rows Those of `describe_clusters()`.
#' @return A list with the last `drawn`, their `evidence`, its `judged_clusters()` in `found`, the
#'   `rows` with their p-values, and the count of `resamples` as `is_undecided()` takes it.
#' @noRd
resample_further <- function(engine, evidence, drawn, rows, options) {
  count <- options$n_permutations
  repeat {
    found <- judged_clusters(evidence)
    rows <- with_p_values(rows, found, led = !is.null(evidence$leads))
    resamples <- if (drawn$exact) Inf else count
    p_values <- unlist(rows[c("p_value", "p_lead", "p_lag")])
    near <- vapply(engine$levels, function(level) any(is_undecided(p_values, level, resamples)), NA)
    if (count >= engine$cap || !any(near)) {
      return(list(
        drawn = drawn, evidence = evidence, found = found, rows = rows, resamples = resamples
      ))
    }
    count <- if (4L * count >= engine$cap) engine$cap else 3L * count
    drawn <- engine$draw(count)
    # The pilot is the same, so the clusters keep their scores.
    renew <- function(old, new) replace_fields(old, maxima = new$maxima)
    evidence <- Map(renew, evidence, engine$gather(drawn))
  }
}

permutation_cap <- function(options, links) {
  if (identical(options$method, "shuffle")) { # each of which needs a fit
    return(options$n_permutations)
  }
  cap <- min(most_permutations, most_link_permutations %/% nrow(links))
  # All links are scored again, which a few more resamples would not repay.
  options[["max_permutations"]] %||% if (cap < 2L * options$n_permutations) 0L else cap
}

#' The scores of an analysis
#' @return A list: the `search` for `describe_clusters()`, the `band_score()` in `bands`, and the
#'   `lead_plan()`; the `levels` that a p-value must be told from, and the `cap` on resamples.
#'   `draw(count)` gives resamples for all scores, and `gather(drawn)` their evidence.
#' @noRd
new_engine <- function(fit, links, options, kinds) {
  family <- link_families(name_regions(link_names(fit$channels, links), fit), options$family)
  bands <- if ("bands" %in% kinds) band_score(fit, links, options, options$method)
  limits <- if (is.null(bands)) do.call(rbind, as.list(options$bands)) else band_limits(bands$plan)
  leads <- lead_plan(fit, options, limits)
  all_mapped <- nrow(links) <= most_mapped_links || !is.null(options[["max_delay"]])
  search <- replace_fields(
    frequency_search(fit, options[["max_delay"]], whole = is.null(bands)),
    tested = leads$tested, most = leads$most, predicted = !is.null(bands),
    mapped = if ("hz" %in% kinds && all_mapped) seq_len(nrow(links))
  )
  leads$skip <- search$skip
  draw <- function(count) {
    pilot <- options$n_permutations
    flips <- flip_scheme(linked_problem(fit, links[1L, ]), count, pilot)
    paired <- paired_problem(fit, links[1L, ])
    list(
      flips = flips, leads = lead_scheme(paired, count, pilot, flips),
      exact = flips$exact && !identical(options$method, "shuffle")
    )
  }
  gather <- function(drawn, units = bands$units(drawn$flips)) {
    lapply(stats::setNames(nm = kinds), function(kind) {
      switch(kind,
        bands = band_evidence(fit, units, family),
        hz = frequency_evidence(fit, links, search, options, family, drawn$flips),
        leads = lead_evidence(fit, links, leads, family, drawn$leads)
      )
    })
  }
  list(
    search = search, bands = bands, lead_plan = leads, draw = draw, gather = gather,
    # A study shares the level among a subject's analyses.
    levels = options$level / c(1L, fit$epochs[["analyses"]]), cap = permutation_cap(options, links)
  )
}

#' The rows that rest on a lead, as the result of `lead_test()`
#' @param final The result of `resample_further()`.
#' @noRd
engine_leads <- function(fit, links, engine, final) {
  rows <- final$rows
  evidence <- final$evidence$leads
  plan <- engine$lead_plan
  unclear <- sum(rows$of_lead & rows$p_lag <= plan$level & rows$p_lead > plan$level)
  rows <- rows[rows$of_lead & rows$p_lead <= plan$most, ]
  flat <- is.na(rows$peak_hz)
  rows$peak_hz[flat] <- rows$top_hz[flat]
  rows$low_hz[flat] <- min(plan$hz)
  rows$high_hz[flat] <- max(plan$hz)
  table <- rows[c("from", "to", "start", "end", "peak_hz", "low_hz", "high_hz")]
  table[c("mass", "p_value", "effect", "evoked")] <- list(
    final$found$mass[rows$lead], rows$p_lead, abs(final$found$effect[rows$lead]),
    in_response(evidence$responses, links[rows$link, ], rows$first, rows$last)
  )
  beside <- engine$search$predicted
  test <- list(
    name = paste("which channel leads; cluster mass, by", final$drawn$leads$name),
    resamples = resample_count(evidence),
    facts = c(Note = describe_kept_response(fit), Lags = if (unclear > 0L) {
      paste(count_of(unclear, "significant lag"), "had no clear direction, and so gave no lead")
    }),
    beside = if (beside) ", and for the tests of prediction unless one is significant there"
  )
  # The test of bands has warned of too few permutations.
  leads <- suppressWarnings(
    new_leads(table, fit, links, plan, test),
    classes = if (beside) "msgranger_warning_permutations" else "none"
  )
  if (is.null(fit$epochs[["regions"]])) {
    leads$correlation <- evidence$correlation[match_pairs_of(links, link_pairs(links))]
  }
  leads
}
