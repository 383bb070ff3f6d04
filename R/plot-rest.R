# The figure of a resting recording.

#' Draw the spectrum of each direction of a resting recording, and shade its findings
#' @param result A result of `msgranger()` that has a `spectrum`.
#' @noRd
plot_rest <- function(result, from, to) {
  table <- link_rows(result$spectrum, from, to)
  links <- unique(table[c("from", "to", "link")])
  limits <- range(table$hz)
  found <- findings(result)
  row <- match_links(found, links)
  found[c("from", "to")] <- links[row, c("from", "to")]
  found <- found[!is.na(row), ]
  found$low_hz <- pmax(found$low_hz, limits[1L], na.rm = TRUE)
  found$high_hz <- pmin(found$high_hz, limits[2L], na.rm = TRUE)
  found <- found[order(found$leads), ]
  many <- nrow(links) > 6L
  ggplot(table) +
    ggplot2::geom_rect(
      aes(xmin = .data$low_hz, xmax = .data$high_hz), found,
      ymin = -Inf, ymax = Inf, fill = ifelse(found$leads %in% FALSE, "grey90", "#A6D3F0")
    ) +
    ggplot2::geom_line(aes(.data$hz, .data$strength), linewidth = 0.5, na.rm = TRUE) +
    ggplot2::scale_x_log10(
      breaks = hz_breaks(limits, if (many) 3L else 7L), labels = short_number, expand = c(0, 0)
    ) +
    ggplot2::scale_y_continuous(n.breaks = 4L, limits = c(0, NA)) +
    theme_msgranger() +
    (if (many) link_grid(crowded = FALSE, bordered = TRUE) else facet_links(nrow(links))) +
    labs(x = "Frequency (Hz)", y = "Granger causality (nats)", caption = plot_caption(
      if (nrow(found) > 0L) "Shaded: findings that are" else "Nothing here is",
      describe_rule(result$clusters), describe_lines(found$leads, "Blue:", "Grey:"),
      "A rise that is not shaded is not a finding."
    ))
}
