# The sparse mode: each target's equation has a path only for the sources that a screen has chosen.

#' Give each part of a sparse model the sources that predict its target
#' @param parts The result of `model_parts()`.
#' @noRd
screen_parts <- function(setup, problem, parts, most = most_parents(parts[[1L]]$order)) {
  # An absent link gets through for about every second target, and the fit shrinks it to nothing.
  level <- min(0.05, 0.25 / length(parts))
  parents <- with_runner("Screening", length(parts), setup$control$threads, function(runner) {
    core_screen_links(problem, parts[[1L]], level, most, runner)
  })
  with_parents <- function(part, own) replace_fields(part, sources = sort(c(part$targets, own)))
  Map(with_parents, parts, parents)
}

#' The setup on which a sparse model's order is searched
#'
#' One order serves all equations, so a few of them, with their clearest sources, can choose it.
#' @param limits The largest order.
#' @noRd
sample_equations <- function(setup, problem, limits) {
  order <- if (length(limits) > 1L) pmin(limits, 2L) else limits
  parts <- screen_parts(setup, problem, model_parts(setup, order), 2L)
  chosen <- spread_over(length(parts), 8L)
  replace_fields(setup, equations = lapply(parts[chosen], `[`, c("targets", "sources")))
}

#' Lower the default limits of a search until the constant model of all channels has enough data
#' @noRd
affordable_limits <- function(limits, setup) {
  size <- dim(setup$epochs$data)
  terms <- (size[1L] - order_reach(limits)) * max(size[3L] - 1L, 1L) / (3 * size[2L])
  while (sum(limits) > terms && any(limits > 1L)) {
    largest <- length(limits) + 1L - which.max(rev(limits))
    limits[largest] <- limits[largest] - 1L
  }
  limits
}

#' Facts on what a sparse fit left out, and on channels that depend on each other
#' @noRd
sparse_facts <- function(fit) {
  if (!is_sparse(fit)) {
    return(NULL)
  }
  d <- length(fit$channels)
  parents <- lengths(lapply(fit$parts, `[[`, "sources")) - 1L
  full <- sum(parents == most_parents(fit$order) & parents < d - 1L)
  c(
    Mode = paste0(
      "sparse; ", sum(parents), " of ", d * (d - 1L), " links have coefficients, and any link is ",
      "tested given all other channels",
      if (full > 0L) {
        paste0(
          ". ", count_of(full, "channel"), " reached the limit of ", most_parents(fit$order),
          " sources, so coefficients and spectra may lack weaker links"
        )
      }
    ),
    Note = describe_absent(fit$absent)
  )
}
