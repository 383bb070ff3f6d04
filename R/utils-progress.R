# Progress is first shown after this many seconds at the console, and after this many in a script,
# whose log gets a line at most that often.
progress_seconds <- c(console = 2, script = 60)

# The outermost work in hand, which alone speaks: its `pid`, and `tick()` to let it.
progress <- new.env()

#' Run work that reports its progress, heeds an interrupt and explains a numerical failure
#' @param label String: what the work is.
#' @param total Whole number of tasks.
#' @param threads Whole number.
#' @param work Function of the runner that the core takes: `threads`, and `report(done)`.
#' @noRd
with_runner <- function(label, total, threads, work) {
  if (identical(progress$pid, Sys.getpid())) {
    report <- function(done) progress$tick()
  } else {
    shown <- new_progress(label, total)
    report <- shown$report
    list2env(list(pid = Sys.getpid(), tick = report), progress)
    on.exit({
      rm("pid", "tick", envir = progress)
      shown$clear()
    })
  }
  tryCatch(
    work(list(threads = threads, report = report)),
    "msgranger::NumericalError" = function(error) {
      abort(
        "numerical", label, " broke down: ", conditionMessage(error), ". Too few trials have data ",
        "at the same times, or the order is too high for them. Lower it, or use more trials."
      )
    }
  )
}

#' A list of `report(done)`, which says how far some work is if that is due, and `clear()`
#' @param clock Function that gives a time in seconds.
#' @noRd
new_progress <- function(label, total, clock = function() proc.time()[["elapsed"]]) {
  asked <- getOption("msgranger.progress", if (isTRUE(getOption("knitr.in.progress"))) FALSE)
  in_place <- isTRUE(asked %||% interactive())
  first <- progress_seconds[[if (in_place) "console" else "script"]]
  due <- if (is.null(asked) || in_place) first else Inf
  began <- clock()
  latest <- 0
  report <- function(done = NULL) {
    latest <<- done %||% latest
    seconds <- floor(clock() - began)
    if (seconds < due) {
      return(invisible())
    }
    due <<- seconds + if (in_place) 1 else first
    count <- if (total > 1L) paste0(as.integer(latest), " of ", total, ", ")
    text <- paste0(label, ": ", count, seconds, " s")
    if (in_place) cat("\r", text, sep = "", file = stderr()) else inform("progress", text)
  }
  clear <- function() {
    if (in_place && due > first) cat("\r", strrep(" ", 60L), "\r", sep = "", file = stderr())
  }
  list(report = report, clear = clear)
}
