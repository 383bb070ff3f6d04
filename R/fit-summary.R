# What a fit prints.

fit_facts <- function(fit) {
  evoked <- if (fit$remove_evoked) {
    if (max(trial_groups(fit)) == 1L) "evoked response (the mean over trials) removed"
  } else if (is_resting(fit$epochs)) {
    "pieces of rest, which have no evoked response"
  } else if (length(stimulus_channels(fit$epochs)) > 0L) {
    "evoked response kept, since it is what the stimulus drives"
  } else if (trial_count(fit) == 1L) {
    "evoked response NOT removed, since there is one trial"
  } else {
    "evoked response NOT removed"
  }
  c(
    Model = paste0(
      toupper(fit$model), " of order ", describe_order(fit$order), ", ", fit$noise, " noise, ",
      fit$mode, " mode", describe_blocks(fit)
    ),
    sparse_facts(fit), Regions = describe_regions(fit$epochs),
    Data = paste0(
      enumerate(fit$channels), "; ", count_of(trial_count(fit), "trial"), " at ",
      short_number(fit$epochs$sampling_rate, 6L), " Hz, predicted from ",
      short_time(fit$time[1L]), " to ", short_time(max(fit$time)), " s"
    ),
    Preprocessing = paste(
      c(
        fit$epochs$history, evoked, fit[["cleaned"]]$steps,
        if (!is.null(sample_owners(fit$epochs))) "samples that trials share counted once",
        if (fit$standardize) "channels standardised"
      ),
      collapse = "; "
    ),
    `Free energy` = paste0(sprintf("%.2f", free_energy(fit)), " nats; ", describe_convergence(fit))
  )
}

estimation_facts <- function(fit) {
  c(
    Priors = describe_settings(fit$priors),
    Estimation = paste0(
      "variational Bayes, ", fit$control$method, ", to a tolerance of ",
      short_number(fit$control$tolerance),
      if (fit$control$method == "plain") " (relative)" else " nats"
    ),
    Software = paste("msgranger", fit$version)
  )
}

#' @export
print.msgranger_fit <- function(x, ...) {
  cat_facts(fit_facts(check_fit(x)))
  invisible(x)
}

#' @rdname msgranger_fit
#' @export
summary.msgranger_fit <- function(object, ...) {
  new_summary(c(fit_facts(check_fit(object)), estimation_facts(object)))
}
