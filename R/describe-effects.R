# From clusters, of which one effect gives many, to effects with their times, Hz and strength.

# Channels whose innovations correlate by more than this may be mixed. Mixing that gives less
# predicts too little to be found from any usual number of trials.
mixed_correlation <- 0.05

#' @param observations Whole number: the samples in all trials.
#' @noRd
is_mixed <- function(correlation, observations) {
  abs(correlation) > max(mixed_correlation, 3 / sqrt(observations))
}

# A cluster whose p-value is below about this is beyond doubt at any usual level.
sure_p_value <- 0.002

#' Describe the effects that some clusters show
#' @param links The result of `locate_links()`.
#' @param found The result of `judged_clusters()`.
#' @param plan The result of `frequency_search()`, with `most`, as from `most_p_value()`; whether
#'   links are `predicted`; those that are `mapped` even without a cluster; the `correlation` of
#'   each of the `link_pairs()`, if known; and the flips for `onsets`, if they are wanted.
#' @return A list: the `rows`, with the columns of a `findings_table()` that no level changes, and
#'   with the numbers of the clusters, `prediction` and `lead`, that give their p-values; each
#'   row's `onsets`; and the `strength` and its `error` over time and Hz for the `mapped` links.
#' @noRd
describe_clusters <- function(fit, links, found, plan) {
  named <- name_regions(link_names(fit$channels, links), fit)
  pairs <- link_pairs(links)
  seeds <- cluster_seeds(found, links, named, plan, nrow(fit$epochs$data) * trial_count(fit))
  # A pair can describe only a prediction that is given no other channel.
  if (is_conditional(fit)) seeds$unmixed[] <- 0L
  # The links between two channels or regions are described together.
  group <- match_pairs_of(named, named)
  mapped <- if (plan$predicted) sort(union(plan$mapped, seeds$link[seeds$link > 0L]))
  # There is always a task, so that a table without rows still has its columns.
  tasks <- lapply(sort(unique(group[c(1L, seeds$beside, mapped)])), function(task) {
    own <- c(integer(), mapped[group[mapped] == task])
    c(seeds[group[seeds$beside] == task, ], list(mapped = own))
  })
  made <- with_runner("Describing", length(tasks), fit$control$threads, function(runner) {
    linked <- if (plan$predicted) linked_problem(fit, links) else list()
    by_pair <- any(seeds$lead | seeds$unmixed > 0L)
    paired <- if (by_pair) paired_problem(fit, pairs, plan$skip) else list()
    core_describe(linked, paired, plan, tasks, runner)
  })
  joined <- function(field) do.call(c, lapply(made, `[[`, field))
  rows <- number_rows(made, tasks)
  own <- ifelse(is.na(rows$lead), rows$prediction, rows$lead)
  rows$link <- found$link[own]
  rows$mixed <- seeds$mixed[match(own, seeds$id)] | if (is.null(plan$correlation)) NA else FALSE
  time <- sample_times(fit$epochs)
  time <- pmax(time, time[plan$skip + 1L])
  onsets <- lapply(joined("onsets"), function(steps) {
    cbind(time = time[steps[, "time"]], p_value = steps[, "p_value"])
  })
  in_order <- order(unlist(lapply(tasks, `[[`, "mapped")) %||% integer())
  kept <- order(link_directions(named)[rows$link], rows$start, rows$top, na.last = NA)
  rows$replaces <- match(rows$replaces, kept, nomatch = 0L)
  list(
    rows = in_user_units(renumber(rows[kept, ]), named, time, plan), onsets = onsets[kept],
    mapped = mapped,
    strength = joined("strength")[in_order], error = joined("error")[in_order]
  )
}

#' The clusters that could count at some level, from the best on, as the core takes them
#' @param observations Whole number: the samples in all trials.
#' @noRd
cluster_seeds <- function(found, links, named, plan, observations) {
  found$id <- seq_len(nrow(found))
  seeds <- found[found$p_value <= plan$most, ]
  seeds <- seeds[order(seeds$p_value, -seeds$merit), ]
  pairs <- link_pairs(links)
  # A lead in a direction that was not asked for is still known, so that it accounts for its flanks.
  asked <- match_links(pairs, links)[pmax(seeds$pair, 1L)]
  seeds$beside <- ifelse(is.na(seeds$link), asked, seeds$link)
  seeds$direction <- link_directions(named)[seeds$beside] * ifelse(is.na(seeds$link), -1L, 1L)
  seeds$link <- ifelse(is.na(seeds$link) | !plan$predicted, 0L, seeds$link)
  seeds$lead <- seeds$pair > 0L
  seeds$reversed <- seeds$effect < 0
  seeds$sure <- seeds$merit > log(tail_share / sure_p_value)
  correlation <- plan[["correlation"]] %||% numeric(nrow(pairs))
  pair <- match_pairs_of(links, pairs)[seeds$beside]
  seeds$mixed <- is_mixed(correlation[pair], observations)
  # Each pair has two views, one for either order of its channels.
  in_order <- 2L * pair - (links$from[seeds$beside] == pairs$from[pair])
  seeds$unmixed <- seeds$mixed * in_order
  seeds
}

#' The rows of all tasks in one data frame, with clusters and rows numbered over all of them
#' @noRd
number_rows <- function(made, tasks) {
  before <- cumsum(c(0L, vapply(made, function(one) nrow(one$rows), 0L)))
  rows <- lapply(seq_along(made), function(i) {
    own <- made[[i]]$rows
    own[, c("prediction", "lead")] <- c(NA, tasks[[i]]$id)[own[, c("prediction", "lead")] + 1L]
    own[, "replaces"] <- ifelse(own[, "replaces"] > 0, own[, "replaces"] + before[i], 0)
    own
  })
  rows <- do.call(rbind, rows)
  rows[is.nan(rows)] <- NA
  as.data.frame(rows)
}

#' @param time Numbers: the time that each sample is shown at.
#' @noRd
in_user_units <- function(rows, named, time, plan) {
  in_hz <- function(place) plan$hz[1L] * 2^((place - 1) / 4)
  margin <- stats::qt(0.975, rows$df) * rows$error
  table <- findings_table(
    from = named$from[rows$link], to = named$to[rows$link], start = time[rows$start],
    end = time[rows$end], peak_hz = in_hz(rows$peak), low_hz = in_hz(rows$low),
    high_hz = in_hz(rows$high), delay = rows$delay * plan$frequencies[1L] / plan$hz[1L],
    strength = pmax(rows$strength, 0), strength_low = pmax(rows$strength - margin, 0),
    strength_high = pmax(rows$strength + margin, 0), sign = rows$sign, mixed = rows$mixed
  )
  cbind(
    table, rows[c("link", "prediction", "lead", "replaces", "firm")],
    first = rows$start, last = rows$end, top_hz = in_hz(rows$top), of_lead = !is.na(rows$lead)
  )
}

#' Give the `rows` of `describe_clusters()` the p-values of their clusters
#' @param led Flag: whether leads were tested.
#' @noRd
with_p_values <- function(rows, found, led) {
  rows$p_value <- found$p_value[rows$prediction]
  # A prediction has the p-values of the lead that would take its place.
  own <- replace(seq_len(nrow(rows)), rows$replaces, which(rows$replaces > 0))
  lead <- rows$lead[own]
  none <- rep(if (led) 1 else NA_real_, nrow(rows))
  # Behind a significant prediction a lead adds no finding, so it need not share the level with it.
  p_value <- function(column, lead) {
    behind <- if (led) pmax(found[[paste0("alone.", column)]][lead], rows$p_value) else NA
    pmin(none, found[[column]][lead], behind, na.rm = TRUE)
  }
  rows$p_lag <- p_value("p_first", lead)
  rows$p_lead <- p_value("p_value", replace(lead, !rows$firm[own], NA))
  rows
}

#' The effects that a result keeps, as `judge_effects()` takes them
#' @param rows The result of `with_p_values()`.
#' @param most Number: the highest level that they serve.
#' @param resamples As for `is_undecided()`.
#' @noRd
new_effects <- function(fit, rows, onsets, most, resamples) {
  rows <- rows[c(names(findings_table()), "of_lead", "replaces")]
  list(
    rows = blank_times(rows, is_resting(fit$epochs)), onsets = onsets, most = most,
    resamples = resamples, others = length(unique(region_of(fit$epochs))) > 2L,
    conditional = is_conditional(fit)
  )
}

#' What was searched, and the strength everywhere in it
#' @param described The result of `describe_clusters()`.
#' @noRd
strength_map <- function(fit, links, described, plan) {
  rate <- fit$epochs$sampling_rate
  time <- predicted_times(fit)
  first <- seq(1L, length(time), plan$step)
  named <- name_regions(link_names(fit$channels, links), fit)
  direction <- link_directions(named)[described$mapped]
  size <- c(length(first), length(plan$hz), length(unique(direction)))
  strength <- error <- array(NA_real_, size)
  # Between regions, a cell is that of the components with the strongest link there.
  for (i in seq_along(direction)) {
    slice <- match(direction[i], unique(direction))
    cells <- (slice - 1L) * prod(size[1:2]) + seq_len(prod(size[1:2]))
    nats <- pmax(described$strength[[i]], 0)
    better <- !is.na(nats) & !(nats <= strength[cells]) %in% TRUE
    strength[cells[better]] <- nats[better]
    error[cells[better]] <- described$error[[i]][better]
  }
  slices <- match(seq_len(nrow(unique(named))), unique(direction))
  c(
    list(
      strength = strength, error = error,
      time_edges = c(time[first], max(time) + 1 / rate) - 0.5 / rate, hz = plan$hz,
      tested_hz = plan$hz[plan$tested], max_delay = plan$reach / rate, steady = plan$steady
    ),
    if (length(plan$mapped) == 0L) list(slices = slices, all_tested = TRUE)
  )
}
