# The variants of an analysis that `robustness()` tries. One that cannot be made is skipped, and
# keeps the reason.

skip_variant <- function(...) abort("variant", ...)

#' The value of `code`, or the reason why it has none, as a string
#' @noRd
try_variant <- function(code) {
  tryCatch(
    suppressMessages(suppressWarnings(code, classes = "msgranger_warning"), "msgranger_message"),
    msgranger_error = function(error) sub("[.]( .*)?$", "", conditionMessage(error))
  )
}

# A jackknife of fewer trials has no useful interval.
least_half_trials <- 3L

#' The variants that use some of the trials or subjects
#' @param sources Strings: the channels that the findings come from.
#' @return A named list of flags over the comparison's rows, or of reasons.
#' @noRd
subset_variants <- function(analysis, sources) {
  rows <- analysis$comparison$rows
  # Within each condition, or conditions that alternate or come in blocks would be split instead.
  cell <- paste(rows$fit, as.integer(analysis$comparison$terms[[1L]]$side))
  place <- stats::ave(rows$trial, cell, FUN = rank)
  size <- stats::ave(place, cell, FUN = length)
  halves <- list(
    `odd trials` = place %% 2 == 1, `even trials` = place %% 2 == 0,
    `early trials` = place <= size / 2, `late trials` = place > size / 2
  )
  if (min(size) < 2L * least_half_trials) halves[] <- list("there are too few trials to halve")
  subjects <- if (analysis$group) unique(rows$subject)
  c(
    halves, if (is_matchable(analysis)) matched_variants(analysis, sources),
    stats::setNames(lapply(subjects, `!=`, rows$subject), sprintf("without %s", subjects))
  )
}

is_matchable <- function(analysis) !analysis$group && is_difference(analysis$comparison)

#' For each source, the trials that are matched in its power
#' @noRd
matched_variants <- function(analysis, sources) {
  terms <- analysis$comparison$terms
  side <- terms[[1L]]$side
  fit <- analysis$fits[[1L]]
  if (!is.null(analysis$comparison$baseline)) {
    return(NULL)
  }
  lapply(stats::setNames(sources, rep("matched in power", length(sources))), function(source) {
    structure(link = source, try_variant({
      if (length(terms) > 1L || nlevels(side) != 2L) skip_variant("it needs just two conditions")
      trials <- match_trials(keep_problem(fit), side == levels(side)[1L], source)$trials
      analysis$comparison$rows$trial %in% trials
    }))
  })
}

#' The variants that need new fits
#' @return A list of functions of a fit, each of which gives the arguments of `variant_fit()`, or
#'   `NULL` if the variant would change nothing in that fit.
#' @noRd
model_variants <- function() {
  list(
    `lower order` = function(fit) list(order = lower_order(fit$order)),
    `higher order` = function(fit) list(order = higher_order(fit$order)),
    `half the rate` = function(fit) {
      x <- structure(downsample(fit$epochs, 2L), kept_trials = trial_numbers(fit))
      list(x = x, order = halved_order(fit$order))
    },
    `evoked response left in` = function(fit) if (fit$remove_evoked) list(remove_evoked = FALSE),
    `no repairs` = unrepaired_variant, `unmixed channels` = unmixed_variant
  )
}

# Why a variant changes nothing.
idle_variants <- c(
  `evoked response left in` = "none was removed", `no repairs` = "none was made",
  `unmixed channels` = "they show no mixing"
)

lower_order <- function(order) {
  if (length(order) == 1L && order > 1L) {
    return(order - max(order %/% 3L, 1L))
  }
  if (max(order) > 1L) {
    return(order - (order > 1L))
  }
  fewer <- order[-(length(order) - 1L)]
  if (length(order) < 3L || sum(fewer) == 0L) skip_variant("the order is the lowest")
  fewer
}

higher_order <- function(order) {
  if (length(order) == 1L) order + max(order %/% 2L, 2L) else order + 1L
}

#' The order that reaches about as far back at half the rate
#' @noRd
halved_order <- function(order) {
  if (length(order) == 1L) {
    max((order + 1L) %/% 2L, min(order, 2L))
  } else if (length(order) > 2L) {
    c(max(order[1:2]), order[-(1:2)])
  } else {
    order
  }
}

#' An order counts samples, so the recording is brought to the fit's rate all the same
#' @noRd
unrepaired_variant <- function(fit) {
  if (any(vapply(repair_log(fit), `[[`, "", "repair") != "downsampling")) {
    x <- recorded_epochs(fit)
    x <- downsample(x, round(x$sampling_rate / fit$epochs$sampling_rate))
    list(x = x, prepare = FALSE)
  }
}

unmixed_variant <- function(fit) {
  if (!is.null(fit$epochs[["regions"]]) || !is.null(fit$epochs[["stimulus"]])) {
    skip_variant("regions and a repeated stimulus are not unmixed")
  }
  x <- unmix(fit$epochs, channels = fit$channels)
  if (!setequal(channel_names(x), fit$channels)) skip_variant("there are too few sources")
  if (sum(x$weights != 0) > ncol(x$weights)) list(x = x)
}

#' A fit of the same trials, with some choices changed
#' @noRd
variant_fit <- function(fit, order = fit$order, prepare = setup_switches(fit), ...) {
  arguments <- change_arguments(setup_arguments(fit), ...)
  setup <- do.call("new_setup", c(arguments, list(prepare = prepare)))
  if (trial_count(setup) != trial_count(fit)) skip_variant("it would lose trials")
  setup$response_design <- fit[["response_design"]]
  fit_setup(choose_blocks(setup), order)
}

#' The fits of an analysis under one of the `model_variants()`
#' @noRd
variant_fits <- function(fits, name) {
  changes <- lapply(fits, model_variants()[[name]])
  if (all(lengths(changes) == 0L)) skip_variant(idle_variants[[name]])
  Map(function(fit, change) {
    if (is.null(change)) fit else do.call("variant_fit", c(list(quote(fit)), change))
  }, fits, changes)
}
