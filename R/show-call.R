# The calls of an analysis as R code, with their seeds and every default filled in.

#' The lines of code that make a result again; `NULL` if it does not keep enough
#' @noRd
call_script <- function(x) {
  unlist(lapply(calls_of(x) %||% implied_calls(x), function(call) {
    commas <- rep(c(",", ""), c(length(call$code) - 1L, 1L))
    c(
      seed_code(call[["seed"]]), paste0(value_code(as.name(call$target)), " <- ", call$name, "("),
      paste0("  ", names(call$code), " = ", call$code, commas), ")"
    )
  }))
}

#' The call of a result of `msgranger()` that was saved without one; it has no seed
#' @noRd
implied_calls <- function(x) {
  if (inherits(x, "msgranger_result")) {
    regions <- x$fit$epochs[["regions"]]$members
    chosen <- if (is.null(regions)) list(channels = x$fit$channels) else list(regions = regions)
    record <- list(name = "msgranger", arguments = c(list(x = quote(x)), chosen, x$arguments))
    calls_of(with_calls(x, record))
  }
}

#' The code that restores a state of the random numbers
#' @noRd
seed_code <- function(state) {
  if (is.null(state)) {
    return(NULL)
  }
  seed <- fresh_seed(state)
  if (!is.null(seed)) {
    return(sprintf("set.seed(%d, \"Mersenne-Twister\", \"Inversion\", \"Rejection\")", seed))
  }
  # A console takes no line of more than 4,096 characters.
  lines <- vapply(unname(split(state, (seq_along(state) - 1L) %/% 250L)), toString, "")
  c(
    "# The random numbers had moved on from their last seed, so this restores their state.",
    paste0(
      "assign(\".Random.seed\", envir = globalenv(), as.integer(c(",
      paste(lines, collapse = ",\n  "), ")))"
    )
  )
}

#' The number that `set.seed()` was given, if nothing has been drawn since; or `NULL`
#'
#' R makes the state's first word by 52 steps of `69069 * seed + 1`, modulo 2^32. These are undone
#' with the factor's inverse, in halves that a double holds exactly, and the answer is then tried.
#' @noRd
fresh_seed <- function(state) {
  inverse <- c(42466, 42757)
  seed <- as.numeric(state[3L])
  for (step in 1:52) {
    seed <- (seed - 1) %% 2^32
    seed <- ((seed * inverse[1L]) %% 2^16 * 2^16 + seed * inverse[2L]) %% 2^32
  }
  seed <- suppressWarnings(as.integer(seed - (seed >= 2^31) * 2^32))
  if (!is.na(seed) && identical(with_own_seed(seed, globalenv()$.Random.seed), state)) seed
}
