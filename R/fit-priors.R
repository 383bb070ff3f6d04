#' Priors of the model
#'
#' `bss_priors()` gives the defaults, which suit standardised channels. `paper_priors()` gives the
#' values of Cekic et al. (2018). The paper's wide prior on the transition coefficients costs about
#' 11 nats for every coefficient, so with little data the free energy then prefers orders that are
#' too low.
#'
#' @param initial_variance Positive number: the variance of each coefficient at the first sample.
#' @param transition_mean Number: the prior mean of each transition coefficient, the share of a
#'   coefficient that carries over to the next sample.
#' @param transition_scale Positive number: the half-Cauchy scale, \eqn{D}, of the transition
#'   coefficients' prior standard deviation.
#' @param state_scale Positive number: the half-Cauchy scale, \eqn{A_q}, of the standard deviation
#'   of the coefficients' steps.
#' @param noise_df,noise_scale Positive numbers: the degrees of freedom, \eqn{\nu}, and the scale,
#'   \eqn{A_R}, of the half-t prior on the noise's standard deviations.
#' @param level_scale Positive number: the half-Cauchy scale of the standard deviation of the log
#'   noise level's steps. Only `noise = "varying"` uses it.
#' @param lag_search_scale Positive number: takes the place of `transition_scale` in the candidates
#'   of `select_order(model = "bss")`. A lag model must carry every empty lag below the one that
#'   matters, and a smaller scale makes each of them cheaper.
#' @return An object of class `msgranger_priors`, for the `priors` argument of [fit_bss()].
#' @examples
#' bss_priors()
#' paper_priors()
#' @export
bss_priors <- function(initial_variance = 1, transition_mean = 0.9, transition_scale = 0.1,
                       state_scale = 1e5, noise_df = 2, noise_scale = 1e5, level_scale = 0.1,
                       lag_search_scale = 0.3 * transition_scale) {
  new_object(
    list(
      initial_variance = check_number(initial_variance, 0, open = TRUE),
      transition_mean = check_number(transition_mean, -1, 1),
      transition_scale = check_number(transition_scale, 0, open = TRUE),
      state_scale = check_number(state_scale, 0, open = TRUE),
      noise_df = check_number(noise_df, 0, open = TRUE),
      noise_scale = check_number(noise_scale, 0, open = TRUE),
      level_scale = check_number(level_scale, 0, open = TRUE),
      lag_search_scale = check_number(lag_search_scale, 0, open = TRUE)
    ),
    "priors"
  )
}

#' @rdname bss_priors
#' @export
paper_priors <- function() {
  bss_priors(initial_variance = 0.1, transition_scale = 1e5, lag_search_scale = 1e5)
}

#' @export
print.msgranger_priors <- function(x, ...) {
  check_object(x, "priors", "bss_priors()")
  cat_wrapped("Priors: ", describe_settings(x))
  invisible(x)
}
