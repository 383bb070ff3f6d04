# The fits of a group: checking that they can be compared, and bringing them to one model.

#' Check a list of subjects
#' @param name String: the argument's name.
#' @return A list of fits, each named as the user would write it.
#' @noRd
subject_fits <- function(fits, name) {
  if (!is.list(fits) || is.object(fits) || length(fits) < 2L) {
    abort_argument(name, "a list with a fit for each of two or more subjects", fits)
  }
  labels <- paste0(name, "[[", seq_along(fits), "]]")
  fits <- stats::setNames(Map(unwrap, fits, "fit", labels), paste0("`", labels, "`"))
  for (label in names(fits)) check_trial_count(fits[[label]], label)
  fits
}

#' Fit again where `prepare = TRUE` has left recordings of one sampling rate at different rates
#' @param fits Named list.
#' @noRd
match_subject_rates <- function(fits) {
  recorded <- vapply(fits, function(fit) recorded_epochs(fit)$sampling_rate, 0)
  factors <- round(recorded / vapply(fits, function(fit) fit$epochs$sampling_rate, 0))
  if (all(factors == factors[1L]) || max(recorded) > 1.001 * min(recorded)) {
    return(fits)
  }
  factor <- common_factor(factors)
  # An order counts samples, so it comes from the fits that are nearest to the new rate.
  distance <- abs(log(factors / factor))
  nearest <- fits[[which.min(distance)]]
  fits[distance > 0] <- lapply(fits[distance > 0], function(fit) {
    x <- structure(prepare_epochs(recorded_epochs(fit), factor), trial_numbers = trial_numbers(fit))
    stats::update(fit, x = x, order = if (fit$model == nearest$model) nearest$order else fit$order)
  })
  fits
}

#' Refuse fits that do not measure the same thing, or that repeat a recording
#' @param fits Named list.
#' @noRd
check_comparable <- function(fits) {
  first <- fits[[1L]]
  agree <- function(describe, what, remedy, same = function(fit) describe(fit) == describe(first)) {
    odd <- Position(Negate(same), fits)
    if (!is.na(odd)) {
      abort(
        "incompatible", "The fits differ in their ", what, ": ", names(fits)[1L], " has ",
        describe(first), ", but ", names(fits)[odd], " has ", describe(fits[[odd]]), ". ", remedy
      )
    }
  }
  rate <- first$epochs$sampling_rate
  samples <- nrow(first$epochs$data)
  agree(
    function(fit) paste(short_number(fit$epochs$sampling_rate, 8L), "Hz"),
    "sampling rates, and so in their bands", "Bring the epochs to one rate with `downsample()`.",
    function(fit) abs(fit$epochs$sampling_rate / rate - 1) * samples < 0.5
  )
  agree(
    function(fit) {
      times <- sample_times(fit$epochs)
      paste(count_of(length(times), "sample"), "from", describe_window(times))
    },
    "time axes", "Cut all epochs to one window, as with `x[time(x) >= 0 & time(x) <= 1, , ]`.",
    function(fit) {
      nrow(fit$epochs$data) == samples && abs(fit$epochs$start - first$epochs$start) * rate < 0.5
    }
  )
  agree(
    function(fit) enumerate(fit$channels, 70L), "channels", "Fit the same `channels` in all.",
    function(fit) setequal(fit$channels, first$channels)
  )
  agree(
    function(fit) if (fit$model == "bss") "lags (no bands)" else "wavelet scales", "bands",
    "Fit the same `model` in all."
  )
  agree(describe_conditioning, "modes", "Fit all in the same `mode`.")
  agree(
    function(fit) paste0("`remove_evoked = ", fit$remove_evoked, "`"), "preprocessing",
    "Fit all with the same."
  )
  data <- lapply(fits, function(fit) fit$epochs$data[, first$channels, ])
  again <- anyDuplicated(data)
  if (again > 0L) {
    original <- Position(function(values) identical(values, data[[again]]), data)
    abort(
      "incompatible", names(fits)[original], " and ", names(fits)[again], " are fits of the same ",
      "data. Give each recording once."
    )
  }
}

#' The smallest order that contains all of a list of orders
#' @noRd
common_order <- function(orders) {
  size <- max(lengths(orders))
  do.call(pmax, lapply(unname(orders), function(order) {
    # Two smooths span what one detail and one smooth of the next scale do.
    while (length(order) < size) {
      order <- c(order[-length(order)], rep((order[length(order)] + 1L) %/% 2L, 2L))
    }
    order
  }))
}

#' Fit again where a fit has another order, or starts later than that order needs
#' @param label String: the fit's name in messages.
#' @noRd
refit_to <- function(fit, label, order) {
  if (identical(fit$order, order) && fit$parts[[1L]]$skip == order_reach(order)) {
    return(fit)
  }
  tryCatch(stats::update(fit, order = order), msgranger_error = function(error) {
    error$message <- paste0(
      label, " cannot be fitted at the group's order, ", describe_order(order), ". ", error$message
    )
    stop(error)
  })
}
