# Cutting a resting recording into pieces, which have no common time zero.

#' Whether epochs are such pieces
#' @noRd
is_resting <- function(x) isTRUE(x[["resting"]])

#' The samples in a piece
#' @param seconds The user's `length`.
#' @noRd
piece_samples <- function(seconds, x) {
  samples <- round(check_number(seconds, 0, open = TRUE, name = "length") * x$sampling_rate)
  if (samples < 2 || samples > nrow(x$data)) {
    longest <- signif(nrow(x$data) / x$sampling_rate, 6L)
    expected <- paste("in seconds, from two samples to the recording's", longest, "s")
    abort_argument("length", expected, seconds)
  }
  samples
}

#' Where the pieces of a recording begin
#' @param states Data frame of the events at which a condition begins, or `NULL`.
#' @param samples Whole number: the length of a piece.
#' @return A data frame with each piece's `trial` and first `sample` in `x`, and the `row` and
#'   `label` of its state.
#' @noRd
piece_marks <- function(x, states, samples) {
  missing <- is.na(x$data[, match(default_channels(x), channel_names(x)), , drop = FALSE])
  missing <- missing[, rowSums(colSums(!missing)) > 0, , drop = FALSE]
  counts <- colSums(aperm(missing, c(2L, 1L, 3L)))
  marks <- pieces_between(x, states, samples, gaps = counts > 0 | ncol(missing) == 0L)
  # With many channels, each with its own gaps, little would be left.
  lenient <- pieces_between(x, states, samples, gaps = counts == ncol(missing))
  if (nrow(marks) < nrow(lenient) / 2) {
    inform("gaps", "Most pieces have a gap in some channel. Those gaps stay in them, as NA.")
    marks <- lenient
  }
  if (nrow(marks) == 0L) {
    abort(
      "too_short", "No stretch of the recording lasts ", signif(samples / x$sampling_rate, 6L),
      " s without a gap, a boundary or one of the `events`. Lower `length`."
    )
  }
  marks$label <- as.character(states$label)[marks$row]
  marks
}

#' Fill each stretch between gaps, boundaries and states with pieces, from its start
#' @param gaps Logical matrix, sample x trial.
#' @noRd
pieces_between <- function(x, states, samples, gaps) {
  sample_of <- function(time) ceiling((time - x$start) * x$sampling_rate + 0.75)
  at <- seq_len(nrow(gaps))
  pieces <- lapply(seq_len(ncol(gaps)), function(trial) {
    joins <- x$events$time[x$events$trial == trial & is_join(x$events$label)]
    own <- which(states$trial == trial)
    own <- own[order(as.numeric(states$time[own]))]
    state <- c(NA, own)[findInterval(at, sample_of(states$time[own])) + 1L]
    unusable <- gaps[, trial] | (!is.null(states) & is.na(state))
    stretch <- cumsum(unusable | at %in% sample_of(c(joins, states$time[own])))
    runs <- rle(ifelse(unusable, -1L, stretch))
    count <- runs$lengths %/% samples * (runs$values >= 0L)
    first <- sequence(count, cumsum(runs$lengths) - runs$lengths + 1L, samples)
    cbind(trial = rep(trial, length(first)), sample = first, row = as.integer(state[first]))
  })
  as.data.frame(do.call(rbind, pieces))
}
