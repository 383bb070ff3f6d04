#' Run work that reports its progress, heeds an interrupt and explains a numerical failure
#' @param label String: what the work is.
#' @param total Whole number of tasks.
#' @param threads Whole number.
#' @param work Function of the runner that the core takes: `threads`, and `report(done)`.
#' @noRd
with_runner <- function(label, total, threads, work) {
  wanted <- getOption(
    "msgranger.progress", interactive() && !isTRUE(getOption("knitr.in.progress"))
  )
  began <- proc.time()[["elapsed"]]
  shown <- 1
  report <- function(done) {
    seconds <- floor(proc.time()[["elapsed"]] - began)
    if (isTRUE(wanted) && seconds > shown) {
      shown <<- seconds
      count <- if (total > 1L) paste0(as.integer(done), " of ", total, ", ")
      cat("\r", label, ": ", count, seconds, " s", sep = "", file = stderr())
    }
  }
  on.exit(if (shown > 1) cat("\r", strrep(" ", 60L), "\r", sep = "", file = stderr()))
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
