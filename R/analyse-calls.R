# A result keeps the `calls` that made it, so that a report can say how to make it again. Each is a
# list: the `name` of its function, the `code` of every argument, the `seed` (the state of the
# random numbers at its start), and the `target`, by which a later call names its result.

# These arguments are kept by their names, and all others by their values.
data_arguments <- c("x", "object", "fit", "fits", "reference", "subjects", "data", "transform")

#' Note the call that is running; this must come before any of its arguments is changed
#' @param name String: the function as a user calls it.
#' @return A list: the `name`, the `arguments` that were given, the `seed`, and the `earlier` calls
#'   that made its data.
#' @noRd
record_call <- function(name, frame = parent.frame(), formal = names(formals(sys.function(-1L)))) {
  given <- Filter(function(one) !eval(call("missing", as.name(one)), frame), setdiff(formal, "..."))
  # Data come first, since making them may draw random numbers.
  values <- lapply(stats::setNames(nm = given), get, frame)
  if ("..." %in% formal) values <- c(values, eval(quote(list(...)), frame))
  earlier <- list()
  for (one in intersect(names(values), data_arguments)) {
    if (is.null(values[[one]]) || inherits(values[[one]], "formula")) next
    spelt <- if (one %in% given) eval(call("substitute", as.name(one)), frame)
    spelt <- if (is.name(spelt)) as.character(spelt) else one
    earlier <- c(earlier, calls_of(values[[one]], spelt))
    values[[one]] <- as.name(spelt)
  }
  if (is.null(globalenv()$.Random.seed)) stats::runif(1L)
  list(name = name, arguments = values, seed = globalenv()$.Random.seed, earlier = earlier)
}

#' The calls that an object keeps, the last of which is assigned to `target`
#' @noRd
calls_of <- function(x, target = "result") {
  calls <- if (inherits(x, c("msgranger_result", "msgranger_clusters", "msgranger_study"))) {
    x[["calls"]]
  }
  if (length(calls) > 0L) calls[[length(calls)]]$target <- target
  calls
}

#' Give a finished result its calls
#' @param record The result of `record_call()`.
#' @param code Named strings: the code of each argument.
#' @noRd
with_calls <- function(x, record, code = argument_code(record, x)) {
  x$calls <- c(record$earlier, list(list(name = record$name, code = code, seed = record$seed)))
  x
}

#' Every argument of a call: as the analysis chose it, or as given, or else its default
#' @noRd
argument_code <- function(record, x) {
  arguments <- as.list(formals(record$name))
  chosen <- if ("model" %in% names(arguments)) chosen_arguments(x)
  arguments[["..."]] <- NULL
  open <- setdiff(names(arguments), names(record$arguments))
  arguments[open] <- lapply(arguments[open], default_value, record$arguments)
  arguments[names(record$arguments)] <- record$arguments
  arguments[names(chosen)] <- chosen
  # group_test() takes `power` only with a formula.
  if (is.null(x[["links"]][["term"]])) arguments[["power"]] <- NULL
  vapply(arguments, value_code, "")
}

#' A default as it takes effect. One that refers to the data stays code.
#' @noRd
default_value <- function(default, given) {
  if (length(all.vars(default)) > 0L) {
    return(do.call(substitute, list(default, given)))
  }
  value <- eval(default, baseenv())
  if (is.character(value)) value[1L] else value
}

#' The arguments whose defaults depend on the data, or on which others were given
#' @noRd
chosen_arguments <- function(x) {
  fit <- x[["fit"]]
  chosen <- fit[c("model", "mode", "priors", "noise", "remove_evoked", "standardize", "control")]
  if (inherits(x, "msgranger_result")) {
    cap <- permutation_cap(x$arguments, fit_links(fit, x$arguments$from, x$arguments$to))
    chosen$max_permutations <- max(cap, x$arguments$n_permutations)
  }
  chosen
}

#' A study's own arguments, and those of `msgranger()` that all its analyses share
#' @noRd
study_code <- function(record, study) {
  own <- argument_code(record, study)
  codes <- lapply(Filter(Negate(is.null), study$results), function(one) one[["calls"]][[1L]]$code)
  shared <- Reduce(function(a, b) a[(a == b[names(a)]) %in% TRUE], codes)
  # Given alone, `n_permutations` would be the limit too.
  left <- c("x", names(own), if (!"max_permutations" %in% names(shared)) "n_permutations")
  c(own, shared[!names(shared) %in% left])
}

#' The code for a value. Priors and controls are written as the calls that make them.
#' @noRd
value_code <- function(value) {
  if (inherits(value, "formula")) attributes(value) <- NULL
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
