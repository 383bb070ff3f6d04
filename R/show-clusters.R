# The result of every test of bands, and its methods.

#' The result of a test of bands
#' @param scored List with the core's evidence for each link.
#' @param links Data frame of channel names, `from` and `to`. In a regression, a link has a row for
#'   each `term`.
#' @param time Numeric vector: the times of the statistic, in seconds.
#' @param plan The result of `test_plan()`. `time_scales` is `NA` where the fit set the smoothing.
#' @param facts Named character vector: what was tested and how, beginning with `Test`.
#' @param family Whole numbers: that of each row of `links`.
#' @noRd
new_clusters <- function(scored, links, time, plan, facts,
                         family = link_families(links, plan$family)) {
  bands <- rownames(plan$bands)
  evidence <- pool_evidence(scored, family)
  found <- evidence$clusters
  link <- found$unit
  pairs <- unique(links[c("from", "to")])
  stretch <- plan$stretch[found$band] %||% 1
  columns <- list(
    from = links$from[link], to = links$to[link], band = factor(bands[found$band], bands),
    start = time[found$start], end = time[found$end], mass = found$mass,
    p_value = adjust_clusters(list(evidence))[[1L]]$p_value,
    time_scale = plan$time_scales[found$scale] * stretch * block_size(plan) / plan$sampling_rate
  )
  if (!is.null(links[["term"]])) columns <- c(list(term = links$term[link]), columns)
  statistic <- array(
    unlist(lapply(scored, `[[`, "statistic")), c(length(time), length(bands), nrow(links)),
    list(time = NULL, band = bands, link = NULL)
  )
  statistic[statistic == 0] <- NA
  clusters <- new_object(
    list(
      table = list2DF(lapply(columns, `[`, order(link, found$band, found$start))),
      statistic = statistic, links = links, time = time, bands = bands, all_bands = plan$all_bands,
      sampling_rate = plan$sampling_rate, level = plan$level, family = plan$family,
      n_permutations = resample_count(evidence),
      facts = c(facts, Family = describe_family(plan, nrow(pairs), nrow(links) / nrow(pairs)))
    ),
    "clusters"
  )
  clusters$limits <- plan$limits
  # With fewer resamples than were asked for, all that exist were used.
  if (clusters$n_permutations >= plan$n_permutations) clusters$resamples <- clusters$n_permutations
  clusters$resting <- plan$resting
  note_few_permutations(clusters)
}

#' The bands of a plan or of a cluster test, with the edges of named ones
#' @noRd
describe_bands <- function(x) {
  labels <- rownames(x$bands) %||% x$bands
  if (!is.null(x[["limits"]])) {
    edges <- apply(x$limits, 1L, describe_hz)
    labels <- ifelse(labels == edges, labels, paste(labels, "at", edges))
  }
  count <- if (length(labels) > 1L) paste(length(labels), "bands") else "one band"
  paste0(count, " (", toString(labels), ")")
}

describe_family <- function(plan, n_links, n_terms = 1L) {
  covered <- c(
    if (!isTRUE(plan$resting)) "all times",
    if (length(plan$time_scales) > 1L) count_of(length(plan$time_scales), "time scale"),
    describe_bands(plan), if (n_terms > 1L) count_of(n_terms, "term"),
    if (plan$family == "all") count_of(n_links, "direction")
  )
  paste0(
    "p-values are corrected over ", toString(covered[-length(covered)]),
    if (length(covered) > 1L) " and ", covered[length(covered)],
    if (plan$family != "all" && n_links > 1L) paste0(", but NOT over the ", n_links, " directions")
  )
}

note_few_permutations <- function(clusters) {
  smallest <- 1 / clusters$n_permutations
  if (smallest > clusters$level / 2) {
    clusters$facts[["Caution"]] <- paste0(
      "with only ", count_of(clusters$n_permutations, "distinct permutation"), " no p-value can ",
      "be below ", short_number(smallest, 3L), ", so at level ", clusters$level, " the test has ",
      if (smallest > clusters$level) "no" else "little", " power"
    )
    warn(
      "permutations", "Too few permutations: ", clusters$facts[["Caution"]], ". Raise ",
      "`n_permutations` if you set it, or use more trials or subjects."
    )
  }
  clusters
}

check_clusters <- function(x, name = deparse1(substitute(x))) {
  check_object(x, "clusters", "cluster_test()", name)
}

significant_clusters <- function(x) x$table[x$table$p_value <= x$level, , drop = FALSE]

#' @rdname cluster_test
#' @export
as.data.frame.msgranger_clusters <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  check_clusters(x)$table
}

#' @rdname cluster_test
#' @export
summary.msgranger_clusters <- function(object, ...) {
  new_summary(cluster_facts(check_clusters(object)), significant_clusters(object))
}

cluster_facts <- function(x) {
  c(x$facts, Result = paste(
    count_of(nrow(significant_clusters(x)), "cluster"), "significant at level", x$level
  ))
}

#' Whether clusters come from a test of a difference or of a group, not from `cluster_test()`
#' @noRd
has_effects <- function(clusters) "effect" %in% names(clusters$table)

#' The edges of a test's or a plan's bands, in Hz: a row for each, which is `NA` for "overall"
#' @noRd
band_limits <- function(clusters) {
  labels <- rownames(clusters$bands) %||% clusters$bands
  clusters[["limits"]] %||% t(vapply(strsplit(labels, "-| Hz"), function(parts) {
    if (length(parts) == 2L) as.numeric(parts) else c(NA_real_, NA_real_)
  }, numeric(2L)))
}
