# The size of an effect over time or, at rest, over frequency.

#' Draw the effects of a contrast, a regression or a group test
#' @param clusters Its result.
#' @param view The result of `cluster_view()`.
#' @param band,events As for `autoplot.msgranger_clusters()`.
#' @noRd
plot_effects <- function(clusters, view, band, events) {
  if (is.null(clusters[["effects"]])) {
    abort(
      "argument", "`type = \"effects\"` needs the result of a contrast, a regression or a group ",
      "test. If this is one that an earlier version saved, run it again."
    )
  }
  resting <- isTRUE(clusters[["resting"]])
  bands <- intersect(clusters$bands, band %||% effect_bands(clusters))
  times <- if (resting) 1L else match(view$time, clusters$time)
  table <- effect_courses(clusters, view$links$slice, bands, times)
  keys <- intersect(c("term", "from", "to"), names(table))
  table[keys] <- view$links[match(table$slice, view$links$slice), keys]
  table$significant <- table$p_value <= clusters$level
  table$line <- effect_lines(table, by_band = !resting && length(bands) > 1L)
  named <- any(nzchar(levels(table$line)))
  layers <- if (resting) band_effect_layers(table) else time_effect_layers(table, view, events)
  ggplot(table, aes(y = .data$effect, colour = .data$line, group = .data$line)) +
    theme_msgranger() +
    layers +
    ggplot2::geom_hline(yintercept = 0, linewidth = 0.2, colour = "grey50") +
    ggplot2::scale_colour_manual(
      values = plot_colours(nlevels(table$line)), name = NULL,
      guide = if (named) ggplot2::guide_legend(ncol = 2L) else "none"
    ) +
    ggplot2::scale_y_continuous(n.breaks = 4L) +
    facet_slices(view$links[keys], scales = if (length(keys) > 2L) "free_y" else "fixed") +
    labs(y = "Effect on strength", caption = plot_caption(
      view$tested, if (!resting && length(bands) == 1L) paste0("Band: ", bands, "."),
      if (resting) "Filled dots: bands" else "Shaded: clusters", "that are", view$rule,
      "The lines are estimates."
    ))
}

effect_bands <- function(clusters) {
  over_time <- is.null(clusters[["spectrum"]])
  if (over_time && "overall" %in% clusters$bands) "overall" else clusters$bands
}

#' What tells the lines of a figure apart: the contrast, the band, both, or an empty string
#' @noRd
effect_lines <- function(table, by_band) {
  parts <- c(list(character(nrow(table))), table[names(table) == "contrast"])
  if (by_band) parts <- c(parts, list(table$band))
  in_order(sub("^, ", "", do.call(paste, c(unname(parts), sep = ", "))))
}

time_effect_layers <- function(table, view, events) {
  shaded <- table[table$significant & !duplicated(table[c("slice", "band", "time")]), ]
  shaded <- shaded[!duplicated(shaded[c("slice", "time")]), ]
  list(
    ggplot2::geom_rect(
      aes(xmin = .data$time - view$step / 2, xmax = .data$time + view$step / 2), shaded,
      ymin = -Inf, ymax = Inf, fill = "grey88", colour = "grey88", linewidth = 0.15,
      inherit.aes = FALSE
    ),
    ggplot2::geom_line(aes(.data$time), linewidth = 0.5), time_axis(events, view$time)
  )
}

band_effect_layers <- function(table) {
  list(
    if (nlevels(table$band) > 1L) ggplot2::geom_line(aes(.data$band), linewidth = 0.4),
    ggplot2::geom_point(aes(.data$band), shape = 21L, fill = "white", size = 1.5),
    ggplot2::geom_point(aes(.data$band), table[table$significant, ], size = 2, show.legend = FALSE),
    labs(x = "Band"),
    ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 45, hjust = 1))
  )
}
