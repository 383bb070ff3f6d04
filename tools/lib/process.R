# Running other programs, and reporting what went wrong.

say <- function(...) message("==> ", ...)

fail <- function(...) stop(..., call. = FALSE)

#' Evaluate a command's work; an error becomes one message and the exit status 1
exit_on_error <- function(work) {
  tryCatch(work, error = function(e) {
    message("Error: ", conditionMessage(e))
    quit(status = 1L)
  })
  invisible()
}

#' Run a program and give its exit status
#' @param log String: a file for the output, which is shown only on failure; `""` shows it live.
#' @param env Named character vector of environment variables.
#' @param dir String: the folder to run in.
exit_status <- function(program, args, log = "", env = character(), dir = ".") {
  before <- Sys.getenv(names(env), NA, names = TRUE)[names(env)]
  home <- setwd(dir)
  on.exit({
    setwd(home)
    set_env(before)
  })
  set_env(env)
  status <- system2(program, shQuote(args), stdout = log, stderr = log)
  if (status != 0L && nzchar(log)) writeLines(readLines(log), stderr())
  status
}

#' Run `R CMD`, and stop if it fails; `...` is passed to `exit_status()`
r_cmd <- function(args, ...) {
  if (exit_status(r_program("R"), c("CMD", args), ...) != 0L) {
    fail("R CMD ", args[1L], " failed; its output is above.")
  }
}

r_program <- function(name) file.path(R.home("bin"), name)

#' Set environment variables; `NA` unsets one
set_env <- function(values) {
  Sys.unsetenv(as.character(names(values)[is.na(values)]))
  if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
}

#' How many compilers to run at once
job_count <- function() {
  cores <- min(parallel::detectCores(), 4L, na.rm = TRUE)
  max(1L, suppressWarnings(as.integer(Sys.getenv("MSGRANGER_JOBS", cores))), na.rm = TRUE)
}

new_folder <- function(path = tempfile()) {
  dir.create(path, recursive = TRUE, showWarnings = FALSE)
  if (file.access(path, 2L) != 0L) fail("Cannot write to the folder ", path, ".")
  normalizePath(path, "/")
}

#' `lapply()` over several processes where the system can fork; any failure is an error
in_parallel <- function(x, f) {
  cores <- if (.Platform$OS.type == "unix") job_count() else 1L
  results <- parallel::mclapply(x, f, mc.cores = cores, mc.preschedule = FALSE)
  broken <- vapply(results, function(value) is.null(value) || inherits(value, "try-error"), NA)
  if (any(broken)) fail("could not check ", toString(x[broken][[1L]]), ". ", results[broken][[1L]])
  results
}
