#' Intervals for the size of each finding
#'
#' `confint()` gives the [findings()] with their places, sizes and intervals alone. The size is the
#' `strength` or, for a difference, the `effect`, both in nats. A finding was picked for standing
#' out, so one that is barely significant is too large. For a window and a band that you chose
#' beforehand, or if nothing was found, use [coupling()].
#'
#' @param object The result of [msgranger()], [msgranger_study()], a contrast or a group test. A
#'   test of one fit's bands or leads alone estimates no strength, and gives `NA`.
#' @param parm Whole numbers: the rows of [findings()] to give. The default is all.
#' @param level Number between 0 and 1: the confidence. Other levels than 0.95 rescale the findings'
#'   intervals as those of a normal estimate, which is rough with few trials or subjects.
#' @param ... Not used.
#' @return A data frame with a row for each finding: its link, times and frequencies, and the
#'   `estimate` with its `lower` and `upper` limit.
#' @examples
#' set.seed(1)
#' confint(msgranger(simulate_example(n_trials = 15), order = c(1, 1, 1, 1), n_permutations = 200))
#' @export
confint.msgranger_result <- function(object, parm = NULL, level = 0.95, ...) {
  check_dots_empty(...)
  table <- findings(object)
  if (!is.null(parm)) {
    table <- table[check_number(parm, 1, nrow(table), size = NA, whole = TRUE), ]
  }
  size <- if (is.null(table[["effect"]])) "strength" else "effect"
  estimate <- table[[size]]
  # The lower limit of a strength may have been raised to zero, and so cannot give the margin.
  margin <- (table[[paste0(size, "_high")]] - estimate) *
    stats::qnorm((1 + check_probability(level)) / 2) / stats::qnorm(0.975)
  places <- c("subject", "term", "contrast", "from", "to", "start", "end", "low_hz", "high_hz")
  lower <- pmax(estimate - margin, if (size == "strength") 0 else -Inf)
  upper <- estimate + margin
  renumber(cbind(table[intersect(places, names(table))], estimate, lower, upper))
}

#' @rdname confint.msgranger_result
#' @export
confint.msgranger_clusters <- confint.msgranger_result

#' @rdname confint.msgranger_result
#' @export
confint.msgranger_leads <- confint.msgranger_result

#' @rdname confint.msgranger_result
#' @export
confint.msgranger_study <- confint.msgranger_result
