# Each stream of an XDF file is stamped by its own computer. Every few seconds the recorder measures
# that clock's offset from its own.

# An offset that changes by more seconds than this between two measurements shows a reset.
largest_offset_step <- 1

# A measurement that misses the line by more seconds than this was held up in the network. It is
# also the threshold of the format's own readers.
offset_noise <- 1e-4

#' Put a stream's stamps on the recorder's clock
#' @noRd
xdf_synchronised <- function(file, stream, time) {
  chunks <- stream$chunks[stream$chunks$tag == xdf_tags[["offset"]], ]
  if (any(chunks$size != 16)) abort_corrupt("a clock offset is not two numbers")
  measured <- vapply(chunks$at, function(at) read_numbers(file, at, 2, "f8"), numeric(2L))
  measured <- measured[, which(colSums(abs(measured)) < 1e12), drop = FALSE]
  if (ncol(measured) == 0L || length(time) == 0L) {
    return(time)
  }
  resets <- diff(measured[1L, ]) < 0 | abs(diff(measured[2L, ])) > largest_offset_step
  eras <- split(seq_len(ncol(measured)), cumsum(c(0, resets)))
  # One measurement that disagrees with both of its neighbours is a fault, and no reset.
  if (any(lengths(eras) > 2L)) eras <- eras[lengths(eras) > 1L]
  if (length(eras) > 100L) abort_corrupt("a stream's clock is reset over 100 times")
  era <- stamp_eras(time, vapply(eras, function(own) range(measured[1L, own]), numeric(2L)))
  for (i in unique(era)) {
    offset <- robust_line(measured[1L, eras[[i]]], measured[2L, eras[[i]]], offset_noise)
    time[era == i] <- time[era == i] + offset(time[era == i])
  }
  time
}

#' Between which resets each sample was stamped
#'
#' The eras follow each other, so each boundary is the split that leaves the stamps closest to their
#' eras' times. Where those overlap, it is where the stamps jump back.
#' @param spans Matrix: the first and last time of each era's measurements.
#' @noRd
stamp_eras <- function(time, spans) {
  outside <- function(i) pmax(spans[1L, i] - time, time - spans[2L, i], 0)
  era <- rep(1L, length(time))
  for (i in seq_len(ncol(spans) - 1L)) {
    later <- Reduce(function(least, k) pmin(least, outside(k)), (i + 1L):ncol(spans), Inf)
    cost <- c(0, cumsum((outside(i) - later) * (era == i))) + pmin(c(0, diff(time), 0), 0)
    cost[seq_len(sum(era < i))] <- Inf
    era[seq_along(time) >= which.min(cost)] <- i + 1L
  }
  era
}

#' Fit a line with Huber's loss, and give it as a function
#' @param scale Number: the residual beyond which a point loses weight.
#' @noRd
robust_line <- function(x, y, scale) {
  design <- cbind(1, x - x[1L])
  weights <- rep(1, length(x))
  for (i in 1:100) {
    fit <- stats::lm.wfit(design, y - y[1L], weights)
    before <- weights
    weights <- pmin(scale / abs(fit$residuals), 1)
    if (max(abs(weights - before)) < 1e-6) break
  }
  line <- replace(unname(fit$coefficients), is.na(fit$coefficients), 0)
  function(at) y[1L] + line[1L] + line[2L] * (at - x[1L])
}
