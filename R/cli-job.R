# The main job: from a file, or the simulated example, to the findings' table, figure and report.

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
    folder <- settings$output %||% "msgranger-output"
    if (isTRUE(dir.exists(as.character(request$path)))) {
      run_bids_job(request, folder)
    } else {
      x <- do.call(prepare_job_data, c(list(read_job_data(request)), request$prepare))
      run_recording_job(x, request, folder, request$path)
    }
  })
}

run_bids_job <- function(request, folder) {
  recordings <- job_recordings(request)
  if (length(recordings) > 1L) {
    return(run_group_job(recordings, request, folder))
  }
  if (!is.null(request$choose[["formula"]])) abort_usage("--formula needs several subjects")
  x <- check_job_channels(recordings[[1L]], request)
  run_recording_job(x, request, folder, names(recordings))
}

#' Analyse epochs, and write the files that are named after `input`
#' @noRd
run_recording_job <- function(x, request, folder, input) {
  print(x)
  cat("\n")
  files <- job_files(folder, input)
  result <- do.call(msgranger, c(list(quote(x)), request$analyse))
  print(result)
  replace_files(files, list(
    function(path) write_text_table(as.data.frame(result), path),
    function(path) write_job_figure(result, x, path, default_plot_type(result$clusters$links)),
    function(path) write_text_table(findings(result), path),
    function(path) write_job_figure(result, x, path),
    function(path) write_bytes(report_bytes(result), path)
  ))
  labels <- c("Report:", "Findings:", "Their figure:", "Clusters in bands:", "Their figure:")
  writeLines(c("", paste(format(labels), files[c(5L, 3L, 4L, 1L, 2L)])))
}

#' Evaluate `code`, showing warnings at once, and calling arguments by their options' names
#' @noRd
speaking_of_options <- function(code) {
  reword <- function(condition) {
    text <- conditionMessage(condition)
    options <- job_options()
    for (i in seq_len(nrow(options))) {
      yes <- if (nzchar(options$value[i])) " yes" else ""
      option <- paste0("--", options$name[i], c("", yes, " no"))
      spelt <- paste0("`", chartr("-", "_", options$name[i]), c("`", " = TRUE`", " = FALSE`"))
      for (k in 1:3) text <- gsub(spelt[k], option[k], text, fixed = TRUE)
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
  if (!is.null(request$choose)) abort_usage("--", names(request$choose)[1L], " needs a BIDS folder")
  if (is.null(request$path)) {
    inform("example", "No file was given, so this is simulate_example().")
    return(simulate_example())
  }
  check_job_channels(do.call(read_epochs, c(list(request$path), request$read)), request)
}
