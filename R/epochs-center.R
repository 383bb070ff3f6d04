#' Remove each trial's offset
#'
#' Subtracts from each channel of each trial its own mean. The model has no intercept, so offsets
#' that differ between trials, as in recordings without a high-pass filter, can pass for coupling.
#' [msgranger()] repairs them itself. This function is for [fit_bss()] and [fit_msbss()], after
#' [diagnose()] has found such offsets.
#'
#' A trial's mean depends on its later samples. That does no harm in trials of some hundred samples,
#' but biases the tests when trials are short and very many. A causal high-pass filter on the
#' continuous recording has no such bias.
#'
#' @param x Epochs.
#' @return Epochs. Trigger channels are left as they are.
#' @examples
#' center_trials(simulate_example(n_trials = 2))
#' @export
center_trials <- function(x) {
  check_epochs(x)
  means <- colMeans(x$data, na.rm = TRUE)
  means[!is.finite(means) | channel_names(x) %in% x$triggers] <- 0
  replace_fields(
    x,
    data = x$data - rep(means, each = nrow(x$data)), history = c(x$history, "each trial centred"),
    rounding = rounding_steps(x$data, x$rounding)
  )
}
