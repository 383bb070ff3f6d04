# A recording's clock ties its samples to the times of its file, on which its events are given. It
# is a list of the `rate`, the `size` of the even axis on which the samples are put, each sample's
# `row` on that axis (`NULL` if none is skipped), and the `time` and `position` of some knots.

# A wireless or networked device delivers its samples in bursts, which can be this late.
longest_burst <- c(samples = 25, seconds = 0.25)

even_clock <- function(start, rate, n) {
  list(rate = rate, size = n, time = start + 0:1 / rate, position = 0:1, even = TRUE)
}

#' The clock of samples that have time stamps
#'
#' Each stretch between two pauses is fitted by a line, which removes the stamps' jitter.
#' @noRd
stamped_clock <- function(time) {
  if (length(time) < 2L) abort("empty", "It has fewer than two samples.")
  if (!all(abs(time) < 1e12) || anyNA(time)) abort_corrupt("its time stamps are not all times")
  first <- c(1, stamp_pauses(diff(time)) + 1)
  count <- diff(c(first, length(time) + 1))
  lines <- stretch_lines(time, first, count)
  rate <- 1 / stats::weighted.mean(lines$step, count)
  ends <- rbind(lines$start, lines$start + (count - 1) * lines$step)
  pauses <- pmax(round((ends[1L, -1L] - ends[2L, -ncol(ends)]) * rate) - 1, 1)
  before <- cumsum(c(0, count[-length(count)] + pauses))
  distinct <- c(rbind(TRUE, count > 1))
  if (!isTRUE(all(diff(ends[distinct]) > 0) && rate > 1e-6 && rate < 1e9)) abort_backward_stamps()
  report_stamps(max(lines$drift) * rate, rate, length(pauses))
  list(
    rate = rate, size = sum(count, pauses), time = ends[distinct],
    row = if (length(pauses) > 0L) rep(before - first + 1, count) + seq_along(time),
    position = rbind(before, before + count - 1)[distinct]
  )
}

abort_backward_stamps <- function() {
  abort(
    "time", "Its time stamps stand still or run backwards, so its samples cannot be placed. ",
    "Correct them, or export the recording again."
  )
}

#' The samples after which a recording pauses
#' @param steps Numbers: the differences of its stamps.
#' @noRd
stamp_pauses <- function(steps) {
  usual <- stats::median(steps)
  # Where the stamps have no jitter, one lost sample shows.
  exact <- usual > 0 && all(abs(steps[steps < 1.5 * usual] / usual - 1) < 0.25)
  bursts <- if (length(steps) > 200L) 2 * stats::quantile(steps, 0.99, type = 1L)
  limit <- if (exact) 1.5 * usual else max(longest_burst * c(usual, 1), bursts)
  if (min(steps) < -limit) abort_backward_stamps()
  which(steps > limit)
}

#' Each stretch's `start` and `step`, and the `drift` of its smoothed stamps from that line
#' @noRd
stretch_lines <- function(time, first, count) {
  sums <- vapply(seq_along(first), function(i) {
    index <- seq_len(count[i]) - (count[i] + 1) / 2
    own <- time[first[i] - 1 + seq_len(count[i])] - time[first[i]]
    product <- sum(index * own)
    residual <- own - mean(own) - index * product / max(sum(index^2), 0.5)
    smooth <- colMeans(matrix(residual[seq_len(count[i] %/% 100 * 100)], 100L))
    c(mean(own), product, sum(index^2), max(abs(smooth), 0))
  }, numeric(4L))
  # A short stretch cannot tell its own rate.
  step <- ifelse(count >= 100, sums[2L, ] / sums[3L, ], sum(sums[2L, ]) / sum(sums[3L, ]))
  list(start = time[first] + sums[1L, ] - step * (count - 1) / 2, step = step, drift = sums[4L, ])
}

#' @param drift Number: how far the smoothed stamps lie from the clock, in samples.
#' @noRd
report_stamps <- function(drift, rate, pauses) {
  if (pauses > 0L) {
    inform("gap", "The time stamps pause in ", count_of(pauses, "place"), ", now NA.")
  }
  if (drift > max(2, 0.005 * rate)) {
    warn(
      "jitter", "The time stamps wander by up to ", short_number(1000 * drift / rate, 2L), " ms ",
      "from an even axis: samples were lost, or the rate varies. Events may be off by as much."
    )
  }
}

#' The positions, in samples from 0, of times of the file
#' @noRd
clock_position <- function(clock, time) along_knots(clock$time, clock$position, time, clock$rate)

clock_time <- function(clock, position) {
  along_knots(clock$position, clock$time, position, 1 / clock$rate)
}

#' Put a matrix of samples x channels on a clock's axis, as one trial
#' @noRd
on_clock <- function(values, clock) {
  if (is.null(clock$row)) {
    return(array(values, c(dim(values), 1L)))
  }
  data <- array(NA_real_, c(clock$size, ncol(values), 1L))
  data[clock$row, , 1L] <- values
  data
}
