# A *comparison* is what a contrast, a group test or a study sets against each other: fits, whose
# subjects they are, and for each term a side and a weight for every trial. Any effect is a weighted
# sum of the strengths in *cells*, which are sets of one fit's trials.

#' Make a comparison, as yet without terms
#' @param fits List of fits with one time axis and order.
#' @param subject Strings: whose each fit is.
#' @param links Data frame of channel names, `from` and `to`.
#' @param rows Data frame: the `fit` and the `trial` of each trial that is used.
#' @param baseline Two whole numbers: the first and last predicted sample of a window whose strength
#'   is subtracted; or `NULL`.
#' @noRd
new_comparison <- function(fits, subject, links, rows = trial_rows(fits), baseline = NULL) {
  rows$subject <- subject[rows$fit]
  list(fits = lapply(fits, drop_problem), links = links, rows = rows, baseline = baseline)
}

trial_rows <- function(fits) {
  counts <- vapply(unname(fits), trial_count, 0L)
  data.frame(fit = rep(seq_along(fits), counts), trial = sequence(counts))
}

is_group <- function(comparison) length(unique(comparison$rows$subject)) > 1L

#' The weights of a mean over some rows, in which each subject, and each of their fits, counts once
#' @param used Flags.
#' @noRd
mean_weights <- function(rows, used = rep(TRUE, nrow(rows))) {
  weights <- as.numeric(used)
  for (owner in list(rows$fit, rows$subject, integer(nrow(rows)))) {
    weights <- gaps_to_zero(weights / stats::ave(weights, owner, FUN = sum))
  }
  weights
}

#' A term that compares the means of some sides, each minus every later one
#' @param side Factor over the rows; `NA` leaves a row out.
#' @return A list: the `side`; `weights`, with a row for each row and a named column for each
#'   contrast; and the `columns` of a design that describes the rows' means.
#' @noRd
side_term <- function(rows, side = factor(character(nrow(rows)))) {
  member <- gaps_to_zero(outer(as.integer(side), seq_len(nlevels(side)), `==`) + 0)
  weights <- apply(member > 0, 2L, mean_weights, rows = rows, simplify = FALSE)
  names(weights) <- levels(side)
  if (nlevels(side) > 1L) {
    pairs <- utils::combn(nlevels(side), 2L)
    weights <- stats::setNames(
      Map(`-`, weights[pairs[1L, ]], weights[pairs[2L, ]]),
      paste(levels(side)[pairs[1L, ]], "minus", levels(side)[pairs[2L, ]])
    )
  }
  list(side = side, weights = do.call(cbind, weights), columns = member)
}

#' A term of a formula, in the form of `side_term()`, with the `spread` of its first column
#' @param design The result of `formula_design()`.
#' @param weights Matrix that turns values of the design's rows into the term's contrasts.
#' @param place Whole numbers: the design's row for each of the comparison's `rows`.
#' @noRd
formula_term <- function(rows, design, label, weights, place = seq_len(nrow(rows))) {
  frame <- design$frame[place, term_variables(design, label), drop = FALSE]
  sides <- Map(function(values, name) {
    if (is.factor(values)) factor(values, rev(levels(values))) else halve(values, name, rows$fit)
  }, frame, names(frame))
  list(
    side = interaction(sides, sep = ", ", drop = TRUE, lex.order = TRUE),
    weights = weights[place, , drop = FALSE] / tabulate(place)[place],
    columns = design$matrix[place, , drop = FALSE],
    spread = stats::sd(design$matrix[, match(match(label, labels(design$terms)), design$assign)])
  )
}

#' A covariate's upper and lower half: within each fit if it varies there, and else over the fits
#' @noRd
halve <- function(values, name, fit) {
  values <- cbind(values)[, 1L]
  first <- !duplicated(fit)
  within <- any(values != values[first][match(fit, fit[first])], na.rm = TRUE)
  centre <- function(values) stats::median(values, na.rm = TRUE)
  middle <- if (within) stats::ave(values, fit, FUN = centre) else centre(values[first])
  high <- values > middle | (values == middle & values > mean(values, na.rm = TRUE))
  factor(high, c(TRUE, FALSE), paste(c("high", "low"), name))
}

# Trials are split by their weights only into cells of this many, since a smaller one is too noisy
# to resolve time. More bins than these would add next to nothing to a slope.
cell_limits <- c(trials = 15, bins = 4)

#' The cells that estimate one weighted sum over trials
#'
#' A strength belongs to a set of trials, so trials of about the same weight are measured together.
#' @param term The result of `side_term()` or `formula_term()`.
#' @param weights Numbers, one for each row.
#' @return A list with each cell's `fit`, `subject`, `trials`, `weight` and row of `columns`.
#' @noRd
weighted_cells <- function(rows, term, weights) {
  used <- which(abs(weights) > 1e-9 * max(abs(weights)))
  members <- split(used, list(rows$fit[used], term$side[used]), drop = TRUE)
  members <- unlist(recursive = FALSE, lapply(unname(members), function(own) {
    even <- diff(range(weights[own])) < 0.5 * abs(mean(weights[own]))
    most <- min(length(own) %/% cell_limits[["trials"]], cell_limits[["bins"]])
    bins <- if (even) 1 else max(most, 1)
    unname(split(own, ceiling(rank(weights[own], ties.method = "first") * bins / length(own))))
  }))
  first <- vapply(members, min, 0L)
  sums <- vapply(members, function(own) sum(weights[own]), 0)
  list(
    fit = rows$fit[first], subject = rows$subject[first],
    trials = lapply(members, function(own) rows$trial[own]),
    # Binning takes a share of the weights' spread, and would take as much off a slope.
    weight = sums * sum(weights^2) / sum(sums^2 / lengths(members)),
    columns = do.call(rbind, lapply(members, function(own) {
      colMeans(term$columns[own, , drop = FALSE])
    }))
  )
}

#' The cells of the mean over some rows
#' @noRd
mean_cells <- function(rows, term, used = rep(TRUE, nrow(rows))) {
  weighted_cells(rows, term, mean_weights(rows, used %in% TRUE))
}

#' The weighted sum of cells' measures, with its error
#'
#' In one subject the cells' own errors add up. Over subjects the error comes from how their parts
#' of the sum scatter about the design's fit (HC2, with Bell and McCaffrey's degrees of freedom).
#' For one group or for pairs that is Student's interval.
#' @param measured List of matrices with a row for each cell: `estimate`, `error` and `df`.
#' @return The same three, as vectors.
#' @noRd
combine_cells <- function(cells, measured) {
  parts <- cells$weight * measured$estimate
  if (length(unique(cells$subject)) == 1L) {
    return(sum_errors(colSums(parts), (cells$weight * measured$error)^2, measured$df))
  }
  sizes <- sqrt(rowsum(cells$weight^2, cells$subject))[, 1L]
  fitted <- svd(rowsum(cells$weight * trial_basis(cells$columns), cells$subject) / sizes, nv = 0L)
  # What a subject's weights catch of other terms by chance is not worth a degree of freedom.
  hat <- tcrossprod(fitted$u[, fitted$d > 0.2 * fitted$d[1L], drop = FALSE])
  left <- sizes / sqrt(pmax(1 - diag(hat), 1e-9)) * (diag(length(sizes)) - hat)
  squares <- tcrossprod(left)
  list(
    estimate = colSums(parts),
    error = sqrt(colSums((left %*% (rowsum(parts, cells$subject) / sizes))^2)),
    df = rep(max(sum(diag(squares))^2 / sum(squares^2), 1, na.rm = TRUE), ncol(parts))
  )
}

#' An estimate whose independent errors have the `variances` in each column, with Satterthwaite's df
#' @noRd
sum_errors <- function(estimate, variances, df) {
  total <- colSums(variances)
  list(estimate = estimate, error = sqrt(total), df = total^2 / colSums(variances^2 / df))
}

#' One measure of some cells minus another, whose error is independent of it
#' @noRd
measured_difference <- function(first, second) {
  stack <- function(field) rbind(c(first[[field]]), c(second[[field]]))
  difference <- sum_errors(c(first$estimate - second$estimate), stack("error")^2, stack("df"))
  lapply(difference, matrix, nrow(first$estimate))
}

#' An estimate and its interval, as three columns
#' @param combined The result of `combine_cells()`.
#' @param name String: that of the first column.
#' @noRd
interval_columns <- function(combined, name, level = 0.95) {
  margin <- stats::qt((1 + level) / 2, pmax(combined$df, 1, na.rm = TRUE)) * combined$error
  columns <- lapply(list(0, -margin, margin), function(shift) {
    values <- unname(combined$estimate + shift)
    replace(values, is.na(values), NA)
  })
  list2DF(stats::setNames(columns, paste0(name, c("", "_low", "_high"))))
}
