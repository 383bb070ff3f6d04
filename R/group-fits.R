# The fits of a group: checking that they can be compared, and bringing them to one model.

#' Check a list of subjects
#' @param name String: the argument's name.
#' @param least Whole number of subjects.
#' @return A list of fits, each named as a message would name it.
#' @noRd
subject_fits <- function(fits, name, least = 2L) {
  if (!is.list(fits) || is.object(fits) || length(fits) < least) {
    abort_argument(name, "a list with a fit for each of two or more subjects", fits)
  }
  places <- paste0(name, "[[", seq_along(fits), "]]")
  given <- names(fits) %||% character(length(fits))
  owners <- paste0("subject ", encodeString(given, quote = "\""))
  if (name == "reference") owners <- paste(owners, "of `reference`")
  named <- !is.na(given) & nzchar(given)
  places[named] <- paste0(name, "[[", encodeString(given[named], quote = "\""), "]]")
  fits <- Map(unwrap, fits, "fit", places)
  names(fits) <- ifelse(named, owners, paste0("`", places, "`"))
  for (i in seq_along(fits)) check_subject_trials(fits[[i]], names(fits)[i])
  fits
}

#' Refuse a subject whose strength cannot be told from their evoked response, or from their blocks
#' @noRd
check_subject_trials <- function(fit, owner) {
  single <- trial_count(fit) < 2L && length(stimulus_channels(fit$epochs)) == 0L
  if (single || block_size(fit) > 1L) {
    abort(
      "too_few_trials", "A group test needs two trials or more of each subject, but ", owner,
      " has ", if (single) "one" else "a long recording that was fitted in blocks",
      ". Cut it into trials, or into pieces of rest, with `cut_epochs()`."
    )
  }
}

#' The `fits` and `reference` of a group test as lists, where either may be a study
#' @return Also the subjects who `failed`, `facts` that say so, and each study's `participants`.
#' @noRd
group_lists <- function(given, paired, from, to) {
  studies <- lapply(given, function(x) {
    if (inherits(x, "msgranger_study")) study_results(x, from, to) else list(fits = x)
  })
  failed <- union(studies[[1L]]$failed, studies[[2L]]$failed)
  lists <- lapply(studies, function(x) {
    if (paired && length(failed) > 0L) x$fits[!names(x$fits) %in% failed] else x$fits
  })
  list(
    fits = lists[[1L]], reference = lists[[2L]], failed = failed,
    participants = lapply(studies, `[[`, "participants"),
    facts = c(Caution = if (length(failed) > 0L) {
      paste("subject", enumerate(failed, 20L), "left out, since the analysis failed")
    }, Note = if (has_baseline(lists[[1L]])) "the subjects' baselines are NOT subtracted here")
  )
}

has_baseline <- function(analyses) {
  changed <- function(x) inherits(x, "msgranger_result") && !is.null(x[["change"]])
  is.list(analyses) && !is.object(analyses) && any(vapply(analyses, changed, TRUE))
}

#' The results of a study that hold some links, one for each subject
#' @return A list: the `fits`, named by subject; the subjects whose analysis `failed`; and the
#'   study's `participants`.
#' @noRd
study_results <- function(study, from, to) {
  analyses <- check_object(study, "study", "msgranger_study()")$analyses
  worked <- is.na(analyses$error)
  wanted <- unlist(Filter(is.character, list(from, to)))
  holds <- vapply(study$results, function(result) all(wanted %in% result$fit$channels), TRUE)
  used <- worked & (holds | !anyDuplicated(analyses$subject))
  if (!any(used)) {
    abort(
      "argument", "No analysis of this study ",
      if (any(worked)) paste("has all of", enumerate(wanted)) else "worked",
      ". See its `$analyses`."
    )
  }
  if (anyDuplicated(analyses$subject[used])) {
    abort(
      "argument", "This study has several analyses of each subject. Name the channels of one in ",
      "`from` and `to`, such as ", enumerate(study$results[[which(used)[1L]]]$fit$channels), "."
    )
  }
  list(
    fits = stats::setNames(study$results[used], analyses$subject[used]),
    failed = setdiff(analyses$subject, analyses$subject[used]),
    participants = study[["participants"]]
  )
}

#' Refuse to count two recordings of one person as two subjects
#' @param participants A study's data frame with a row for each recording, or `NULL`.
#' @noRd
check_one_recording_each <- function(participants) {
  people <- participants[["participant_id"]]
  if (anyDuplicated(people)) {
    abort(
      "subjects", "Subject ", enumerate(unique(people[duplicated(people)])), " has several ",
      "recordings, but each subject must count once. Give a `formula`, such as ~ session, or one ",
      "recording of each from the study's `$results`."
    )
  }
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
  again <- distance > 0 & vapply(fits, function(fit) setup_switches(fit)[["downsampling"]], TRUE)
  fits[again] <- lapply(fits[again], function(fit) {
    arguments <- replace(setup_arguments(fit), "x", list(recorded_epochs(fit)))
    # The first fit has warned of its blanks.
    setup <- suppressWarnings(setup_like(fit, arguments), classes = "msgranger_warning_blank")
    order <- if (fit$model == nearest$model) nearest$order else fit$order
    fit_setup(prepare_setup(setup, factor), order)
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
    function(fit) if (is_resting(fit$epochs)) "pieces of rest" else "trials", "kind",
    "Cut all recordings with `length`, or all at events."
  )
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
    "time axes",
    if (is_resting(first$epochs)) {
      "Cut all recordings into pieces of one `length`."
    } else {
      "Cut all epochs to one window, as with `x[time(x) >= 0 & time(x) <= 1, , ]`."
    },
    function(fit) {
      nrow(fit$epochs$data) == samples && abs(fit$epochs$start - first$epochs$start) * rate < 0.5
    }
  )
  shared <- first$channels
  agree(
    function(fit) enumerate(fit$channels, 70L), "channels", "All must have two in common.",
    function(fit) length(shared <<- intersect(shared, fit$channels)) > 1L
  )
  agree(
    function(fit) if (fit$model == "bss") "lags (no bands)" else "wavelet scales", "bands",
    "Fit the same `model` in all."
  )
  agree(describe_conditioning, "modes", "Fit all in the same `mode`.", function(fit) {
    # A subject with fewer channels may have been given another mode for that reason.
    alike <- length(fit$channels) == length(first$channels) ||
      (min(length(fit$channels), length(first$channels)) > 2L &&
         "pairwise" %in% c(fit$mode, first$mode))
    !alike || describe_conditioning(fit) == describe_conditioning(first)
  })
  agree(
    function(fit) enumerate(c(stimulus_channels(fit$epochs), "none")[1L]),
    "channel that is the same in every trial",
    "Leave it out of all with `channels`, or keep it in all."
  )
  agree(
    function(fit) paste0("`remove_evoked = ", fit$remove_evoked, "`"), "preprocessing",
    "Fit all with the same."
  )
  data <- lapply(fits, function(fit) fit$epochs$data[, shared, ])
  again <- anyDuplicated(data)
  if (again > 0L) {
    original <- Position(function(values) identical(values, data[[again]]), data)
    abort(
      "incompatible", names(fits)[original], " and ", names(fits)[again], " are fits of the same ",
      "data. Give each recording once."
    )
  }
}

#' The links that `from` and `to` name, among the channels that all fits have
#' @param fits Named list.
#' @noRd
group_links <- function(fits, from, to) {
  asked <- unlist(Filter(is.character, list(from, to)))
  has <- lapply(fits, function(fit) c(fit$channels, region_of(fit$epochs)))
  lost <- setdiff(intersect(asked, unlist(has)), Reduce(intersect, has))
  if (length(lost) > 0L) {
    lacking <- names(fits)[!vapply(has, function(own) lost[1L] %in% own, TRUE)]
    abort(
      "incompatible", "The link needs channel ", enumerate(lost[1L]), ", which is not in ",
      enumerate(lacking, quote = FALSE), ". Leave them out of this test."
    )
  }
  first <- fits[[1L]]
  links <- link_names(first$channels, testable_links(first$epochs, from, to))
  shared <- Reduce(intersect, has)
  kept <- links$from %in% shared & links$to %in% shared
  if (!any(kept)) abort("incompatible", "No link of `from` and `to` is in all the fits.")
  renumber(links[kept, ])
}

#' Say which channels some fits lack; `NULL` if all have the same
#' @noRd
describe_lacking <- function(fits) {
  channels <- lapply(fits, `[[`, "channels")
  all <- Reduce(union, channels)
  lacking <- names(fits)[lengths(channels) < length(all)]
  if (length(lacking) > 0L) {
    paste0(
      "channel ", enumerate(setdiff(all, Reduce(intersect, channels))), " is missing in ",
      enumerate(lacking, 4L, quote = FALSE), ", so its links are left out, and the other links of ",
      "such a subject are not conditional on it"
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

#' A group's `fits` at one rate and order, and their `links`
#' @param given Named list of fits.
#' @noRd
common_fits <- function(given, from, to) {
  fits <- match_subject_rates(match_subject_regions(given))
  check_comparable(fits)
  links <- group_links(fits, from, to)
  order <- common_order(lapply(fits, `[[`, "order"))
  list(fits = Map(refit_to, fits, names(fits), list(order)), links = links)
}

#' What a group test runs on
#' @param given Named list of fits.
#' @param options The result of `test_options()`.
#' @return A list: the `fits`, the `links`, the `plan`, the `shared_gaps()`, the links' `floors`,
#'   and `facts` to print.
#' @noRd
common_model <- function(given, from, to, options) {
  model <- common_fits(given, from, to)
  fits <- model$fits
  links <- model$links
  plan <- contrast_plan(options, fits[[1L]])
  gaps <- shared_gaps(fits, links)
  refitted <- sum(!mapply(identical, fits, given))
  facts <- c(Note = if (refitted > 0L) {
    paste0(
      count_of(refitted, "fit"), " made again at the common order, ",
      describe_order(fits[[1L]]$order), ", and rate, ", short_number(plan$sampling_rate, 6L), " Hz"
    )
  }, Note = gaps$note, Note = describe_lacking(fits))
  floors <- cbind(links, p_value = stimulus_floors(fits, links, options))
  list(fits = fits, links = links, plan = plan, gaps = gaps, floors = floors, facts = facts)
}
