#' Turn blanked, padded, clipped and interpolated stretches into gaps
#'
#' They are straight lines. Having no noise, they would drive the noise level to zero and outweigh
#' all real samples.
#'
#' @param x The result of `analysable_epochs()`.
#' @noRd
blanks_to_gaps <- function(x) {
  shortest <- 10L
  size <- dim(x$data)
  if (size[1L] <= shortest) {
    return(x)
  }
  blank <- NULL
  for (channel in seq_len(size[2L])) {
    steps <- diff(matrix(x$data[, channel, ], size[1L]))
    bends <- abs(diff(steps))
    if (isTRUE(mean(bends, na.rm = TRUE) < 1e-6 * mean(abs(steps), na.rm = TRUE))) {
      abort(
        "flat", "Channel ", enumerate(channel_names(x)[channel]), " is a straight line in every ",
        "trial, as row numbers or times are. Leave it out with `channels`."
      )
    }
    # The margin lets a line through that was stored in single precision.
    straight <- which(rbind(FALSE, bends <= 1e-4 * mean(bends, na.rm = TRUE), FALSE))
    if (length(straight) < shortest - 2L) next
    run <- cumsum(c(TRUE, diff(straight) > 1L))
    inner <- straight[tabulate(run)[run] >= shortest - 2L]
    at <- arrayInd(unique(c(inner - 1L, inner, inner + 1L)), size[-2L])
    if (nrow(at) > 0L) blank <- rbind(blank, cbind(at[, 1L], channel, at[, 2L]))
  }
  if (is.null(blank)) {
    return(x)
  }
  warn(
    "blank", "Treated ", count_of(nrow(blank), "sample"), " as missing, because they lie on ",
    "straight lines, as after blanking, padding or clipping. The first is in channel ",
    enumerate(channel_names(x)[blank[1L, 2L]]), ", trial ", attr(x, "kept_trials")[blank[1L, 3L]],
    ", at ", short_time(sample_times(x)[blank[1L, 1L]]), " s. Set them to NA to confirm this."
  )
  x$data[blank] <- NA
  x$history <- c(x$history, paste(count_of(nrow(blank), "sample"), "on straight lines left out"))
  x
}
