# The main job: from a file, or the simulated example, to the findings' table and figure.

#' Run the job from a command line
#' @param args Character vector: see `job_usage()`.
#' @return The exit status: 0, or 1 after an error, which is shown as one message.
#' @noRd
job_main <- function(args) {
  tryCatch(
    {
      request <- parse_job(args)
      if (isTRUE(request$job$help)) writeLines(job_usage("Rscript run.R")) else run_job(request)
      0L
    },
    error = function(e) {
      message("Error: ", conditionMessage(e))
      1L
    }
  )
}

#' Run the job
#' @param request The result of `parse_job()`.
#' @noRd
run_job <- function(request) {
  settings <- request$job
  threads <- settings$threads %||% getOption("msgranger.threads")
  before <- options(msgranger.progress = TRUE, msgranger.threads = threads)
  on.exit(options(before))
  speaking_of_options({
    set.seed(check_count(settings$seed %||% 1L, min = 0L, max = 2^31 - 1, name = "seed"))
    x <- do.call(prepare_job_data, c(list(read_job_data(request)), request$prepare))
    print(x)
    cat("\n")
    files <- job_files(settings$output %||% "msgranger-output", request$path)
    result <- do.call(msgranger, c(list(quote(x)), request$analyse))
    print(result)
    replace_files(files, list(
      function(path) write_text_table(as.data.frame(result), path),
      function(path) write_job_figure(result, x, path, default_plot_type(result$clusters$links)),
      function(path) write_text_table(findings(result), path),
      function(path) write_job_figure(result, x, path)
    ))
    labels <- c("Findings:", "Their figure:", "Clusters in bands:", "Their figure:")
    writeLines(c("", paste(format(labels), files[c(3L, 4L, 1L, 2L)])))
  })
}

#' Evaluate `code`, showing warnings at once, and calling arguments by their options' names
#' @noRd
speaking_of_options <- function(code) {
  reword <- function(condition) {
    text <- conditionMessage(condition)
    for (name in job_options()$name) {
      text <- gsub(paste0("`", chartr("-", "_", name), "`"), paste0("--", name), text, fixed = TRUE)
    }
    text
  }
  withCallingHandlers(
    code,
    warning = function(w) {
      message("Warning: ", reword(w))
      invokeRestart("muffleWarning")
    },
    msgranger_message = function(m) {
      message(reword(m), appendLF = FALSE)
      invokeRestart("muffleMessage")
    },
    msgranger_error = function(e) {
      e$message <- reword(e)
      stop(e)
    }
  )
}

read_job_data <- function(request) {
  if (is.null(request$path)) {
    inform("example", "No file was given, so this is simulate_example().")
    return(simulate_example())
  }
  x <- do.call(read_epochs, c(list(request$path), request$read))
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

#' Draw the result of the epochs `x`, with a line at time 0
#' @param type As for `autoplot.msgranger_result()`.
#' @noRd
write_job_figure <- function(result, x, path, type = NULL) {
  timed <- default_plot_type(result$clusters$links) != "network" # a network has no time axis
  marked <- timed && min(time(x)) < 0 && max(time(x)) > 0
  figure <- autoplot(result, type, events = if (marked) 0)
  panels <- ggplot2::ggplot_build(figure)$layout$layout
  inches <- pmax(c(1.5 + 1.5 * max(panels$COL), 1.5 + 1.2 * max(panels$ROW)), c(6.5, 4.5))
  # A graphics device reads its path as a format, and does not report a full disk.
  draft <- tempfile(fileext = ".png")
  on.exit(unlink(draft))
  ggplot2::ggsave(draft, figure, width = inches[1L], height = inches[2L], dpi = 200, bg = "white")
  write_bytes(readBin(draft, "raw", file.size(draft)), path)
}
