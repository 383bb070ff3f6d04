#' What is done to a recording before it is analysed
#'
#' Real recordings break the assumptions of a test in ways that give false links. The package looks
#' for the usual ones and repairs them. A recording that needs nothing is left as it is.
#' [repairs()] lists and draws what was done, so that you can check and report it.
#'
#' Each repair has a name, by which the argument `prepare` switches it:
#' `prepare = c(hum = FALSE)` makes all but that one. `prepare = FALSE` changes no sample. Only the
#' mean response is then subtracted, which `remove_evoked` controls, and trials that cannot be
#' fitted at all are still left out with a warning.
#'
#' @section Repairs of the recording:
#' * `blanks`: **stretches without noise** become gaps. They are straight after blanking, padding or
#'   clipping, or curved where a pulse was cut out and bridged. A bridge that was filtered
#'   afterwards cannot be seen; set it to `NA` yourself.
#' * `hum`: **mains hum** at 50 or 60 Hz and their harmonics acts as a common driver. Its size and
#'   phase are fitted in each trial, where they may drift, and it is replaced by activity from
#'   the frequencies beside it. No notch filter is used. So is **a steady line** at any other
#'   frequency, as from a stimulator or a screen, if it keeps its size and phase through each trial
#'   as no brain rhythm does. A steady-state response whose phase differs between trials, or a
#'   simulated sine, is such a line too.
#' * `drifts`: **offsets and drifts** that differ between trials are treated in the same way.
#' * `downsampling`: **signals that were low-passed** far below half the sampling rate are too
#'   smooth for any order. They are brought to a rate that suits their band, by the causal filter of
#'   [downsample()]. Channels that were filtered differently all get the rate of the narrowest, and
#'   the result names them. If you give `order` or the model's own `bands`, the rate stays, because
#'   they refer to it; [diagnose()] then reports the filter.
#'
#' [fit_bss()] and [fit_msbss()] make only the first of these.
#'
#' A study downsamples all its subjects alike. If you analysed them one by one, [group_test()] fits
#' again those whose rate came out differently.
#'
#' @section Making trials independent:
#' The tests need trials that have nothing in common. So every fit subtracts the evoked response,
#' each condition's own if the epochs have labels. A mean would take too much of one or two trials,
#' so conditions that small share one mean; if together they have under three trials, they share
#' that of the largest condition. These repairs go with it, and `remove_evoked = FALSE` skips them.
#'
#' * `artefacts`: **a brief artefact** becomes a gap, in pieces of rest too.
#' * `loud_trials`: **a loud trial** gets less weight in the mean, which would otherwise copy it
#'   into all the other trials.
#' * `responses`: **a response whose size or latency varies** over trials, in two channels or more,
#'   is fitted in each trial and removed. Only waves that resemble the mean response are fitted, so
#'   coupling at other times and frequencies is not touched.
#' * `shared_noise`: **trials that share their noise** are mixed so that they no longer do. All
#'   channels are mixed alike, which keeps the coupling.
#'
#' **Trials that overlap** are found from the events by [cut_epochs()], or else from the data. A
#' sample that is in several trials counts once.
#'
#' @section Signals that are not field potentials:
#' A channel that is mostly one value, such as spike counts, is analysed as it is. The noise level
#' is then constant in time and nearly the same in all trials, by a higher `noise_df` in the priors,
#' since a trial with few spikes would otherwise outweigh the rest. Silent trials stay.
#'
#' A channel that is the same in every trial, such as a sound that is played again and again, may be
#' a source. The trials are then averaged, whatever `prepare` says, since single trials cannot be
#' fitted, and only the links from that channel are tested. Such a link means that the mean response
#' follows the course of the stimulus. Anything else that is repeated with the same course would
#' give it too.
#'
#' @seealso `vignette("preprocessing")` for examples, and `vignette("accuracy")` for error rates.
#' @name msgranger_preparation
NULL

# The mains frequencies of the world, in Hz.
mains_hz <- c(50, 60)
# Mains that show in none of their first harmonics are absent.
telling_harmonics <- 3L
# The mains drift, so a long trial is treated in pieces of at least this many seconds and samples.
hum_piece <- c(seconds = 2, samples = 400)

#' Make the repairs that a recording needs
#' @param x The result of `analysable_epochs()`.
#' @param factor Whole number by which to downsample. `NULL` takes the epochs' `group_factor`, which
#'   a study sets, or else what the channels' filters need.
#' @param switches The result of `repair_switches()`.
#' @return Epochs. If anything was changed, `repairs` lists it, and so do `history` and `log`.
#' @noRd
prepare_epochs <- function(x, factor = NULL, switches = repair_switches()) {
  if (!is.null(x[["repairs"]])) {
    return(x)
  }
  before <- length(x$history)
  repaired <- if (switches[["drifts"]] || switches[["hum"]]) remove_waves(x, switches) else x
  if (switches[["downsampling"]]) repaired <- match_rate(repaired, factor)
  if (length(repaired$history) == before) {
    return(x)
  }
  replace_fields(repaired, repairs = repaired$history[seq_along(repaired$history) > before])
}

#' Remove offsets, drifts and mains hum from the channels that are field potentials
#' @noRd
remove_waves <- function(x, switches = repair_switches()) {
  all <- channel_series(x)
  fields <- which(!vapply(all, is_discrete, TRUE))
  if (length(fields) == 0L) {
    return(x)
  }
  original <- lapply(all[fields], smooth_deviations, if (!is_resting(x)) response_groups(x))
  drifts <- if (switches[["drifts"]]) find_drifts(original)
  level <- if (is.null(drifts)) original else Map(`-`, original, drifts)
  hum <- if (switches[["hum"]]) remove_hum(level, x$sampling_rate) else list(series = level)
  if (is.null(drifts) && is.null(hum$step)) {
    return(x)
  }
  note <- function(x, repair, step, before, after) {
    lost <- percent_changed(before, Map(`-`, before, after))
    log_repair(x, repair_entry(repair, step, max(lost), channel_names(x)[fields]))
  }
  if (!is.null(drifts)) {
    step <- "offsets and drifts that differed between trials removed"
    x <- note(x, "drifts", step, original, level)
  }
  if (!is.null(hum$step)) x <- note(x, "hum", hum$step, level, hum$series)
  all[fields] <- Map(function(a, b, c) a - gaps_to_zero(b - c), all[fields], original, hum$series)
  replace_fields(x, data = series_array(all, x), rounding = rounding_steps(x$data, x$rounding))
}

#' Remove the mains frequency and its harmonics, and then any other steady line
#' @return A list: the cleaned `series`, and that `step` in words, or `NULL` if there was no line.
#' @noRd
remove_hum <- function(series, rate) {
  size <- dim(series[[1L]])
  count <- max(1, size[1L] %/% max(hum_piece[["seconds"]] * rate, hum_piece[["samples"]]))
  width <- ceiling(size[1L] / count)
  rows <- c(seq_len(size[1L]), rep(NA, width * count - size[1L]))
  series <- lapply(series, function(values) matrix(values[rows, ], width))
  lines <- find_harmonics(series, rate)
  for (line in lines) series <- Map(`-`, series, line$hum)
  # A strong line passes for background beside the others, so each is fitted again without them.
  for (line in if (length(lines) > 1L) lines) {
    series <- Map(`+`, series, line$hum)
    series <- Map(`-`, series, find_line(series, line$cycles) %||% 0)
  }
  steady <- remove_lines(series)
  whole <- function(values) matrix(values, ncol = size[2L])[seq_len(size[1L]), , drop = FALSE]
  # What one step leaves of a line, a later one may find again; it is named once.
  named <- vapply(lines, `[[`, 0, "cycles")
  for (cycles in steady$cycles) if (all(abs(cycles - named) > 1 / width)) named <- c(named, cycles)
  others <- named[seq_along(named) > length(lines)]
  step <- describe_hum(vapply(lines, `[[`, 0, "hz"), others * rate)
  list(series = lapply(steady$series, whole), step = step)
}

describe_hum <- function(mains, others) {
  at <- function(what, hz) {
    if (length(hz) > 0L) paste(what, "removed at", toString(signif(sort(hz), 3L)), "Hz")
  }
  lines <- if (length(others) > 1L) "steady lines" else "a steady line"
  steps <- c(at("mains hum", mains), at(lines, others))
  if (length(steps) > 0L) paste(steps, collapse = ", and ")
}

#' The lines at multiples of 50 and 60 Hz, each with its `hz`, `cycles` a sample, and `hum`
#' @noRd
find_harmonics <- function(series, rate) {
  lines <- list()
  tried <- numeric()
  for (mains in mains_hz) {
    before <- length(lines)
    for (hz in mains * seq_len(min(last_harmonic, ceiling(rate / mains) - 1))) {
      if (length(lines) == before && hz > min(telling_harmonics * mains, rate / 2)) break
      cycles <- abs(hz / rate - round(hz / rate)) # above half the rate, a harmonic is aliased
      hum <- if (all(abs(tried - cycles) > 1e-9)) find_line(series, cycles)
      tried <- c(tried, cycles)
      if (is.null(hum)) next
      series <- Map(`-`, series, hum)
      lines <- c(lines, list(list(hz = hz, cycles = cycles, hum = hum)))
    }
  }
  lines
}

#' Bring the sampling rate down to the band that the channels' filters have left
#' @noRd
match_rate <- function(x, factor) {
  edges <- band_edges(x)
  needed <- needed_factor(edges, nrow(x$data))
  factor <- min(factor %||% x[["group_factor"]] %||% needed, nrow(x$data) - 1L)
  if (factor == 1L) {
    return(x)
  }
  cause <- c(
    if (needed > 1L) paste("since", describe_filters(edges, x$sampling_rate)),
    if (factor != needed) "to the rate of the other subjects"
  )
  slower <- downsample(x, factor)
  step <- toString(c(utils::tail(slower$history, 1L), rev(cause)))
  slower$history <- x$history
  log_repair(slower, repair_entry("downsampling", step, factor, channel_names(x)))
}

#' One factor for subjects that need different ones
#'
#' Estimates of one filter vary a little, and a subject without a filter can take any factor.
#' @noRd
common_factor <- function(factors) {
  if (any(factors > 1L)) as.integer(ceiling(stats::median(factors[factors > 1L]))) else 1L
}

#' A factor of 1 if the user's arguments refer to the recording's own rate, or else `NULL`
#' @noRd
fixed_factor <- function(order, bands) {
  if (!is.null(order) || (is.character(bands) && any(bands != "overall"))) 1L
}
