# One view of a recording's result, a contrast and a group test, for the steps towards a paper.

#' What an analysis found, and in which data
#' @return A list: the `result` of `msgranger()`, if it is one; the `test` that its `findings` are
#'   of; its `comparison` and `fits`; and flags for whether it is a `contrast` (or a group test), is
#'   of a `group`, and `searched` for its order.
#' @noRd
analysis_of <- function(x, name = deparse1(substitute(x))) {
  if (inherits(x, "msgranger_study")) {
    abort(
      "argument", "`", name, "` is a study, which has no conclusion about its group. Give the ",
      "result of group_test() on it, or one of its `$results`."
    )
  }
  result <- if (inherits(x, "msgranger_result")) check_result(x, name)
  if (is.null(result) && !inherits(x, "msgranger_clusters")) {
    abort_argument(name, "the result of msgranger(), of a contrast or of group_test()", x)
  }
  test <- result[["change"]] %||% unwrap(x, "clusters", name)
  comparison <- comparison_of(x)
  contrast <- is_compared(test)
  if (!contrast) comparison$terms <- list(mean = side_term(comparison$rows))
  list(
    result = result, test = test, findings = findings(x), comparison = comparison,
    fits = comparison$fits, contrast = contrast, group = is_group(comparison),
    searched = if (is.null(result)) asked_for_search(x) else !is.null(result[["selection"]])
  )
}

#' Whether the last of a test's calls to take an order left it to the search
#' @noRd
asked_for_search <- function(x) {
  orders <- unlist(lapply(calls_of(x), function(call) call$code[names(call$code) == "order"]))
  identical(unname(utils::tail(orders, 1L)), "NULL")
}

#' Each finding's first and last predicted sample in a fit, and its edges in Hz
#' @return A matrix for `measure_boxes()`. A row is `NA` if the fit does not reach the finding.
#' @noRd
effect_boxes <- function(table, fit) {
  time <- predicted_times(fit)
  hz <- coupling_band(fit, NULL)
  given <- function(values, otherwise) ifelse(is.na(values), otherwise, values)
  boxes <- vapply(seq_len(nrow(table)), function(i) {
    times <- box_samples(c(given(table$start[i], -Inf), given(table$end[i], Inf)), time)
    edges <- c(given(table$low_hz[i], hz[1L]), min(given(table$high_hz[i], Inf), hz[2L]))
    reached <- !anyNA(times) && max(edges[1L], table$peak_hz[i], na.rm = TRUE) <= hz[2L]
    if (reached) c(found_box(list(times = times, hz = c(NA, edges)))) else rep(NA_real_, 4L)
  }, numeric(4L))
  t(boxes)
}

#' The first and the last of some evenly spaced times within a window; `NA` if there are none
#' @noRd
box_samples <- function(window, time) {
  margin <- (time[2L] - time[1L]) / 2
  inside <- which(time > window[1L] - margin & time <= window[2L] + margin)
  if (length(inside) > 0L) range(inside) else c(NA, NA)
}

#' The link of each finding, by channel; for regions, that of their strongest components
#' @noRd
finding_links <- function(analysis) {
  comparison <- analysis$comparison
  fit <- analysis$fits[[1L]]
  links <- unique(rbind(comparison$links, reverse_links(comparison$links)))
  found <- analysis$findings[c("from", "to")]
  links <- links[!is.na(match_links(name_regions(links, fit), found)), ]
  links <- strongest_links(comparison, links)
  renumber(links[match_links(found, name_regions(links, fit)), ])
}

#' The term of a finding, with the weights of its `own` contrast
#' @param i Whole number: the finding's row.
#' @noRd
finding_term <- function(analysis, i) {
  table <- analysis$findings
  term <- analysis$comparison$terms[[table[["term"]][i] %||% 1L]]
  contrast <- match(table[["contrast"]][i] %||% "", colnames(term$weights), nomatch = 1L)
  c(term, list(own = term$weights[, contrast]))
}

#' Measure each finding at its own times and frequencies
#' @param links The result of `finding_links()`.
#' @param fits The analysis's fits, or others of the same trials.
#' @param subsets List of flags over the comparison's rows: the trials to measure in. One with the
#'   attribute `link` is only for the findings from that channel.
#' @return A list with a data frame for each subset: each finding's `estimate`, `error` and `df`.
#' @noRd
measure_findings <- function(analysis, links, fits = analysis$fits, subsets = list(TRUE)) {
  table <- analysis$findings
  rows <- analysis$comparison$rows
  boxes <- effect_boxes(table, fits[[1L]])
  baseline <- analysis$test[["baseline"]]
  if (!is.null(baseline)) baseline <- box_samples(baseline, predicted_times(fits[[1L]]))
  reached <- !is.na(boxes[, 1L]) & !anyNA(baseline)
  values <- array(NA_real_, c(nrow(table), 3L, length(subsets)))
  distinct <- unique(links[reached, ])
  map_views(fits, distinct, function(views, link) {
    for (i in which(reached & match_links(links, distinct) %in% link)) {
      term <- finding_term(analysis, i)
      for (k in seq_along(subsets)) {
        own <- subset_weights(rows, term, term$own, subsets[[k]])
        if (is.null(own) || !links$from[i] %in% (attr(subsets[[k]], "link") %||% links$from)) next
        cells <- weighted_cells(rows, term, own)
        effect <- box_effects(views, cells, fits[[1L]], boxes[i, , drop = FALSE], baseline)
        values[i, , k] <<- unlist(effect[c("estimate", "error", "df")])
      }
    }
  })
  lapply(seq_along(subsets), function(k) {
    data.frame(estimate = values[, 1L, k], error = values[, 2L, k], df = values[, 3L, k])
  })
}

#' The weights that estimate the same contrast from some of the rows, by least squares
#' @param used Flags.
#' @return `NULL` if those rows cannot tell it.
#' @noRd
subset_weights <- function(rows, term, weights, used) {
  if (all(used)) {
    return(weights)
  }
  # What each fit adds up to is kept, so that a contrast within subjects stays within them.
  owner <- if (all(rows$fit %in% rows$fit[used])) rows$fit else as.integer(in_order(rows$subject))
  sums <- rowsum(weights, owner)
  kept <- all(owner %in% owner[used]) || max(abs(sums)) < 1e-9 * sum(abs(weights))
  columns <- cbind(term$columns, if (kept) indicators(owner))
  columns <- columns / rep(pmax(sqrt(colSums(columns^2)), 1e-300), each = nrow(columns))
  shares <- mean_weights(rows, used)
  wanted <- crossprod(columns, weights)
  solved <- gaps_to_zero(qr.coef(qr(crossprod(columns, shares * columns)), wanted))
  own <- shares * columns %*% solved
  if (max(abs(crossprod(columns, own) - wanted)) <= 1e-6 * max(abs(wanted))) drop(own)
}

#' A short name for each finding
#' @noRd
finding_labels <- function(table, fit) {
  time <- predicted_times(fit)
  vapply(seq_len(nrow(table)), function(i) {
    row <- table[i, ]
    toString(c(
      paste(row$from, "to", row$to),
      if (!is.na(row$start)) {
        paste(paste(round_time(c(row$start, row$end), time), collapse = " to "), "s")
      },
      if (!is.na(row$low_hz)) paste0(round_hz(row$low_hz), "-", round_hz(row$high_hz), " Hz"),
      if (length(unique(table[["term"]])) > 1L) row$term
    ))
  }, "")
}

# More panels than these are too small to read.
most_finding_panels <- 12L

#' The panel of each of some findings, by their numbers
#' @noRd
finding_panels <- function(labels, numbers) {
  in_order(make.unique(sub(", ", "\n", labels, fixed = TRUE), " ")[numbers])
}
