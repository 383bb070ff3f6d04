# Runs a study's analyses, here or through future, and keeps the finished ones on disk.

#' Analyse one task, turning its error and warnings into text
#' @param job List of `epochs`, `seed` and `arguments`.
#' @param settings Named list: options that hold during the analysis.
#' @noRd
run_task <- function(job, settings = list()) {
  old <- options(replace(settings, "msgranger.progress", FALSE))
  on.exit(options(old))
  notes <- character()
  outcome <- tryCatch(
    withCallingHandlers(
      with_own_seed(job$seed, list(
        result = do.call("msgranger", c(list(quote(job$epochs)), job$arguments))
      )),
      warning = function(condition) {
        notes <<- c(notes, conditionMessage(condition))
        invokeRestart("muffleWarning")
      }
    ),
    error = function(condition) list(error = conditionMessage(condition))
  )
  c(outcome, if (length(notes) > 0L) list(warnings = paste(unique(notes), collapse = " ")))
}

#' A queue with `add(task)`, and `finish()`, which gives every task's outcome in order
#' @param store The result of `open_store()`.
#' @param report Function of the subjects whose analyses workers still have in hand.
#' @noRd
new_queue <- function(store, report = function(open) NULL) {
  remote <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  outcomes <- list()
  running <- list()
  collect <- function() {
    done <- vapply(running, function(task) has_ended(task$future), TRUE)
    ended <- running[done]
    running <<- running[!done]
    for (task in ended) outcomes[[task$place]] <<- remote_outcome(task, store)
    report(unlist(lapply(running, `[[`, "subject")))
  }
  wait_while <- function(condition) {
    collect()
    while (length(running) > 0L && condition()) {
      Sys.sleep(0.02)
      collect()
    }
  }

  add <- function(task) {
    place <- length(outcomes) + 1L
    outcomes[[place]] <<- task["error"]
    if (!is.null(task$error)) {
      return(invisible())
    }
    epochs <- name_channels(keep_channels(task$x, task$index))
    epochs$triggers <- character()
    if (!is.null(epochs$bad_channels)) epochs <- replace_fields(epochs, bad_channels = NULL)
    epochs$group_factor <- task$factor
    job <- list(epochs = epochs, seed = task$seed, arguments = task$arguments)
    path <- store$path(job)
    # Not part of what is looked up, so that adding a pair does not repeat the others.
    if (task$count > 1L) job$epochs$analyses <- task$count
    outcome <- store$find(path) %||% if (!remote) store$keep(path, run_task(job))
    if (!is.null(outcome)) {
      outcomes[[place]] <<- outcome
      return(invisible())
    }
    # Left to wait for a worker itself, an older future fails on meeting one that has died.
    wait_while(workers_busy)
    task <- list(
      future = launch(job), job = job, place = place, path = path, subject = task$subject
    )
    running[[length(running) + 1L]] <<- task
    collect()
  }
  finish <- function() {
    wait_while(function() TRUE)
    outcomes
  }
  list(add = add, collect = collect, finish = finish)
}

#' Send a job to a worker, with the session's options
#' @return A future, or the error that kept it from starting.
#' @noRd
launch <- function(job) {
  settings <- options()[startsWith(names(options()), "msgranger.")]
  # Workers share the cores already, so each takes one thread unless the user asked for more.
  settings$msgranger.threads <- getOption("msgranger.threads", 1L)
  tryCatch(
    future::future(
      run_task(job, settings),
      globals = list(run_task = run_task, job = job, settings = settings), packages = "msgranger",
      seed = NULL, envir = baseenv()
    ),
    error = identity
  )
}

# Not every backend can count its free workers.
workers_busy <- function() tryCatch(future::nbrOfFreeWorkers() < 1L, error = function(e) FALSE)

has_ended <- function(future) {
  inherits(future, "error") || tryCatch(future::resolved(future), error = function(e) TRUE)
}

#' The outcome of a task that was meant for a worker
#'
#' One that never started runs here. One whose worker died does not, since it may be the cause.
#' @noRd
remote_outcome <- function(task, store) {
  started <- !inherits(task$future, "error")
  outcome <- if (started) tryCatch(future::value(task$future), error = identity) else task$future
  if (!inherits(outcome, "error")) {
    return(store$keep(task$path, outcome))
  }
  reason <- paste("The future package said:", conditionMessage(outcome))
  if (started && !inherits(outcome, "FutureLaunchError")) {
    return(list(error = paste(
      "Its worker died or failed; the other analyses went on. Check that it has enough memory and",
      "has msgranger installed, set the plan again, and repeat this analysis.", reason
    )))
  }
  outcome <- store$keep(task$path, run_task(task$job))
  note <- "No worker could take it, so it ran in this session. Set the plan again for new workers."
  replace(outcome, "warnings", paste(c(outcome$warnings, note, reason), collapse = " "))
}

#' Where finished analyses are kept
#' @param directory String, or `NULL` to keep nothing.
#' @param seed Whole number, used unless the folder has one from an earlier run.
#' @return The study's `seed`; `path(job)`; `find(path)`, which gives `NULL` for no outcome; and
#'   `keep(path, outcome)`, which gives the outcome back.
#' @noRd
open_store <- function(directory, seed) {
  force(seed)
  find <- function(path) {
    if (!is.null(path) && file.exists(path)) tryCatch(readRDS(path), error = function(e) NULL)
  }
  keep <- function(path, outcome) {
    if (!is.null(path) && is.null(outcome$error) && !save_whole(outcome, path)) {
      abort(
        "file", "Cannot write to ", enumerate(directory), ". Is the disk full? The analyses that ",
        "were kept there are whole, and the same call resumes from them."
      )
    }
    outcome
  }
  if (is.null(directory)) {
    return(list(seed = seed, path = function(job) NULL, find = find, keep = keep))
  }
  dir.create(check_string(directory), showWarnings = FALSE, recursive = TRUE)
  seed_path <- file.path(directory, "msgranger-seed.rds")
  if (!file.exists(seed_path)) save_whole(list(seed = seed), seed_path)
  seed <- find(seed_path)$seed %||% abort(
    "file", "Cannot keep a study in ", enumerate(directory), ". Give a `directory` that you can ",
    "write to, and whose msgranger-seed.rds is whole."
  )
  path <- function(job) file.path(directory, paste0("msgranger-", fingerprint(job), ".rds"))
  list(seed = seed, path = path, find = find, keep = keep)
}

#' Save so that an interruption or a full disk leaves the whole file or none; says whether it worked
#' @noRd
save_whole <- function(value, path) {
  partial <- tempfile("partial-", dirname(path))
  on.exit(unlink(partial))
  tryCatch(
    {
      saveRDS(value, partial)
      readRDS(partial) # a compressed file is closed without a word if its end is not written
      file.rename(partial, path)
    },
    warning = function(condition) FALSE,
    error = function(condition) FALSE
  )
}

#' A digest of all that decides an analysis's result
#' @noRd
fingerprint <- function(job) {
  if (is.list(job$arguments$control)) job$arguments$control[c("threads", "memory_limit")] <- NULL
  path <- tempfile()
  on.exit(unlink(path))
  bytes <- serialize(list(job, unname(getNamespaceVersion("msgranger"))), NULL, version = 2L)
  bytes <- bytes[-(1:14)] # the header names the version of R
  suppressWarnings(writeBin(bytes, path))
  if (file.size(path) != length(bytes)) {
    abort("file", "Cannot write to ", enumerate(dirname(path)), ". Is the disk full?")
  }
  unname(tools::md5sum(path))
}
