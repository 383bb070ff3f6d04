#' Set what the model assumes before it sees the data
#'
#' The priors say how large the coefficients are likely to be, and how quickly they and the noise
#' may change over a trial. Most analyses need no change here: the defaults of `bss_priors()` suit
#' standardised channels, and the data decide most of the rest.
#'
#' Use `paper_priors()` to reproduce Cekic et al. (2018). Its wide `transition_scale` lowers the
#' free energy by about 11 nats for every coefficient, so with little data the search then prefers
#' orders that are too low.
#'
#' In the model, each coefficient keeps a share of its value from one sample to the next, and takes
#' a small random step. That share is its *transition*. Most arguments are scales of half-Cauchy
#' priors, for which a larger scale assumes less. The symbols are those of `vignette("method")`.
#'
#' @param initial_variance Positive number: the variance of each coefficient at the first sample.
#' @param transition_mean Number: the share of a coefficient that is expected to carry over to the
#'   next sample.
#' @param transition_scale Positive number: how far a transition may lie from `transition_mean`. It
#'   is the scale \eqn{D} for the transitions' standard deviation.
#' @param state_scale Positive number: how quickly the coefficients may change. It is the scale
#'   \eqn{A_q} for the standard deviation of their steps.
#' @param noise_df,noise_scale Positive numbers: how large the noise may be. They are the degrees of
#'   freedom, \eqn{\nu}, and the scale, \eqn{A_R}, of a half-t prior on its standard deviations.
#' @param level_scale Positive number: how quickly the noise level may change. It is the scale for
#'   the standard deviation of the steps of its logarithm. Only `noise = "varying"` uses it.
#' @param lag_search_scale Positive number: replaces `transition_scale` while
#'   `select_order(model = "bss")` compares orders. To reach a distant lag, that model must also
#'   carry every empty lag before it, and a smaller scale lowers the charge for those.
#' @param variances String. With `"shared"`, as in the paper, all coefficients change equally fast.
#'   With `"link"`, each link has its own size and speed, so that one can be switched off or held
#'   constant while another changes quickly. `"auto"` is `"link"` for `mode = "sparse"`, and
#'   `"shared"` otherwise.
#' @return An object of class `msgranger_priors`, for the `priors` argument of [fit_bss()].
#' @examples
#' bss_priors()
#' paper_priors()
#' @export
bss_priors <- function(initial_variance = 1, transition_mean = 0.9, transition_scale = 0.1,
                       state_scale = 1e5, noise_df = 2, noise_scale = 1e5, level_scale = 0.1,
                       lag_search_scale = 0.3 * transition_scale,
                       variances = c("auto", "shared", "link")) {
  new_object(
    list(
      initial_variance = check_number(initial_variance, 0, open = TRUE),
      transition_mean = check_number(transition_mean, -1, 1),
      transition_scale = check_number(transition_scale, 0, open = TRUE),
      state_scale = check_number(state_scale, 0, open = TRUE),
      noise_df = check_number(noise_df, 0, open = TRUE),
      noise_scale = check_number(noise_scale, 0, open = TRUE),
      level_scale = check_number(level_scale, 0, open = TRUE),
      lag_search_scale = check_number(lag_search_scale, 0, open = TRUE),
      variances = check_choice(variances, c("auto", "shared", "link"))
    ),
    "priors"
  )
}

#' @rdname bss_priors
#' @export
paper_priors <- function() {
  bss_priors(
    initial_variance = 0.1, transition_scale = 1e5, lag_search_scale = 1e5, variances = "shared"
  )
}

#' @export
print.msgranger_priors <- function(x, ...) {
  check_object(x, "priors", "bss_priors()")
  cat_wrapped("Priors: ", describe_settings(x))
  invisible(x)
}
