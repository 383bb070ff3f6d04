#' Set the threads, the memory limit and how long a fit runs
#'
#' Use this to give an analysis more cores or more memory, or to let a fit that has not converged
#' run longer. Pass the result as the `control` argument of [msgranger()] or of a fit.
#'
#' A fit improves its estimates step by step, until its score, the free energy, stops rising. The
#' default, `"accelerated"`, stops when less than `tolerance` is left to gain. `"plain"` is the
#' paper's variational Bayes EM. It stops when a step changes the free energy by less than
#' `tolerance` times its size, which is often well short of the best fit. `vignette("method")`
#' describes both.
#'
#' Work that lasts more than two seconds shows its progress in an interactive session. In a script,
#' work that lasts more than a minute, such as a study, says how far it is once a minute. Under
#' knitr nothing is shown. Set `options(msgranger.progress = TRUE)` for the first kind anywhere, or
#' `FALSE` for none.
#'
#' @param tolerance Positive number: when to stop. The default is a gain of 0.001 nats for the
#'   accelerated method, and the paper's relative change of 0.0001 for the plain one.
#' @param max_iterations Whole number: the most passes through the data in one fit. If the last pass
#'   makes the fit no better, one more returns to the best point.
#' @param threads Whole number: how many cores to use. They share the candidate orders, equations,
#'   pairs and permutations. The results do not depend on it.
#' @param method String: `"accelerated"` or `"plain"`.
#' @param memory_limit Positive number, in GB. A fit that would need more is refused before it
#'   starts. `Inf` lifts the limit.
#' @param block_length Number: in a long recording, the seconds over which the coefficients are held
#'   constant. `0` gives every sample its own. See the section below for the default.
#' @section Long recordings:
#' A recording of minutes has too many samples for each to have its own coefficients. So
#' [msgranger()] fits one of 4,000 samples or more, in at most four trials, in blocks of about
#' 0.2 s. They are longer if there would be more than 3,000 of them, and shorter if there would be
#' fewer than 250. [fit_bss()], [fit_msbss()] and [select_order()] do the same only if they would
#' otherwise exceed the `memory_limit`. The fit's times are then the centres of the blocks, and the
#' `time_scales` of a test count blocks. The search for the order takes at most 300 blocks.
#' One trial, or a sparse model of more than eight channels, gets 100 blocks from 1,000 samples on.
#' No sample is averaged away, so all frequencies remain.
#' @return An object of class `msgranger_control`, for the `control` argument of [fit_bss()].
#' @examples
#' vb_control(threads = 1)
#' vb_control(method = "plain", tolerance = 1e-2) # the paper's rule for order selection
#' @export
vb_control <- function(tolerance = NULL, max_iterations = 1000,
                       threads = getOption("msgranger.threads", 2L),
                       method = c("accelerated", "plain"),
                       memory_limit = getOption("msgranger.memory_limit", 2), block_length = NULL) {
  method <- check_choice(method, c("accelerated", "plain"))
  tolerance <- tolerance %||% if (method == "plain") 1e-4 else 1e-3
  if (!identical(memory_limit, Inf)) check_number(memory_limit, 0, open = TRUE)
  control <- new_object(
    list(
      method = method,
      tolerance = check_number(tolerance, 0, open = TRUE),
      max_iterations = check_count(max_iterations),
      threads = check_count(threads, max = 1024L),
      memory_limit = memory_limit
    ),
    "control"
  )
  if (!is.null(block_length)) control$block_length <- check_number(block_length, 0)
  control
}

#' @export
print.msgranger_control <- function(x, ...) {
  check_object(x, "control", "vb_control()")
  cat_wrapped("Control: ", describe_settings(x))
  invisible(x)
}
