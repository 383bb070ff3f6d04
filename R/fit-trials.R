# Removing the evoked response so that what is left of the trials is independent, as flips need.

#' The trials of epochs, less all that they have in common
#' @param x Epochs of two or more trials.
#' @return `NULL` if subtracting the plain mean over trials is all that they need. Otherwise a list:
#'   the `data`, in the epochs' layout and units; the `groups` of trials that each lost their own
#'   mean; the `steps` that were taken, in words; and, like `data`, the `departures` of each trial's
#'   own response from that mean, if they were removed too.
#' @noRd
independent_trials <- function(x) {
  groups <- response_groups(x)
  channels <- lapply(channel_series(x), remove_responses, groups)
  series <- lapply(channels, `[[`, "series")
  # Only variation that channels share can make a link. In one channel alone it may be what a burst
  # of coupling brings, and taking that out would show the link in reverse.
  evidence <- vapply(channels, function(channel) channel$variation$evidence %||% 0, 0)
  varies <- evidence > 0 & sum(evidence > 0) > 1L & max(evidence) > 2.5
  departures <- Map(function(channel, varies) {
    if (varies) channel$variation$departures else 0 * channel$series
  }, channels, varies)
  series <- Map(`-`, series, departures)
  loud <- Reduce(`|`, lapply(channels, `[[`, "loud"))
  # A loud trial is not mixed into the others.
  whitener <- trial_whitener(
    lapply(series, function(values) values[, !loud, drop = FALSE]),
    match(groups[!loud], unique(groups[!loud]))
  )
  whiten <- function(values) {
    quiet <- values[, !loud]
    if (!is.null(whitener)) values[, !loud] <- gaps_to_zero(quiet) %*% whitener + 0 * quiet
    values
  }
  steps <- c(
    describe_groups(x, groups), describe_artefacts(x, channels, loud),
    if (any(varies)) {
      paste("each trial's own evoked response removed from", enumerate(channel_names(x)[varies]))
    },
    if (!is.null(whitener)) "trials made uncorrelated, since they shared their noise"
  )
  if (length(steps) > 0L) {
    list(
      data = series_array(lapply(series, whiten), x), groups = groups, steps = steps,
      departures = if (any(varies)) series_array(lapply(departures, whiten), x)
    )
  }
}

#' Take a channel's artefacts and evoked responses out
#' @return A list: what is left of the `series`, the indices of its `brief` artefacts, which trials
#'   are `loud`, and the `variation` of its response, which is still in `series`.
#' @noRd
remove_responses <- function(series, groups) {
  artefacts <- find_artefacts(series, groups)
  series[artefacts$brief] <- NA
  means <- group_means(series, groups, artefacts$weight)
  left <- series - means[, groups]
  list(
    series = left, brief = artefacts$brief, loud = artefacts$weight < 1,
    variation = if (!is_discrete(series)) response_variation(left, means, groups)
  )
}

describe_groups <- function(x, groups) {
  if (max(groups) > 1L) {
    counts <- table(x$condition)
    rare <- names(counts)[counts < 3L]
    paste0(
      "each condition's own evoked response removed",
      if (length(rare) > 0L) {
        paste0(" (with under three trials, ", enumerate(rare), " shared that of other trials)")
      }
    )
  }
}

#' Say what `remove_responses()` did to the `channels`, beyond subtracting means
#' @noRd
describe_artefacts <- function(x, channels, loud) {
  numbers <- attr(x, "kept_trials")
  name_trials <- function(trials) {
    paste0("trial", if (length(trials) > 1L) "s", " ", enumerate(numbers[trials]))
  }
  brief <- unique(unlist(lapply(channels, `[[`, "brief")))
  c(
    if (length(brief) > 0L) {
      trials <- name_trials(sort(unique((brief - 1L) %/% nrow(x$data) + 1L)))
      paste(count_of(length(brief), "sample"), "of brief artefacts left out, in", trials)
    },
    if (any(loud)) paste("loud", name_trials(which(loud)), "given less weight in the mean")
  )
}
