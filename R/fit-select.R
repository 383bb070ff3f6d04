#' Choose the order by the free energy
#'
#' For the lag model, tries every order up to `max_order`, under the `lag_search_scale` of
#' [bss_priors()]. For the multiscale model, follows the paper: each scale's order in turn from zero
#' up, with one smooth term in every candidate; then the best number of scales; then the smooth's
#' order. Every candidate predicts the same samples, those after the longest lag that any of them
#' could use.
#'
#' With the default `max_order`, the search goes on where it reaches a limit: up to twice that
#' limit, but with no more terms in all than the limits allowed, and within a sixth of a trial. For
#' three or more channels, a multiscale model of up to six terms also gets those that least squares
#' shows to be needed, since a third channel's past would stand in for them as a false link.
#'
#' The fast search starts each candidate from the best model so far, and stops fitting those that
#' cannot catch up. The full search fits each one to convergence from the usual start, as the fast
#' one does only for a close call.
#'
#' @param x Epochs; for the methods, the result of `select_order()`.
#' @param model String: `"msbss"` or `"bss"`.
#' @param max_order Whole numbers: the largest order. For `"msbss"`, one for all scales or
#'   `c(p_1, ..., p_J, p_smooth)`. The default is 10 lags, or 5 terms a scale, lowered so that the
#'   lags take at most a sixth of a trial.
#' @param max_scales Whole number: the most scales of `"msbss"`. The default is what a vector
#'   `max_order` implies, or else 4, lowered in the same way.
#' @param ... Other arguments of [fit_bss()], such as `channels`, `priors` and `noise`.
#' @param mode As for [fit_bss()].
#' @param search String: `"fast"` or `"full"`.
#' @param object The result of `select_order()`.
#' @param row.names,optional Not used.
#' @return An object of class `msgranger_selection`, with `$order`, `$fit` (the best candidate, on
#'   the shared samples and with the priors that you gave; after a fast search of three channels or
#'   more, the usual fit of that order) and `$candidates`,
#'   which `as.data.frame()` also gives: the `step`, the
#'   order `tried` in it, the whole `order`, `free_energy`, `converged`, and whether it was `chosen`
#'   in its step. A candidate that was dropped has not converged, and its free energy is too low.
#'   There is a warning when a chosen order is the largest allowed, unless the trials are too short
#'   for a larger default.
#' @examples
#' select_order(simulate_example(n_trials = 8), max_order = 3, max_scales = 3)
#' @export
select_order <- function(x, model = c("msbss", "bss"), max_order = NULL, max_scales = NULL, ...,
                         mode = c("joint", "equation", "pairwise", "sparse"),
                         search = c("fast", "full")) {
  model <- check_choice(model, c("msbss", "bss"))
  search <- check_choice(search, c("fast", "full"))
  search_setup(new_setup(x, mode = mode, ...), model, max_order, max_scales, search)
}

search_setup <- function(setup, model, max_order, max_scales, search) {
  samples <- nrow(setup$epochs$data)
  limits <- search_limits(model, max_order, max_scales, samples)
  default <- is.null(max_order)
  affordable <- function(limits) {
    if (default && is_sparse(setup)) affordable_limits(limits, setup) else limits
  }
  selection <- search_within(setup, model, affordable(limits), search, default)
  # More lags leave fewer samples to predict, so all candidates are then fitted again.
  if (default && model == "bss" && selection$order == limits) {
    longer <- affordable(min(limit_extension * limits, longest_lag(samples)))
    if (longer > limits) {
      selection <- tryCatch(
        search_within(setup, model, longer, search, default),
        msgranger_error_memory = function(error) selection,
        msgranger_error_too_short = function(error) selection
      )
    }
  }
  limit <- describe_limit(selection)
  remedy <- "Try a higher `max_order`, if the trials are long enough for its lags."
  if (!is.null(limit)) warn("order_limit", "In the search, ", limit, ". ", remedy)
  selection
}

#' One search, whose candidates all predict the same samples
#' @param limits The result of `search_limits()`.
#' @param default Flag: whether those are the default, beyond which the search may go.
#' @noRd
search_within <- function(setup, model, limits, search, default) {
  largest <- model_parts(setup, limits)
  setup <- search_blocks(blocks_if_needed(setup, largest, max(limits) + 1L))
  check_memory(setup, largest, max(limits) + 1L, "max_order")
  setup <- settle_setup(setup)
  problem <- core_problem(setup)
  check_enough_data(setup, problem, largest, "max_order")
  announce_slow(setup, largest)

  # The paper's relative stopping rule leaves no sound estimate of what a fit has yet to gain.
  if (setup$control$method == "plain") search <- "full"
  searched <- problem
  if (model == "bss") searched$priors$transition_scale <- setup$priors$lag_search_scale
  sampled <- setup
  if (is_sparse(setup)) sampled <- sample_equations(setup, problem, limits)
  if (search == "fast") searched$block <- candidate_block(setup)
  fitter <- candidate_fitter(sampled, searched, order_reach(limits), search)
  steps <- if (model == "bss") search_lags(fitter, limits) else search_scales(fitter, limits)
  last_best <- function() steps[[length(steps)]]$best
  if (default && model == "msbss") {
    steps <- c(steps, steps_beyond(fitter, last_best(), limits))
    if (is_small_network(setup, last_best()$order)) {
      steps <- c(steps, steps_omitted(fitter, last_best(), limits, problem))
    }
  }
  best <- last_best()
  parts <- if (is_sparse(setup)) {
    fit_parts(setup, problem, screen_parts(setup, problem, model_parts(setup, best$order)))
  } else if (isTRUE(searched[["block"]] > block_size(setup))) {
    fit_parts(setup, problem, model_parts(setup, best$order))
  } else {
    best <- fitter$finish(best)
    # The search's own prior only ranks the candidates; the user's fit has the user's priors.
    same <- identical(searched$priors, problem$priors)
    if (same) best$parts else fit_parts(setup, problem, best$parts)
  }
  new_object(
    list(
      order = best$order, fit = new_fit(drop_problem(setup), problem, parts),
      candidates = candidate_table(steps, best), max_order = limits, search = search,
      open = if (default) open_positions(best$order, steps, nrow(setup$epochs$data))
    ),
    "selection"
  )
}

#' The fit of a selection, if it is the one that `fit_setup()` would make of its order
#' @noRd
selected_fit <- function(selection, setup) {
  fit <- selection$fit
  usual <- is_sparse(setup) || selection$search == "fast" && candidate_block(setup) > 1L
  if (usual && block_size(fit) == 1L) replace_fields(fit, problem = setup[["problem"]])
}

#' The largest order of the search, in the form of an order
#' @noRd
search_limits <- function(model, max_order, max_scales, n_samples) {
  lags <- longest_lag(n_samples)
  if (model == "bss") {
    max_order <- max_order %||% min(default_limits[["lags"]], lags)
    return(check_count(max_order, max = 1e3))
  }
  if (!is.null(max_order)) max_order <- check_count(max_order, min = 0L, max = 100L, size = NA)
  implied <- min(default_limits[["scales"]], floor(log2(lags)))
  if (length(max_order) > 1L) implied <- length(max_order) - 1L
  scales <- check_count(max_scales %||% implied, max = 16L, name = "max_scales")
  if (is.null(max_order)) {
    room <- terms_within(integer(scales + 1L), lags)
    return(as.integer(pmax(1, pmin(default_limits[["terms"]], room))))
  }
  if (length(max_order) == scales && scales > 1L) max_order <- c(max_order, 1L)
  if (!length(max_order) %in% c(1L, scales + 1L) || max_order[length(max_order)] == 0L) {
    abort_argument(
      "max_order", paste("one positive number, or", scales + 1L, "with a positive last one"),
      max_order
    )
  }
  rep_len(max_order, scales + 1L)
}

search_lags <- function(fitter, limit) list(lags = fitter$step(as.list(seq_len(limit)), 1L, NULL))

search_scales <- function(fitter, limits) {
  scales <- length(limits) - 1L
  steps <- list()
  best <- NULL
  for (j in seq_len(scales)) {
    orders <- lapply(0:limits[j], function(p) c(best$order[seq_len(j - 1L)], p, 1L))
    steps[[paste("scale", j)]] <- fitter$step(orders, j, best)
    best <- steps[[j]]$best
  }
  steps$scales <- fitter$compare(lapply(steps, `[[`, "best"), seq_len(scales))
  best <- steps$scales$best
  smooth <- length(best$order)
  orders <- lapply(seq_len(limits[scales + 1L]), function(p) replace(best$order, smooth, p))
  c(steps, list(smooth = fitter$step(orders, smooth, best)))
}

candidate_table <- function(steps, best) {
  candidates <- unlist(lapply(steps, `[[`, "scores"), recursive = FALSE, use.names = FALSE)
  # A candidate can be in several steps, and be fitted further in the later ones.
  orders <- vapply(c(candidates, list(best)), function(x) describe_order(x$order), "")
  latest <- c(candidates, list(best))[length(orders) + 1L - match(orders, rev(orders))]
  rows <- seq_along(candidates)
  list2DF(list(
    step = factor(rep(names(steps), lengths(lapply(steps, `[[`, "scores"))), names(steps)),
    tried = unlist(lapply(steps, `[[`, "tried"), use.names = FALSE),
    order = orders[rows],
    free_energy = vapply(latest[rows], `[[`, 0, "free_energy"),
    converged = vapply(latest[rows], `[[`, TRUE, "converged"),
    chosen = unlist(lapply(steps, `[[`, "chosen"), use.names = FALSE)
  ))
}

#' Say which chosen orders are the largest allowed, if any
#' @noRd
describe_limit <- function(selection) {
  order <- selection$order
  limits <- own_limits(selection$max_order, order)
  # The smooth cannot go below one term, so a limit of one is no choice.
  lowest <- c(rep(0L, length(order) - 1L), 1L)
  at_limit <- order >= limits & limits > lowest & (selection[["open"]] %||% TRUE)
  if (!any(at_limit)) {
    return(NULL)
  }
  where <- c(paste("scale", seq_along(order)[-1L] - 1L), "the smooth")[at_limit]
  paste0(
    "the best order, ", describe_order(order), ", is the largest allowed",
    if (length(order) > 1L) paste(" for", toString(where))
  )
}

check_selection <- function(x, name = deparse1(substitute(x))) {
  check_object(x, "selection", "select_order()", name)
}

selection_facts <- function(x) {
  went <- function(step) any(startsWith(levels(x$candidates$step), step))
  c(
    Search = paste0(
      "order ", describe_order(x$order),
      if (went("omitted")) " adds the terms that least squares needs to the one that",
      " has the highest free energy of ",
      count_of(length(unique(x$candidates$order)), "candidate"), " up to ",
      describe_order(x$max_order), if (went("beyond")) " and beyond", " (", x$search, " search)"
    ),
    Caution = describe_limit(x)
  )
}

#' @rdname select_order
#' @export
as.data.frame.msgranger_selection <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  check_selection(x)$candidates
}

#' @export
print.msgranger_selection <- function(x, ...) {
  cat_facts(selection_facts(check_selection(x)))
  rows <- x$candidates$chosen | x$fit$model == "bss"
  shown <- x$candidates[rows, c("step", "order", "free_energy")]
  shown$free_energy <- sprintf("%.2f", shown$free_energy)
  print_rows(shown)
  invisible(x)
}

#' @rdname select_order
#' @export
summary.msgranger_selection <- function(object, ...) {
  new_summary(c(selection_facts(check_selection(object)), summary(object$fit)$facts))
}
