# How the search compares candidates. A candidate has an `order`, its `parts`, and once it has run
# its `free_energy`, an estimate of the nats `remaining` to gain, and whether it has `converged`.

# Candidates within this many nats of the best are too close to tell apart by a shortcut.
near_best <- 6

#' The functions that fit and compare the candidates of one search
#' @param skip Whole number: the samples that no candidate predicts.
#' @param search String: `"fast"` or `"full"`.
#' @noRd
candidate_fitter <- function(setup, problem, skip, search) {
  # Candidates need only be told apart; the best is then fitted to the full tolerance.
  control <- setup$control
  control$tolerance <- max(control$tolerance, 0.1)
  advance <- function(candidates, passes) {
    control$max_iterations <- min(passes, control$max_iterations)
    advance_candidates(candidates, setup, problem, control)
  }
  converge <- function(candidates) advance_candidates(candidates, setup, problem, setup$control)
  finish <- function(candidate) {
    if (search == "full" || isTRUE(candidate$refitted)) {
      return(candidate)
    }
    candidate$converged <- FALSE
    converge(list(candidate))[[1L]]
  }

  compare <- function(candidates, tried) {
    if (search == "fast") {
      candidates <- refit_near_best(prune_candidates(candidates, advance), converge)
    } else {
      fresh <- vapply(candidates, function(candidate) is.null(candidate$free_energy), TRUE)
      candidates[fresh] <- converge(candidates[fresh])
    }
    best <- which.max(vapply(candidates, `[[`, 0, "free_energy"))
    list(
      best = candidates[[best]], tried = tried, chosen = seq_along(candidates) == best,
      scores = lapply(candidates, `[`, c("order", "free_energy", "converged"))
    )
  }

  # `varied` is the position in which the `orders` differ; `best` is the best candidate so far.
  step <- function(orders, varied, best) {
    candidates <- lapply(orders, function(order) {
      if (identical(order, best$order)) {
        return(best)
      }
      parts <- model_parts(setup, order, skip)
      if (search == "fast" && !is.null(best)) parts <- Map(warm_start, parts, best$parts)
      list(order = order, parts = parts, converged = FALSE)
    })
    compare(candidates, vapply(orders, `[`, 0L, varied))
  }
  list(step = step, compare = compare, finish = finish)
}

#' Go on fitting each candidate that has not converged
#' @noRd
advance_candidates <- function(candidates, setup, problem, control) {
  open <- which(!vapply(candidates, `[[`, TRUE, "converged"))
  if (length(open) == 0L) {
    return(candidates)
  }
  parts <- lapply(candidates[open], `[[`, "parts")
  owner <- rep(seq_along(open), lengths(parts))
  # The largest go first, so that no thread is left with one of them at the end.
  fitted <- rev(fit_parts(setup, problem, rev(do.call(c, parts)), control, "Searching"))
  candidates[open] <- lapply(seq_along(open), function(i) {
    parts <- fitted[owner == i]
    list(
      order = parts[[1L]]$order, parts = parts, free_energy = parts_bound(parts),
      remaining = sum(vapply(parts, `[[`, 0, "remaining")), converged = parts_converged(parts),
      refitted = candidates[[open[i]]]$refitted
    )
  })
  candidates
}

#' Fit candidates in ever longer rounds, dropping those that cannot reach the best
#'
#' A round ends for all before any is dropped, so the result does not depend on the threads.
#' @noRd
prune_candidates <- function(candidates, advance) {
  kept <- rep(TRUE, length(candidates))
  for (passes in c(1, 3, 6, Inf)) {
    candidates[kept] <- advance(candidates[kept], passes)
    energy <- vapply(candidates, `[[`, 0, "free_energy")
    # The optimiser's estimate of the gain to come is seldom short by more than this.
    attainable <- energy + 4 * vapply(candidates, `[[`, 0, "remaining") + near_best
    kept <- kept & attainable >= max(energy)
    if (sum(kept) <= 1L) break
  }
  candidates
}

#' Fit the candidates near the best again, from the usual start
#'
#' On real data a warm start can end at another optimum, some nats from the full search's.
#' @noRd
refit_near_best <- function(candidates, converge) {
  energy <- vapply(candidates, `[[`, 0, "free_energy")
  close <- energy >= max(energy) - near_best
  if (sum(close) == 1L) {
    return(candidates)
  }
  again <- close & vapply(candidates, function(candidate) is.null(candidate$refitted), TRUE)
  candidates[again] <- converge(lapply(candidates[again], function(candidate) {
    parts <- lapply(candidate$parts, `[`, c("targets", "sources", "order", "skip"))
    list(parts = parts, converged = FALSE, refitted = TRUE)
  }))
  candidates
}

#' Start a part from another's posterior, term by term
#' @noRd
warm_start <- function(part, fitted) {
  factors <- fitted$factors
  keys <- function(part) do.call(paste, regressor_table(part)[c("target", "source", "term")])
  known <- match(keys(part), keys(fitted))
  carry <- function(values) replace(values[known], is.na(known), stats::median(values))
  factors$transition_mean <- carry(factors$transition_mean)
  factors$transition_variance <- carry(factors$transition_variance)
  c(part, list(factors = factors))
}
