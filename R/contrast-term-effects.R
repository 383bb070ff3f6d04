# The effects of a regression's terms: which contrasts describe them, and what they are worth.

#' The contrasts that describe a term, averaged over the other variables
#' @param design The result of `formula_design()`.
#' @return A list of matrices with a named row for each contrast, in the columns of the design's
#'   matrix: the `centres` between the points that are compared, and the `steps` between them.
#' @noRd
term_contrasts <- function(design, label) {
  variables <- term_variables(design, label)
  nested <- attr(design$terms, "factors")[variables, label] == 2L
  options <- Map(
    variable_contrasts, design$frame[variables], names(design$frame)[variables], nested,
    all_pairs = length(variables) == 1L
  )
  combinations <- function(lists) {
    grid <- as.matrix(expand.grid(lapply(unname(lists), seq_along)))
    lapply(seq_len(nrow(grid)), function(i) Map(`[[`, lists, grid[i, ]))
  }
  contrasts <- lapply(combinations(options), function(chosen) {
    corners <- combinations(lapply(chosen, `[[`, "ends"))
    points <- vapply(corners, function(corner) {
      frame <- design$frame
      for (name in names(corner)) frame[[name]] <- corner[[name]]$values
      colMeans(stats::model.matrix(design$terms, frame)) - design$means
    }, design$means)
    signs <- vapply(corners, function(corner) prod(vapply(corner, `[[`, 0, "sign")), 0)
    names <- vapply(chosen, `[[`, "", "name")
    list(
      name = if (length(names) > 1L) paste0("(", names, ")", collapse = " by ") else unname(names),
      centre = rowMeans(points), step = drop(points %*% signs)
    )
  })
  names(contrasts) <- vapply(contrasts, `[[`, "", "name")
  stack <- function(field) do.call(rbind, lapply(contrasts, `[[`, field))
  list(centres = stack("centre"), steps = stack("step"))
}

#' The ways to compare values of one variable, each with a `name` and its `ends`
#' @param nested Flag: whether the term has a slope or an effect within each level.
#' @param all_pairs Flag: whether a few levels are all compared, or only with the first.
#' @noRd
variable_contrasts <- function(values, name, nested, all_pairs) {
  between <- function(name, high, low) {
    list(name = name, ends = list(list(values = high, sign = 1), list(values = low, sign = -1)))
  }
  if (!is.factor(values)) {
    centre <- matrix(colMeans(as.matrix(values)), NROW(values), NCOL(values), byrow = TRUE)
    return(lapply(seq_len(ncol(centre)), function(i) {
      half <- (col(centre) == i) / 2
      between(paste0("per unit of ", name, if (ncol(centre) > 1L) i), centre + half, centre - half)
    }))
  }
  levels <- levels(values)
  at <- function(i) replace(values, TRUE, levels[i])
  if (nested) {
    return(lapply(seq_along(levels), function(i) {
      list(name = paste("in", levels[i]), ends = list(list(values = at(i), sign = 1)))
    }))
  }
  pairs <- utils::combn(length(levels), 2L, simplify = FALSE)
  if (!all_pairs || length(levels) > 6L) pairs <- pairs[seq_along(levels[-1L])]
  lapply(pairs, function(pair) {
    between(paste(levels[pair[2L]], "minus", levels[pair[1L]]), at(pair[2L]), at(pair[1L]))
  })
}

#' The result of a regression, not yet by region, from the clusters of each term within each link
#' @param fits,links,plan,test As for `run_test()`. Each of the test's `effects` is a matrix with a
#'   named column for each contrast. It also has each link's mean `strengths`, which are laid out as
#'   such a column, and `power`, as for `caution_power()`.
#' @noRd
run_regression <- function(fits, links, design, plan, test) {
  terms <- design$tested
  link <- rep(seq_len(nrow(links)), each = length(terms))
  slices <- bind_columns(list(term = rep(terms, nrow(links))), take_rows(links, link))
  test$courses <- test$effects
  test$effects <- test$strengths[link]
  clusters <- run_test(fits, slices, plan, test, resample_test(fits[[1L]], links, test))
  largest <- lapply(cluster_cells(clusters, which.min(plan$time_scales)), function(cells) {
    means <- colMeans(test$courses[[cells$link]][cells$rows, , drop = FALSE])
    means[which.max(abs(means))]
  })
  clusters$table[c("effect", "contrast", "mean_strength")] <- list(
    vapply(largest, unname, 0), vapply(largest, names, ""), clusters$table$effect
  )
  caution_power(clusters, test$power)
}

# The average coupling is taken to be there at the times at which its p-value is below this.
presence_level <- 1e-3
