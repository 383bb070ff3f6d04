# The figure for a paper: the strength of each condition or group over time, or at rest over Hz.

# A window spans this many cycles of the band's width, but between these shares of the trial.
course_window <- c(cycles = 3, least = 0.12, most = 0.3)
course_points <- 30L
most_drawn_links <- 6L

#' Draw each side's strength with its interval, the subjects, and the findings
#' @param x Anything that `comparison_of()` takes.
#' @param table The findings to mark, or `NULL`.
#' @param split As for `split_sides()`, or `NULL` for the usual one.
#' @param rule String: what "significant" means.
#' @param band Two numbers in Hz, or `NULL` for the frequencies of each link's findings.
#' @noRd
plot_strength <- function(x, table, rule, split, from, to, band, window, events) {
  comparison <- comparison_of(x, from, to)
  fit <- comparison$fits[[1L]]
  resting <- is_resting(fit$epochs)
  if (resting) check_no_times(window, events)
  if (!is.null(comparison$baseline)) split <- setdiff(split, "condition")
  links <- strongest_links(comparison, chosen_links(comparison, from, to))
  left <- nrow(links) - most_drawn_links
  quiet <- is.na(match_links(name_regions(links, fit), table %||% findings_table()))
  links <- links[sort(utils::head(order(quiet), most_drawn_links)), ]
  named <- name_regions(links, fit)
  bands <- lapply(seq_len(nrow(links)), function(i) course_band(fit, band, table, named[i, ]))
  panels <- paste(named$from, "to", named$to)
  if (!resting) panels <- paste0(panels, ", ", lapply(bands, describe_band))
  sets <- coupling_sets(comparison, split, FALSE, FALSE)
  if (is_group(comparison)) sets <- c(sets, coupling_sets(comparison, split, TRUE, FALSE))
  curves <- do.call(rbind, map_views(comparison$fits, links, function(views, i) {
    boxes <- course_boxes(comparison, bands[[i]], window)
    measured <- measure_sets(views, sets, comparison, boxes$boxes)
    cbind(panel = factor(panels[i], panels), set_curves(sets, measured, boxes$x, split))
  }))
  marks <- course_marks(table, named, bands, factor(panels, panels), range(curves$x), resting)
  draw_curves(curves, marks, if (length(split) > 0L) split) +
    strength_axis(curves$x, events, resting) +
    labs(caption = plot_caption(
      describe_curves(comparison), if (!is.null(comparison$baseline)) paste0(
        "The baseline is ", describe_window(predicted_times(fit)[comparison$baseline]), "."
      ),
      if (!is.null(table)) {
        c(if (nrow(marks) > 0L) "Black bars: findings that are" else "Nothing here is", rule)
      },
      if (left > 0L) paste(count_of(left, "more link"), "can be chosen with from and to.")
    ))
}

describe_band <- function(band) paste0(paste(round_hz(band), collapse = "-"), " Hz")

describe_curves <- function(comparison) {
  count <- length(unique(comparison$rows$subject))
  if (count > 1L) {
    paste0("Means with pointwise 95% intervals; thin lines are the ", count, " subjects.")
  } else {
    "Shaded: pointwise 95% intervals over trials."
  }
}

#' The user's band; or that of a link's best finding, or else of any link's; or all frequencies
#' @noRd
course_band <- function(fit, band, table, link) {
  if (is.null(band) && NROW(table) > 0L) {
    best <- table[order(is.na(match_links(table, link)), least_p(table))[1L], ]
    band <- c(best$low_hz, best$high_hz)
    band <- if (!anyNA(band) && band[2L] > band[1L]) band
  }
  coupling_band(fit, band)
}

#' The `boxes` that slide over time or, at rest, over frequency; and the `x` of each
#' @noRd
course_boxes <- function(comparison, band, window) {
  fit <- comparison$fits[[1L]]
  time <- predicted_times(fit)
  if (is_resting(fit$epochs)) {
    hz <- frequency_search(fit)$hz
    return(list(boxes = spectrum_boxes(c(1, length(time)), hz), x = hz))
  }
  shown <- range(which(window_samples(time, window)))
  size <- course_window[["cycles"]] / diff(band) * fit$epochs$sampling_rate / length(time)
  size <- min(max(size, course_window[["least"]]), course_window[["most"]]) * length(time)
  reach <- ceiling(max(size, least_box_samples) / 2)
  middle <- unique(round(seq(shown[1L], shown[2L], length.out = course_points)))
  first <- pmax(pmin(middle - reach, length(time) - 2 * reach), 1)
  boxes <- cbind(first, pmin(first + 2 * reach, length(time)), band[1L], band[2L])
  list(boxes = boxes, x = time[middle])
}

#' A row for each of the `coupling_sets()` at each `x`
#' @noRd
set_curves <- function(sets, measured, x, split) {
  curves <- do.call(rbind, Map(function(set, measured) {
    sizes <- interval_columns(combine_cells(set$cells, measured), "strength")
    data.frame(
      x, side = if (length(split) > 0L) set$labels[[split]] else "",
      subject = set$labels[["subject"]] %||% NA_character_,
      estimate = sizes[[1L]], lower = sizes[[2L]], upper = sizes[[3L]]
    )
  }, sets, measured))
  replace(curves, "side", list(in_order(curves$side)))
}

#' Where the findings of each panel begin and end on its axis, if they reach into its band
#' @noRd
course_marks <- function(table, links, bands, panels, limits, resting) {
  table <- table %||% findings_table()
  place <- match_links(table, links)
  edges <- matrix(unlist(bands), 2L)[, place, drop = FALSE]
  outside <- !resting & (table$low_hz > edges[2L, ] | table$high_hz < edges[1L, ]) %in% TRUE
  ends <- table[if (resting) c("low_hz", "high_hz") else c("start", "end")]
  marks <- data.frame(
    panel = panels[place], start = pmax(ends[[1L]], limits[1L], na.rm = TRUE),
    end = pmin(ends[[2L]], limits[2L], na.rm = TRUE)
  )
  marks[!is.na(place) & !outside & marks$start <= marks$end, ]
}

#' @param title String: that of the legend; or `NULL` for a single side.
#' @noRd
draw_curves <- function(curves, marks, title) {
  colours <- plot_colours(nlevels(curves$side))
  own <- !is.na(curves$subject)
  guide <- if (is.null(title)) "none" else "legend"
  ggplot(curves[!own, ], aes(.data$x, colour = .data$side, fill = .data$side)) +
    ggplot2::geom_hline(yintercept = 0, linewidth = 0.2, colour = "grey50") +
    ggplot2::geom_line(
      aes(y = .data$estimate, group = interaction(.data$side, .data$subject)), curves[own, ],
      linewidth = 0.15, alpha = 0.4, na.rm = TRUE, show.legend = FALSE
    ) +
    line_with_band()[[1L]] +
    ggplot2::geom_line(aes(y = .data$estimate), linewidth = 0.7, na.rm = TRUE) +
    ggplot2::geom_segment(
      aes(.data$start, -Inf, xend = .data$end, yend = -Inf), marks,
      linewidth = 2.5, inherit.aes = FALSE
    ) +
    ggplot2::scale_colour_manual(
      values = colours, name = title, guide = guide, aesthetics = c("colour", "fill")
    ) +
    ggplot2::scale_y_continuous(n.breaks = 4L) +
    ggplot2::facet_wrap(vars(.data$panel), ncol = if (nlevels(curves$panel) <= 3L) 1L else 2L) +
    theme_msgranger() +
    labs(y = "Granger causality (nats)")
}

strength_axis <- function(x, events, resting) {
  if (!resting) {
    return(time_axis(events, x))
  }
  list(
    ggplot2::scale_x_log10(
      breaks = hz_breaks(range(x), 7L), labels = short_number, expand = c(0, 0)
    ),
    labs(x = "Frequency (Hz)")
  )
}

#' Refuse `by` for a figure that has no curves; gives the `type` back
#' @noRd
check_by <- function(by, type) {
  if (!is.null(by) && (type != "strength" || !is.character(by) || length(by) > 1L)) {
    abort_argument("by", "one string, and goes with `type = \"strength\"`", by)
  }
  type
}
