#' Find when, in which band and in which direction one channel drives another
#'
#' Runs the whole analysis: [select_order()], a fit of the chosen order to all the samples that it
#' can predict, [granger()], [cluster_test()], [reversal_control()] and [diagnose()]. Call
#' `set.seed()` first to get the same p-values again.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()]; for the methods, the result.
#' @param channels Channel names or indices. The default is all but trigger channels. With more than
#'   about four, set `mode` and `order` too, or the search is slow; see `vignette("many-channels")`.
#' @param model,max_order,max_scales As for [select_order()].
#' @param order Whole numbers, as for [fit_bss()] or [fit_msbss()]. If given, there is no search.
#' @param from,to,method,n_permutations,cluster_level,level,family,bands,time_scales As for
#'   [cluster_test()].
#' @param reversal Flag: whether to run [reversal_control()] on the significant clusters.
#' @param mode As for [fit_bss()].
#' @param ... Other arguments of [fit_bss()], such as `priors`, `noise` and `control`. For
#'   `update()`, the arguments of `msgranger()` to change.
#' @param object The result of `msgranger()`.
#' @param row.names,optional Not used.
#' @return An object of class `msgranger_result`, with `$selection` (`NULL` if `order` was given),
#'   `$fit`, `$granger`, `$clusters` and `$diagnosis`. It prints the significant clusters and any
#'   serious diagnostic findings; `as.data.frame()` gives all clusters; `summary()` gives the facts
#'   that a methods section needs; `plot()` draws the time-frequency figure; `update()` analyses the
#'   same trials again.
#' @seealso `vignette("msgranger")` to get started, [msgranger_glossary] for the terms, and
#'   [plot.msgranger_result()] to change or save the figure.
#' @examples
#' set.seed(1)
#' x <- simulate_example(n_trials = 15)
#' result <- msgranger(x, max_order = 3, max_scales = 3)
#' result
#' summary(result)
#' plot(result)
#' @export
msgranger <- function(x, channels = NULL, model = c("msbss", "bss"), order = NULL, max_order = NULL,
                      max_scales = NULL, from = NULL, to = NULL, method = c("flip", "shuffle"),
                      n_permutations = 1000, cluster_level = 0.2, level = 0.05,
                      family = c("all", "direction"), reversal = TRUE,
                      mode = c("joint", "equation", "pairwise"), ..., bands = NULL,
                      time_scales = c(3, 10, 30)) {
  if (missing(model) && length(order) == 1L) model <- "bss"
  search <- list(
    model = check_choice(model, c("msbss", "bss")), max_order = max_order, max_scales = max_scales
  )
  # All that the test will refuse is checked now, not after the search.
  test <- c(
    list(from = from, to = to, method = check_choice(method, c("flip", "shuffle"))),
    test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  )
  check_flag(reversal)
  setup <- new_setup(x, channels, mode = mode, ...)
  choose_links(channel_names(setup$epochs), from, to)
  # The search on a whole recording takes minutes, so this cannot wait for the print-out.
  if (is.null(order) && is_uncut(setup)) inform("uncut", "Note: ", uncut_note, ".")

  setup <- keep_problem(setup)
  selection <- if (is.null(order)) search_setup(setup, search$model, max_order, max_scales, "fast")
  fit <- fit_setup(setup, selection$order %||% check_order(order, search$model))
  clusters <- do.call("cluster_test", c(list(quote(fit)), test))
  new_object(
    list(
      selection = selection, fit = drop_problem(fit), granger = granger(fit, from, to),
      clusters = if (reversal) reversal_control(fit, clusters) else clusters,
      diagnosis = diagnose(fit),
      arguments = c(list(order = order, reversal = reversal), search, test)
    ),
    "result"
  )
}

uncut_note <- "this is one continuous recording; cut_epochs() cuts it into trials at its events"

is_uncut <- function(setup) {
  x <- setup$epochs
  trial_count(setup) == 1L && is.null(x$condition) && (NROW(x$events) > 1L || nrow(x$data) > 1e4)
}

describe_conditions <- function(fit) {
  condition <- fit$epochs$condition
  if (length(unique(condition)) > 1L) {
    paste0(tally_labels(condition), ", pooled; compare_conditions() keeps them apart")
  }
}

#' @rdname msgranger
#' @export
as.data.frame.msgranger_result <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  as.data.frame(unwrap(x, "clusters"))
}

#' @export
coef.msgranger_result <- function(object, ...) stats::coef(unwrap(object, "fit"), ...)

#' @export
residuals.msgranger_result <- function(object, ...) stats::residuals(unwrap(object, "fit"), ...)

#' @export
fitted.msgranger_result <- function(object, ...) stats::fitted(unwrap(object, "fit"), ...)

#' @export
print.msgranger_result <- function(x, ...) {
  cat_facts(c(
    fit_facts(check_result(x)$fit)[c("Model", "Data", "Preprocessing")],
    Conditions = describe_conditions(x$fit),
    Note = if (is_uncut(x$fit)) uncut_note,
    Caution = if (!is.null(x$selection)) describe_limit(x$selection)
  ))
  print(x$clusters)
  cat_facts(diagnosis_facts(x$diagnosis, "serious"))
  invisible(x)
}

#' @rdname msgranger
#' @export
summary.msgranger_result <- function(object, ...) {
  facts <- c(
    fit_facts(check_result(object)$fit),
    Conditions = describe_conditions(object$fit),
    if (!is.null(object$selection)) selection_facts(object$selection),
    estimation_facts(object$fit), cluster_facts(object$clusters),
    diagnosis_overview(object$diagnosis)
  )
  new_summary(facts, significant_clusters(object$clusters))
}

#' @rdname msgranger
#' @export
update.msgranger_result <- function(object, ...) {
  arguments <- c(setup_arguments(check_result(object)$fit), object$arguments)
  # A saved result lacks the arguments that were added since.
  added <- setdiff(names(formals(msgranger)), c(names(arguments), "..."))
  arguments[added] <- lapply(formals(msgranger)[added], eval)
  if ("channels" %in% ...names()) { # positions would come to mean other channels
    for (end in c("from", "to")) {
      if (is.numeric(arguments[[end]])) arguments[[end]] <- arguments$channels[arguments[[end]]]
    }
  }
  arguments <- change_arguments(arguments, ...)
  if (!is.null(arguments$order) && !"model" %in% ...names()) arguments$model <- NULL
  do.call("msgranger", arguments)
}
