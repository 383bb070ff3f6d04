#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' Tidy tables and one-row summaries
#'
#' Use these to take a result into your own tables or figures. `tidy()` gives the same table as
#' `as.data.frame()`, with the column names that the broom package uses: `p.value`, `std.error`,
#' `conf.low` and `conf.high`. `glance()` gives one row that describes a fit, a search, a cluster
#' test or a whole analysis, which is handy for a table of subjects. For a whole analysis,
#' `tidy(x, "findings")` gives its [findings()], which are what to report.
#'
#' @param x A result of this package.
#' @param what String, for a whole analysis, a test or a study: `"findings"`; or `"clusters"` for
#'   those of its test of bands, whose p-values are corrected for that test alone. `glance()`
#'   describes that test too, except for `n_findings`.
#' @param ... Not used.
#' @return A data frame.
#' @examples
#' fit <- fit_bss(simulate_example(n_trials = 10), order = 2)
#' head(tidy(fit))
#' glance(fit)
#' glance(cluster_test(fit))
#' @name msgranger_tidiers
NULL

tidy_table <- function(x, ...) {
  table <- as.data.frame(x)
  broom <- c(
    p_value = "p.value", sd = "std.error", lower = "conf.low", upper = "conf.high",
    strength_low = "conf.low", strength_high = "conf.high"
  )
  # The interval of a contrast is that of its effect.
  if (!is.null(table[["effect_low"]])) names(broom) <- sub("^strength", "effect", names(broom))
  renamed <- names(table) %in% names(broom)
  names(table)[renamed] <- broom[names(table)[renamed]]
  table
}

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_fit <- tidy_table

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_selection <- tidy_table

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_granger <- tidy_table

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_clusters <- function(x, what = c("clusters", "findings"), ...) {
  tidy_table(if (check_choice(what, c("clusters", "findings")) == "findings") findings(x) else x)
}

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_leads <- tidy_table

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_result <- tidy.msgranger_clusters

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_spectrum <- tidy_table

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_diagnosis <- tidy_table

#' @rdname msgranger_tidiers
#' @export
tidy.msgranger_study <- tidy.msgranger_result

#' @rdname msgranger_tidiers
#' @export
glance.msgranger_fit <- function(x, ...) {
  data.frame(
    model = check_fit(x)$model, order = describe_order(x$order), mode = x$mode, noise = x$noise,
    n_channels = length(x$channels), n_trials = trial_count(x), nobs = stats::nobs(x),
    free_energy = free_energy(x), converged = x$converged
  )
}

#' @rdname msgranger_tidiers
#' @export
glance.msgranger_selection <- function(x, ...) {
  cbind(glance(check_selection(x)$fit), n_candidates = length(unique(x$candidates$order)))
}

#' @rdname msgranger_tidiers
#' @export
glance.msgranger_clusters <- function(x, ...) glance_test(check_clusters(x))

#' @rdname msgranger_tidiers
#' @export
glance.msgranger_leads <- function(x, ...) glance_test(check_leads(x))

glance_test <- function(x) {
  data.frame(
    n_clusters = nrow(x$table), n_significant = nrow(significant_clusters(x)),
    p.value = min(1, x$table$p_value), level = x$level, family = x$family,
    n_permutations = x$n_permutations
  )
}

#' @rdname msgranger_tidiers
#' @export
glance.msgranger_result <- function(x, ...) {
  cbind(glance(check_result(x)$fit), glance(x$clusters), n_findings = nrow(findings(x)))
}
