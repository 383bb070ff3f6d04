#' Settings of the optimiser
#'
#' The accelerated method takes a few steps of variational Bayes EM (VB-EM), then climbs the same
#' free energy by L-BFGS until less than `tolerance` nats are left to gain. The plain method is the
#' paper's: VB-EM until the free energy changes by less than `tolerance` times its size, which is
#' often many nats short of the optimum.
#'
#' Work that lasts more than two seconds shows its progress in an interactive session, but not
#' under knitr. `options(msgranger.progress = TRUE)` or `FALSE` overrides that.
#'
#' @param tolerance Positive number. The default is 0.001 nats for the accelerated method, and the
#'   paper's relative change of 0.0001 for the plain one.
#' @param max_iterations Whole number: the most passes of the smoother in one fit. If the last does
#'   not gain, one more returns to the best point.
#' @param threads Whole number: the threads that share candidates, equations, pairs and
#'   permutations. Results do not depend on it.
#' @param method String: `"accelerated"` or `"plain"`.
#' @param memory_limit Positive number, in GB. A fit that would need more is refused before it
#'   starts. `Inf` lifts the limit.
#' @return An object of class `msgranger_control`, for the `control` argument of [fit_bss()].
#' @examples
#' vb_control(threads = 1)
#' vb_control(method = "plain", tolerance = 1e-2) # the paper's rule for order selection
#' @export
vb_control <- function(tolerance = NULL, max_iterations = 1000,
                       threads = getOption("msgranger.threads", 2L),
                       method = c("accelerated", "plain"),
                       memory_limit = getOption("msgranger.memory_limit", 2)) {
  method <- check_choice(method, c("accelerated", "plain"))
  tolerance <- tolerance %||% if (method == "plain") 1e-4 else 1e-3
  if (!identical(memory_limit, Inf)) check_number(memory_limit, 0, open = TRUE)
  new_object(
    list(
      method = method,
      tolerance = check_number(tolerance, 0, open = TRUE),
      max_iterations = check_count(max_iterations),
      threads = check_count(threads, max = 1024L),
      memory_limit = memory_limit
    ),
    "control"
  )
}

#' @export
print.msgranger_control <- function(x, ...) {
  check_object(x, "control", "vb_control()")
  cat_wrapped("Control: ", describe_settings(x))
  invisible(x)
}
