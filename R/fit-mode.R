# Which mode a fit is in, and what the sparse mode changes in its setup.

#' The mode that was asked for, or `NULL` if the choice is left to the package
#' @noRd
given_mode <- function(mode) {
  modes <- c("joint", "equation", "pairwise", "sparse")
  if (!is.character(mode) || length(mode) < 3L || !identical(mode, modes[seq_along(mode)])) {
    check_choice(mode, modes)
  }
}

#' Analysable epochs, with the mode that suits them
#' @param mode The result of `given_mode()`.
#' @return A list of the `epochs` and the `mode`.
#' @noRd
epochs_for_mode <- function(x, channels, mode) {
  in_mode <- function(mode) {
    list(epochs = analysable_epochs(x, channels, mode %in% c("joint", "equation")), mode = mode)
  }
  if (!is.null(mode)) {
    return(in_mode(mode))
  }
  if (length(channels %||% default_channels(check_epochs(x, "x"))) > 4L) {
    return(in_mode("sparse"))
  }
  tryCatch(in_mode("joint"), msgranger_error_dependent = function(error) in_mode("sparse"))
}

is_sparse <- function(setup) setup$mode == "sparse"

#' Whether each of a fit's parts is one equation of the same autoregression
#' @noRd
is_by_equation <- function(setup) setup$mode %in% c("equation", "sparse")

#' What the core needs beyond the `problem` of the other modes
#' @noRd
sparse_problem <- function(problem, setup) {
  # Every link is tested given all channels, so a gap in one is a gap in all.
  if (anyNA(problem$values)) problem$values[is.na(rowSums(problem$values)), ] <- NA
  absent <- setup$absent * problem$scale
  c(problem, list(absent = if (ncol(absent) > 0L) qr.Q(qr(absent)) else absent))
}

#' The most other channels that get a path in one equation, whose cost grows with their cube
#' @noRd
most_parents <- function(order) max(4L, 48L %/% sum(order) - 1L)
