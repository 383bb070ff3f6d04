# The findings of a contrast or a group test. Its clusters decide that there is an effect. Its
# signals then give the times, the frequencies and the size, and a lead test the verdict.

#' Give a test of bands its findings
#' @param clusters The result of `run_test()`, not yet by region.
#' @param comparison The result of `new_comparison()`, with its `terms`; and `signed`, a flag for
#'   whether strengths were tested, so that a cluster's sign is that of its effect.
#' @param options The result of `test_options()`.
#' @param leads The table of a lead test of the same trials, if there is one already; or `FALSE` for
#'   no verdicts.
#' @noRd
with_findings <- function(clusters, comparison, options, leads = NULL) {
  comparison$seeds <- clusters$table[clusters$table$p_value <= most_p_value(clusters$level), ]
  comparison$options <- options[c("n_permutations", "level", "bands")]
  comparison$leads <- leads
  clusters <- replace_fields(test_by_region(clusters, comparison$fits[[1L]]), compared = comparison)
  clusters$described <- describe_contrast(clusters, clusters$level)
  clusters
}

#' Whether a test keeps what it compared, which those of earlier releases do not
#' @noRd
is_compared <- function(clusters) !is.null(clusters[["compared"]])

#' Whether a comparison is of one thing with another, and not of a group's coupling with none
#' @noRd
is_difference <- function(comparison) {
  !is.null(comparison$baseline) || any(comparison$terms[[1L]]$weights < 0)
}

#' The findings of a test that `is_compared()`, at a level
#' @noRd
contrast_findings <- function(clusters, level) {
  check_level_kept(level, most_p_value(clusters$level))
  described <- clusters$described
  if (level > described$level) described <- describe_contrast(clusters, level)
  rows <- described$rows[described$rows$p_value <= level, ]
  fit <- clusters$compared$fits[[1L]]
  rows <- judge_direction(rows, described$leads, level, fit, is_difference(clusters$compared))
  rows$undecided <- is_undecided(rows$p_value, level, clusters[["resamples"]] %||% Inf)
  rows <- rows[order(match_links(rows, clusters$links), rows$start, rows$low_hz), ]
  if (is.null(clusters$links[["term"]])) {
    rows <- rows[c(names(findings_table()), setdiff(contrast_columns, "mean_strength"))]
  }
  renumber(blank_times(rows, is_resting(fit$epochs)))
}

contrast_columns <- c("term", "contrast", "effect", "effect_low", "effect_high", "mean_strength")

#' The `rows` that a test's clusters give at a level, and the `leads` that may bear on them
#' @noRd
describe_contrast <- function(clusters, level) {
  comparison <- clusters$compared
  fit <- comparison$fits[[1L]]
  seeds <- comparison$seeds[comparison$seeds$p_value <= level, ]
  seeds <- seeds[order(seeds$p_value, -seeds$mass), ]
  seeds$term <- seeds[["term"]] %||% rep(names(comparison$terms), nrow(seeds))
  links <- unique(seeds[c("from", "to")])
  leads <- comparison[["leads"]] %||% if (nrow(links) > 0L) compared_leads(comparison, links)
  if (isFALSE(leads)) leads <- NULL
  made <- map_views(comparison$fits, links, function(views, i) {
    own <- seeds[match_links(seeds, links) == i, ]
    rows <- lapply(split(own, in_order(own$term)), term_rows, views, clusters)
    list(
      rows = do.call(rbind, rows), leads = if (!is_difference(comparison)) {
        measure_leads(leads, name_regions(links[i, ], fit), views, comparison)
      }
    )
  })
  measured <- do.call(rbind, lapply(made, `[[`, "leads"))
  rows <- do.call(rbind, c(list(effect_row()), lapply(made, `[[`, "rows")))
  list(level = level, rows = rows_by_region(rows, fit), leads = measured %||% leads)
}

#' A row of a contrast's findings, or none
#' @noRd
effect_row <- function(term = character(), ..., contrast = character(), sizes = NULL) {
  none <- function(name) interval_columns(list(estimate = 0, error = 0, df = 1), name)[0L, ]
  sizes <- sizes %||% cbind(none("strength"), none("effect"))
  strength <- lapply(sizes[1:3], pmax, 0)
  table <- do.call(findings_table, c(list(...), strength))
  cbind(term, table, contrast, mean_strength = strength$strength, sizes[4:6])
}

# A cluster that overlaps a known effect in time gets a row of its own only if its effect has a
# pointwise p-value below this, which allows for the search; and no more than these are tried in
# vain. An effect that follows another within this share of the trial is more of the same.
further_effects <- c(p_value = 1e-3, tries = 2, pause = 0.1)

# Coefficients can change while the strength does not, and the search would then place an effect at
# mere noise. So above this pointwise p-value, such a row keeps its cluster's place.
placed_level <- 0.01

#' The rows of one term and link, from its clusters, the best first
#' @noRd
term_rows <- function(seeds, views, clusters) {
  rows <- effect_row()
  tries <- 0L
  for (i in seq_len(nrow(seeds))) {
    beside <- rows[rows$start <= seeds$end[i] & rows$end >= seeds$start[i], ]
    if (nrow(beside) > 0L && tries >= further_effects[["tries"]]) next
    own <- seed_rows(seeds[i, ], beside, views, clusters)
    again <- vapply(seq_len(nrow(own)), function(k) {
      any(overlaps(own[k, ], rows, sqrt(2)) & sign(rows$effect) %in% sign(own$effect[k]))
    }, TRUE)
    tries <- tries + all(again)
    rows <- rbind(rows, own[!again, ])
  }
  rows
}

#' Whether each of some rows has times and frequencies in common with one
#' @param ratio Number: frequencies that differ by no more count as the same.
#' @noRd
overlaps <- function(row, rows, ratio = 1) {
  apart <- rows$start > row$end | rows$end < row$start |
    rows$low_hz > row$high_hz * ratio | rows$high_hz * ratio < row$low_hz
  !apart %in% TRUE
}

#' The rows of one cluster
#' @param beside The rows so far that share its times. Beside them, only a clear effect counts.
#' @noRd
seed_rows <- function(seed, beside, views, clusters) {
  comparison <- clusters$compared
  fit <- comparison$fits[[1L]]
  time <- predicted_times(fit)
  term <- comparison$terms[[seed$term]]
  contrast <- match(seed[["contrast"]] %||% "", colnames(term$weights), nomatch = 1L)
  cells <- weighted_cells(comparison$rows, term, term$weights[, contrast])
  hz <- frequency_search(fit)$hz
  band <- unname(clusters[["limits"]][as.character(seed$band), ])
  start <- list(
    times = c(which.min(abs(time - seed$start)), which.min(abs(time - seed$end))),
    sign = if (comparison$signed) sign(seed$effect) else 0,
    free = free_frequencies(hz, band, beside)
  )
  level <- if (comparison$signed) 1 else placed_level
  effects <- if (any(start$free)) {
    if (nrow(beside) > 0L) level <- further_effects[["p_value"]]
    cluster_effects(views, cells, fit, start, comparison$baseline, level)
  }
  if (length(effects) == 0L && nrow(beside) == 0L) {
    effects <- list(list(times = start$times, hz = c(NA, band %||% range(hz))))
  }
  do.call(rbind, c(list(effect_row()), lapply(effects, function(found) {
    effect <- box_effects(views, cells, fit, found_box(found), comparison$baseline)
    strength <- if (is_difference(comparison)) {
      box_effects(views, mean_cells(comparison$rows, term), fit, found_box(found))
    }
    effect_row(
      seed$term,
      from = seed$from, to = seed$to, start = time[found$times[1L]], end = time[found$times[2L]],
      peak_hz = found$hz[1L], low_hz = found$hz[2L], high_hz = found$hz[3L], p_value = seed$p_value,
      contrast = colnames(term$weights)[contrast], sizes = cbind(
        interval_columns(strength %||% effect, "strength"), interval_columns(effect, "effect")
      )
    )
  })))
}

#' The box of a result of `locate_effect()`, which is at least a quarter octave wide
#' @noRd
found_box <- function(found) {
  margin <- max(0.25 - log2(found$hz[3L] / found$hz[2L]), 0) / 2
  t(c(found$times, found$hz[2:3] * 2^c(-margin, margin)))
}

#' The effects in a cluster, each as from `locate_effect()`
#'
#' An effect ends where it falls to half. Where its cluster goes on from there, and clearly holds
#' more, that is the same effect at another size or, after a pause, another.
#' @param level Number: the pointwise p-value that the first must reach, or there is none.
#' @noRd
cluster_effects <- function(views, cells, fit, seed, baseline, level) {
  is_clear <- function(found, level = further_effects[["p_value"]]) {
    effect <- box_effects(views, cells, fit, found_box(found), baseline)
    p_value <- 2 * stats::pt(-found$sign * effect$estimate / effect$error, effect$df)
    isTRUE(p_value < level)
  }
  effects <- list(locate_effect(views, cells, fit, seed, baseline))
  first <- effects[[1L]]
  if (level < 1 && !is_clear(first, level)) {
    return(list())
  }
  pause <- max(further_effects[["pause"]] * length(predicted_times(fit)), least_box_samples)
  rests <- list(c(seed$times[1L], first$times[1L] - 1), c(first$times[2L] + 1, seed$times[2L]))
  for (rest in rests) {
    if (diff(rest) < pause || !is_clear(replace(first, "times", list(rest)))) next
    own <- replace_fields(seed, times = rest, sign = first$sign, confined = TRUE)
    more <- locate_effect(views, cells, fit, own, baseline)
    if (max(more$times[1L] - first$times[2L], first$times[1L] - more$times[2L]) > pause) {
      effects <- c(effects, list(more))
    } else {
      effects[[1L]]$times <- range(effects[[1L]]$times, more$times)
    }
  }
  effects
}

#' Which frequencies lie in a named band, if there is one, and over half an octave from known rows
#' @noRd
free_frequencies <- function(hz, band, known) {
  free <- seq_along(hz) %in% frequencies_in_bands(hz, t((band %||% NA) * 2^(c(-1, 1) / 4)))
  for (i in seq_len(nrow(known))) {
    free <- free & (hz < known$low_hz[i] / sqrt(2) | hz > known$high_hz[i] * sqrt(2))
  }
  free
}

#' Name rows by region, and keep the best of those whose components show the same effect
#' @noRd
rows_by_region <- function(rows, fit) {
  if (is.null(fit$epochs[["regions"]])) {
    return(rows)
  }
  rows <- name_regions(rows[order(rows$p_value, -abs(rows$effect)), ], fit)
  key <- paste(match_links(rows, rows), rows$effect < 0)
  joined <- join_clusters(key, rows$start, rows$end, rows$low_hz, rows$high_hz, chain = FALSE)
  rows[vapply(joined, min, 0L), ]
}

#' The table of a lead test of some links, over all the trials or subjects of a comparison
#'
#' It runs only where a link has a finding, and adds none elsewhere. So it takes no share of the
#' level from the test of bands. It has a seed of its own, since `findings()` may run it later.
#' @return `NULL` if no lead can be told, as from a repeated stimulus.
#' @noRd
compared_leads <- function(comparison, links) {
  fits <- comparison$fits
  options <- c(comparison$options, family = "all")
  if (!is.list(options$bands)) options["bands"] <- list(NULL)
  if (min(vapply(fits, trial_count, 0L)) < 2L) {
    return(NULL)
  }
  suppressWarnings(classes = "msgranger_warning_permutations", with_own_seed(1L, {
    if (is_group(comparison)) {
      subject <- comparison$rows$subject[match(seq_along(fits), comparison$rows$fit)]
      pooled_leads(fits, subject, links, options)$table
    } else {
      options$max_permutations <- options$n_permutations
      run_engine(fits[[1L]], locate_links(fits[[1L]], links), options, "leads")$leads$table
    }
  }))
}

#' A link's rows of a lead test's table, with their strengths; or `NULL` if there was no test
#' @noRd
measure_leads <- function(leads, link, views, comparison) {
  if (is.null(leads)) {
    return(NULL)
  }
  fit <- comparison$fits[[1L]]
  time <- predicted_times(fit)
  leads <- leads[!is.na(match_links(leads, link)), ]
  nearest <- function(at, end) pmax(findInterval(ifelse(is.na(at), end, at), time), 1L)
  boxes <- cbind(
    nearest(leads$start, -Inf), nearest(leads$end, Inf), leads$low_hz / 2^(1 / 8),
    leads$high_hz * 2^(1 / 8)
  )
  cells <- mean_cells(comparison$rows, comparison$terms[[1L]])
  sizes <- if (nrow(leads) > 0L) box_effects(views, cells, fit, boxes)
  leads$start <- time[boxes[, 1L]]
  leads$end <- time[boxes[, 2L]]
  cbind(leads, interval_columns(sizes %||% list(estimate = numeric(), df = 1), "strength"))
}

# A lead speaks for a row if it has this share of the row's times, and of its octaves or its peak.
led_share <- c(times = 0.5, octaves = 0.5)

#' Give rows their verdicts. In one group, a lead that is only a small part of a row gets its own.
#' @param leads The table of a lead test, or `NULL`.
#' @param difference Flag: whether the rows are of differences.
#' @noRd
judge_direction <- function(rows, leads, level, fit, difference) {
  rows$verdict <- rep("predicts", nrow(rows))
  if (is.null(leads)) {
    return(rows)
  }
  leads <- leads[order(leads$p_value), ]
  own <- vapply(seq_len(nrow(rows)), function(i) {
    which(speaks_for(leads, rows[i, ], difference, time_step(fit)))[1L]
  }, 0L)
  rows$p_lead <- pmin(leads$p_value[own], 1, na.rm = TRUE)
  if (!difference) {
    alone <- vapply(seq_len(nrow(leads)), function(i) {
      near <- !is.na(match_links(rows, leads[i, ])) & overlaps(leads[i, ], rows)
      if (leads$p_value[i] > level || any(near & rows$p_lead <= level)) NA else which(near)[1L]
    }, 0L)
    rows <- rbind(rows, lead_rows(leads[!is.na(alone), ], rows[alone[!is.na(alone)], ]))
  }
  rows$leads <- rows$p_lead <= level
  rows$verdict[rows$leads] <- "leads"
  rows
}

speaks_for <- function(leads, row, difference, step) {
  shared <- function(low, high, from, to) pmin(high, to) - pmax(low, from)
  times <- shared(leads$start, leads$end, row$start, row$end) + step
  octaves <- shared(log2(leads$low_hz) - 0.25, log2(leads$high_hz) + 0.25, log2(row$low_hz),
                    log2(row$high_hz))
  peak <- abs(log2(pmin(pmax(row$peak_hz, leads$low_hz), leads$high_hz) / row$peak_hz)) <= 0.25
  # Mixing spreads a prediction far beyond a lead, and has its own peak.
  at_hz <- octaves >= led_share[["octaves"]] * log2(row$high_hz / row$low_hz) |
    (peak %in% TRUE & difference)
  !is.na(match_links(leads, row)) & at_hz &
    !(times < led_share[["times"]] * (row$end - row$start + step)) %in% TRUE
}

#' The rows of some measured leads, each within the row of a prediction
#' @noRd
lead_rows <- function(leads, within) {
  sizes <- c("strength", "strength_low", "strength_high")
  places <- c("start", "end", "peak_hz", "low_hz", "high_hz")
  within[places] <- leads[places]
  within[sizes] <- lapply(leads[sizes], pmax, 0)
  within[c("effect", "effect_low", "effect_high")] <- leads[sizes]
  within$p_lead <- leads$p_value
  within
}
