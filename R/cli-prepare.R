# Preparing the main job's data as its options say.

check_job_channels <- function(x, request) {
  signals <- default_channels(x)
  if (is.null(request$read[["channels"]]) && length(signals) > 2L) {
    abort_usage("Name the channels to analyse after the file. It has ", enumerate(signals, 300L))
  }
  x
}

#' Cut, choose trials, downsample, crop and centre; the arguments are the options of those names
#' @noRd
prepare_job_data <- function(x, events = NULL, window = NULL, condition = NULL, downsample = 1L,
                             crop = NULL, center = "none") {
  if (!is.null(window)) x <- cut_epochs(x, job_events(events, x), window)
  if (!is.null(condition)) {
    unknown <- setdiff(condition, x$condition)
    if (length(unknown) > 0L) {
      known <- if (is.null(x$condition)) "none" else tally_labels(x$condition, 30L)
      abort_usage("No trial has the condition ", enumerate(unknown), ". Conditions: ", known)
    }
    x <- x[, , x$condition %in% condition]
  }
  factor <- check_count(downsample, max = max(nrow(x) - 1L, 1L))
  x <- downsample(x, factor)
  if (!is.null(crop)) x <- crop_job_data(x, crop)
  if (check_choice(center, c("none", "trials")) == "trials") center_trials(x) else x
}

#' Events as labels or as times; a mistyped whole-number label is never taken for a time
#' @noRd
job_events <- function(events, x) {
  times <- suppressWarnings(as.numeric(events))
  whole <- !any(grepl(".", events, fixed = TRUE))
  labels <- all(events %in% x$events$label) || anyNA(times) || whole && !is.null(x$events)
  if (labels) events else times
}

crop_job_data <- function(x, crop) {
  slack <- 1e-6 / frequency(x)
  kept <- time(x) >= crop[1L] - slack & time(x) <= crop[2L] + slack
  if (sum(kept) < 2L) {
    span <- short_number(range(time(x)))
    abort_usage("--crop keeps too little: the trials run from ", span[1L], " to ", span[2L], " s")
  }
  x[kept, , ]
}
