# The call of an analysis as R code, with every default filled in.

#' The lines of code that make a result again; `NULL` if it does not keep enough
#' @noRd
call_script <- function(x) {
  record <- kept_call(x)
  if (!is.null(record)) call_lines("result", record$name, filled_arguments(record, x))
}

#' The call that a result of `msgranger()` implies
#' @noRd
kept_call <- function(x) {
  if (inherits(x, "msgranger_result")) {
    regions <- x$fit$epochs[["regions"]]$members
    chosen <- if (is.null(regions)) list(channels = x$fit$channels) else list(regions = regions)
    list(name = "msgranger", arguments = c(list(x = quote(x)), chosen, x$arguments))
  }
}

#' Every argument of a call: as given, or as the analysis chose it, or else its default
#' @param record List: the function's `name`, and the `arguments` that were given.
#' @noRd
filled_arguments <- function(record, x) {
  arguments <- as.list(formals(record$name))
  arguments[["..."]] <- NULL
  open <- setdiff(names(arguments), names(record$arguments))
  arguments[open] <- lapply(arguments[open], function(default) {
    value <- if (is.call(default)) eval(default, baseenv()) else default
    if (is.character(value)) value[1L] else value
  })
  arguments[names(record$arguments)] <- record$arguments
  chosen <- chosen_arguments(x)
  arguments[names(chosen)] <- chosen
  arguments
}

#' The arguments whose defaults depend on the data, or on which others were given
#' @noRd
chosen_arguments <- function(x) {
  fit <- x$fit
  chosen <- fit[c("model", "mode", "priors", "noise", "remove_evoked", "standardize", "control")]
  cap <- permutation_cap(x$arguments, fit_links(fit, x$arguments$from, x$arguments$to))
  c(chosen, max_permutations = max(cap, x$arguments$n_permutations))
}

call_lines <- function(target, name, arguments) {
  values <- vapply(arguments, value_code, "")
  commas <- rep(c(",", ""), c(length(values) - 1L, 1L))
  c(paste0(target, " <- ", name, "("), paste0("  ", names(values), " = ", values, commas), ")")
}

#' The code for a value. Priors and controls are written as the calls that make them.
#' @noRd
value_code <- function(value) {
  maker <- c(msgranger_priors = "bss_priors", msgranger_control = "vb_control")[class(value)[1L]]
  if (!is.na(maker)) {
    fields <- unclass(value)[names(value) %in% names(formals(maker))]
    made <- tryCatch(do.call(maker, fields), msgranger_error = function(error) NULL)
    if (identical(made, value)) value <- as.call(c(as.name(maker), fields))
  }
  code <- function(...) {
    control <- c("keepNA", "niceNames", "showAttributes", ...)
    paste(trimws(deparse(value, 500L, backtick = TRUE, control = control)), collapse = " ")
  }
  numbers <- as.numeric(rapply(list(as.list(value)), identity, "numeric"))
  numbers <- numbers[is.finite(numbers)]
  if (all(as.numeric(sprintf("%.15g", numbers)) == numbers)) code() else code("digits17")
}
