# Where in time and frequency the effect behind a contrast's cluster lies. None of this changes a
# p-value.

#' Find an effect's frequencies from its times, and its times from its frequencies, in turn
#' @param views,cells As for `measure_cells()`.
#' @param seed List: the cluster's first and last predicted sample in `times`; the `sign` that the
#'   effect must have, or zero; `free`, flags for the frequencies that it may peak at; and
#'   perhaps that it is `confined` to those times.
#' @param baseline As for `new_comparison()`.
#' @return A list: the `times`, the `sign`, and `hz`, which is the peak (or `NA`) and two edges.
#' @noRd
locate_effect <- function(views, cells, fit, seed, baseline = NULL) {
  search <- frequency_search(fit)
  rate <- fit$epochs$sampling_rate
  place <- function(found) {
    # Under a cycle and a half, a box cannot tell its frequency from the next.
    resolved <- search$frequencies * (diff(found$times) + 1) >= 1.5
    used <- resolved | seq_along(resolved) >= min(max(which(seed$free)), length(resolved) - 2L)
    boxes <- spectrum_boxes(found$times, search$hz[used], 0.25)
    spectrum <- box_effects(views, cells, fit, boxes, baseline)
    # Boxes that are narrower than their times resolve share their noise.
    bins <- (boxes[, 4L] - boxes[, 3L]) / rate * (diff(found$times) + 1)
    spectrum$error <- spectrum$error / sqrt(pmin(bins, 1))
    bump <- fit_bump(spectrum, search$hz[used], rate, seed$free[used], found$sign)
    bump$shape <- replace(numeric(length(used)), used, bump$shape)
    # An effect that reaches the lowest frequency of these times may go on below it.
    lowest <- min(search$hz[used])
    if (bump$hz[2L] <= lowest) bump$hz[2L] <- search$hz[1L]
    if (isTRUE(bump$hz[1L] <= lowest) && !all(used)) bump$hz[1L] <- NA
    c(found["times"], bump)
  }
  if (search$steady) {
    return(place(list(times = c(1, length(predicted_times(fit))), sign = seed$sign)))
  }
  field <- effect_field(views, cells, search, seed$times, baseline)
  if (isTRUE(seed[["confined"]])) field[-(seed$times[1L]:seed$times[2L]), ] <- NA
  found <- place(clearest_box(field, seed))
  for (round in seq_len(locating_rounds)) {
    times <- present_times(found$sign * drop(field %*% found$shape), found$times, seed$times)
    if (all(times == found$times)) break
    found <- place(replace(found, "times", list(times)))
  }
  found
}

locating_rounds <- 2L

#' The weighted sum of the cells' `core_strength_courses()`; `NA` without data, and in a baseline
#' @noRd
effect_field <- function(views, cells, search, within, baseline) {
  courses <- lapply(views(cells), core_strength_courses, search, within)
  field <- Reduce(`+`, Map(`*`, courses, cells$weight))
  if (!is.null(baseline)) {
    before <- baseline[1L]:baseline[2L]
    level <- gaps_to_zero(colMeans(field[before, , drop = FALSE], na.rm = TRUE))
    field <- field - rep(level, each = nrow(field))
    field[before, ] <- NA
  }
  field
}

#' The noise of a course whose samples are nearly independent, whatever its level does
#' @noRd
course_noise <- function(course) {
  max(sqrt(mean(diff(course)^2, na.rm = TRUE) / 2), 1e-12, na.rm = TRUE)
}

#' The rough `times` and the `sign` of the box within a cluster whose sum has the largest z score
#' @noRd
clearest_box <- function(field, seed) {
  places <- seq_len(ncol(field))
  apart <- abs(outer(places, places[seed$free], `-`))
  courses <- field %*% (cbind(apart <= 1L, apart <= 4L, TRUE) & seed$free)
  courses <- gaps_to_zero(divide_columns(courses, apply(courses, 2L, course_noise)))
  sums <- rbind(0, apply(courses, 2L, cumsum))
  edges <- unique(round(seq(seed$times[1L], seed$times[2L] + 1, length.out = 25L)))
  ends <- matrix(edges[utils::combn(length(edges), 2L)], 2L)
  ends <- ends[, diff(ends) >= min(least_box_samples, max(diff(ends))), drop = FALSE]
  z <- (sums[ends[2L, ], , drop = FALSE] - sums[ends[1L, ], , drop = FALSE]) / sqrt(c(diff(ends)))
  best <- which.max(if (seed$sign == 0) abs(z) else seed$sign * z)
  list(
    times = ends[, row(z)[best]] - 0:1,
    sign = if (seed$sign != 0) seed$sign else if (z[best] < 0) -1 else 1
  )
}

# A strength needs a few samples of each trial.
least_box_samples <- 8

#' Where a course is above half of what it has at some `times`
#' @param within Two whole numbers: times that the answer must overlap.
#' @noRd
present_times <- function(course, times, within) {
  inside <- times[1L]:times[2L]
  level <- mean(course[inside], na.rm = TRUE)
  if (!isTRUE(level > 0)) {
    return(times)
  }
  # Subjects differ by chance at all times, which lifts or lowers the whole course a little.
  rest <- stats::na.omit(course[-inside])
  outside <- min(max(sum(rest) / (length(rest) + length(inside) / 4), -level / 2), level / 3)
  gains <- (level - outside) * (course - (level + outside) / 2) / course_noise(course[inside])^2
  # No single time decides much, and none without data is part of an effect.
  gains <- pmin(pmax(gains / max(stats::median(abs(gains), na.rm = TRUE), 1), -3, na.rm = TRUE), 3)
  found <- core_present_interval(gains, within)
  if (diff(found) + 1 >= least_box_samples) found else times
}

# The half widths that a peak may have, in octaves, and the steps of its place.
bump_widths <- c(0.25, 0.3, 0.36, 0.44, 0.55, 0.7, 0.9, 1.2, 1.6, 2.2)
bump_step <- 1 / 16

# The chi-squared statistic by which a peak must fit better than a flat spectrum. The best of all
# peaks gains that much from noise about one time in twenty.
least_bump_gain <- 9

#' The peak, of a resonance's shape, that fits the spectrum of an effect best
#'
#' In a sampled signal a resonance is symmetric in the log of `tan(pi * hz / rate)`. In octaves it
#' falls faster above its peak than below, and a symmetric curve would put the peak too low.
#' @param spectrum The result of `box_effects()` for `spectrum_boxes()` at `hz`.
#' @param free,sign As in the seed of `locate_effect()`.
#' @return A list: `hz` and `sign` as from `locate_effect()`, and the peak's `shape` at each `hz`.
#' @noRd
fit_bump <- function(spectrum, hz, rate, free, sign) {
  octaves <- log2(hz)
  # A box holds as many independent samples as it is wide in Hz.
  weights <- hz * !is.na(spectrum$estimate)
  values <- gaps_to_zero(spectrum$estimate)
  places <- seq(min(octaves), max(octaves) + 1e-9, bump_step)
  places <- places[free[round(4 * (places - octaves[1L])) + 1L]]
  peaks <- expand.grid(place = places, width = bump_widths)
  angles <- pi * 2^peaks$place / rate
  centres <- log2(tan(angles))
  widths <- peaks$width * 2 * angles / sin(2 * angles)
  shapes <- cbind(1, 1 / (1 + t(outer(centres, log2(tan(pi * hz / rate)), `-`) / widths)^2))
  scores_by <- function(weights) {
    gaps_to_zero(colSums(weights * values * shapes) / sqrt(colSums(weights * shapes^2)))
  }
  scores <- scores_by(weights)
  if (sign == 0) sign <- if (scores[which.max(abs(scores))] < 0) -1 else 1
  gains <- pmax(sign * scores, 0)^2
  best <- which.max(gains[-1L])
  noise <- stats::median(weights * spectrum$error^2, na.rm = TRUE)
  if (all(free) && !isTRUE(gains[best + 1L] - gains[1L] > least_bump_gain * noise)) {
    return(list(hz = c(NA, range(hz)), sign = sign, shape = shapes[, 1L]))
  }
  # A shoulder on one side draws the curve that way, so its top is fitted again for the peak.
  within <- which(abs(centres - centres[best]) < widths[best])
  top <- within[which.max(sign * scores_by(weights * shapes[, best + 1L]^2)[within + 1L])]
  found <- atan(2^c(centres[top], centres[best] + c(-1, 1) * widths[best])) * rate / pi
  list(hz = pmin(pmax(found, min(hz)), max(hz)), sign = sign, shape = shapes[, best + 1L])
}
