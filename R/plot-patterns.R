# The figure of sources: how each appears in the channels.

most_patterns <- 24L

#' @param x Epochs with `patterns`.
#' @param channels Names or indices of the sources to draw, or `NULL`.
#' @noRd
plot_patterns <- function(x, channels) {
  all <- colnames(x$patterns)
  placed <- !is.null(x$sensors$positions)
  sources <- if (is.null(channels)) {
    utils::head(all, if (placed) most_patterns else Inf)
  } else {
    all[match_channels(channels, all)]
  }
  patterns <- x$patterns[, sources, drop = FALSE]
  patterns <- divide_columns(patterns, apply(abs(patterns), 2L, max))
  agreement <- x[["agreement"]][sources]
  labels <- paste0(sources, sprintf(" (%.2f)", agreement))
  table <- data.frame(
    channel = in_order(rownames(patterns)), source = in_order(rep(labels, each = nrow(patterns))),
    value = as.vector(patterns)
  )
  layout <- if (placed) place_layout(x$sensors$positions, x$sensors$types)
  figure <- if (placed) pattern_maps(table, layout) else pattern_matrix(table)
  figure + diverging_fill(1, breaks = -1:1) + labs(
    fill = "Share of the pattern's peak",
    caption = plot_caption(
      "How each source appears in the channels.", layout$caption,
      if (!is.null(agreement)) "In brackets: how well two halves of the data agree on it.",
      if (is.null(channels) && length(sources) < length(all)) {
        paste0("The first ", length(sources), " of ", length(all), "; choose with channels.")
      }
    )
  )
}

pattern_maps <- function(table, layout) {
  columns <- min(nlevels(table$source), ceiling(sqrt(1.5 * nlevels(table$source))))
  table <- cbind(table, place_table(layout$place)[as.integer(table$channel), ], row.names = NULL)
  ggplot(table[order(abs(table$value)), ], aes(.data$x, .data$y)) +
    place_frame(layout) +
    ggplot2::geom_point(
      aes(fill = .data$value),
      shape = 21L, colour = "grey60", stroke = 0.15,
      size = min(6, 60 / (max(columns, 2L) * sqrt(length(layout$place))))
    ) +
    ggplot2::facet_wrap(vars(.data$source), ncol = columns)
}

pattern_matrix <- function(table) {
  ggplot(table, aes(.data$channel, .data$source)) +
    ggplot2::geom_tile(aes(fill = .data$value), colour = "grey90", linewidth = 0.1) +
    channel_rows(levels(table$source)) +
    ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5)) +
    labs(x = "Channel", y = "Source")
}
