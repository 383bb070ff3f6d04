# Runs a study's analyses, here or through future, and keeps the finished ones on disk.

#' Analyse one task, turning its error and warnings into text
#' @param job List of `epochs`, `seed` and `arguments`.
#' @param threads Whole number: the default number of threads, or `NULL` for the session's.
#' @noRd
run_task <- function(job, threads = NULL) {
  old <- options(msgranger.progress = FALSE, msgranger.threads = threads %||% vb_control()$threads)
  state <- globalenv()$.Random.seed
  on.exit({
    options(old)
    if (!is.null(state)) assign(".Random.seed", state, envir = globalenv()) # nolint
  })
  set.seed(job$seed, "Mersenne-Twister", "Inversion", "Rejection")
  notes <- character()
  outcome <- tryCatch(
    withCallingHandlers(
      list(result = do.call("msgranger", c(list(quote(job$epochs)), job$arguments))),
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
#' @noRd
new_queue <- function(store) {
  remote <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  outcomes <- list()
  running <- list()
  # A worker that dies must cost its own task and no other.
  guard <- function(work) tryCatch(work, error = function(e) list(error = conditionMessage(e)))
  collect <- function() {
    done <- vapply(running, function(task) !isFALSE(guard(future::resolved(task$future))), TRUE)
    for (task in running[done]) {
      outcomes[[task$place]] <<- store$keep(task$path, guard(future::value(task$future)))
    }
    running <<- running[!done]
  }

  add <- function(task) {
    place <- length(outcomes) + 1L
    outcomes[[place]] <<- task["error"]
    if (!is.null(task$error)) {
      return(invisible())
    }
    epochs <- keep_channels(task$x, task$index)
    epochs$triggers <- character()
    job <- list(epochs = epochs, seed = task$seed, arguments = task$arguments)
    path <- store$path(job)
    outcome <- store$find(path) %||%
      if (remote) guard(launch(job)) else store$keep(path, run_task(job))
    if (inherits(outcome, "Future")) {
      running[[length(running) + 1L]] <<- list(future = outcome, place = place, path = path)
    } else {
      outcomes[[place]] <<- outcome
    }
    collect()
  }
  finish <- function() {
    while (length(running) > 0L) {
      Sys.sleep(0.02)
      collect()
    }
    outcomes
  }
  list(add = add, finish = finish)
}

# Workers share the cores already, so each takes one thread unless `control` says otherwise.
launch <- function(job) {
  future::future(
    run_task(job, 1L),
    globals = list(run_task = run_task, job = job), packages = "msgranger", seed = NULL,
    envir = baseenv()
  )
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
      warn("file", "Cannot write to ", enumerate(directory), ", so an analysis was not kept there.")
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

#' Save so that an interruption leaves the whole file or none; says whether it worked
#' @noRd
save_whole <- function(value, path) {
  partial <- tempfile("partial-", dirname(path))
  on.exit(unlink(partial))
  tryCatch(
    {
      saveRDS(value, partial)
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
  writeBin(bytes[-(1:14)], path) # the header names the version of R
  unname(tools::md5sum(path))
}
