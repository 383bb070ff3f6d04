#' @rdname diagnose
#' @export
autoplot.msgranger_diagnosis <- function(object, ...) {
  check_dots_empty(...)
  curves <- check_object(object, "diagnosis", "diagnose()")$curves
  titles <- c(
    whiteness = "Autocorrelation\nby lag (samples)",
    stability = "Largest root\nby time (s)",
    `outlying trials` = "Relative noise SD\nby trial",
    `heavy tails` = "Residual quantile\nby normal quantile"
  )
  panel <- function(checks) factor(titles[checks], titles)
  data <- do.call(rbind, lapply(names(curves), function(check) {
    values <- curves[[check]]$y
    data.frame(
      panel = unname(panel(check)), x = curves[[check]]$x, y = as.vector(values),
      channel = rep(colnames(values) %||% NA_character_, each = NROW(values))
    )
  }))
  channels <- colnames(curves$whiteness$y)
  data$channel <- factor(data$channel, channels)
  data <- data[is.finite(data$y), ]
  guides <- data.frame(panel = panel(names(titles)), level = c(0, 1, 1, 0), slope = c(0, 0, 0, 1))
  guides <- guides[names(titles) %in% names(curves), ]
  by_trial <- data$panel == titles[["outlying trials"]]
  ggplot(data, aes(.data$x, .data$y, colour = .data$channel)) +
    ggplot2::geom_blank(aes(y = .data$level), guides, inherit.aes = FALSE) +
    ggplot2::geom_abline(
      aes(intercept = .data$level, slope = .data$slope), guides,
      linetype = "dashed", linewidth = 0.3, colour = "grey35"
    ) +
    ggplot2::geom_line(data = data[!by_trial, ], linewidth = 0.4) +
    ggplot2::geom_point(data = data[by_trial, ], size = 0.7) +
    ggplot2::facet_wrap(vars(.data$panel), ncol = 2L, scales = "free") +
    ggplot2::scale_colour_manual(
      values = plot_colours(length(channels)), breaks = channels, na.value = "grey15",
      guide = if (length(channels) > 12L) "none" else "legend"
    ) +
    labs(
      x = NULL, y = NULL, colour = NULL,
      caption = plot_caption("Roots should stay below the dashed line, and the rest near it.")
    ) +
    theme_msgranger()
}

#' @rdname diagnose
#' @export
plot.msgranger_diagnosis <- function(x, ...) autoplot(x, ...)
