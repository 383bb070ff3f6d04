# The methods of a power curve.

check_power <- function(x, name = deparse1(substitute(x))) {
  check_object(x, "power", "power_curve()", name)
}

#' @rdname power_curve
#' @export
as.data.frame.msgranger_power <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  check_power(x)$table
}

#' @rdname power_curve
#' @export
tidy.msgranger_power <- function(x, ...) as.data.frame(x)

#' @rdname power_curve
#' @export
summary.msgranger_power <- function(object, ...) new_summary(power_facts(object), object$table)

#' @export
print.msgranger_power <- function(x, ...) {
  cat_facts(power_facts(x, most_contrast_rows))
  if (nrow(x$table) <= most_contrast_rows) print_rows(Filter(Negate(anyNA), round(x$table, 2L)))
  invisible(x)
}

power_facts <- function(x, most = Inf) {
  needed <- check_power(x)$needed
  shown <- lapply(needed, function(n) ifelse(is.na(n), paste("over", big_number(most_units)), n))
  interval <- sprintf(" (80%% interval %s to %s)", shown$n_low, shown$n_high)
  # The search stops at the fewest units, so there it shows only that no more are needed.
  bound <- (needed$n_high <= fewest_units[[x$unit]]) %in% TRUE
  said <- paste0(
    "a power of ", 100 * wanted_power, "% needs ",
    ifelse(is.na(needed$n), "", ifelse(bound, "at most ", "about ")),
    shown$n, " ", x$unit, "s", ifelse(shown$n_low == shown$n_high, "", interval), "."
  )
  c(
    utils::head(stats::setNames(said, x$labels), most),
    More = if (length(said) > most) paste("`$needed` has all", length(said), "findings"),
    Note = paste0(
      if (x$pilot) "the pilot's effects were shrunk, since those that are found are too large. ",
      if (x$pilot) "This" else "this", " is the approximate power to find an effect; to show a ",
      "lead usually needs more"
    ),
    Caution = if (x$contrast) {
      "with fewer trials than the pilot's, a contrast can get a lower order, and far less power"
    }
  )
}

#' @rdname power_curve
#' @export
plot.msgranger_power <- function(x, ...) autoplot(x, ...)

#' @rdname power_curve
#' @export
autoplot.msgranger_power <- function(object, ...) {
  check_dots_empty(...)
  table <- check_power(object)$table
  table <- table[table$finding <= most_finding_panels, ]
  table$n <- table[[2L]]
  table$panel <- finding_panels(object$labels, table$finding)
  colour <- plot_colours(1L)
  several <- anyDuplicated(table$finding) > 0L
  ggplot(table, aes(.data$n, .data$power, ymin = .data$power_low, ymax = .data$power_high)) +
    (if (object$pilot && several) ggplot2::geom_ribbon(fill = colour, alpha = 0.2)) +
    ggplot2::geom_hline(yintercept = wanted_power, colour = "grey35", linetype = "dashed") +
    (if (several) ggplot2::geom_line(colour = colour)) +
    ggplot2::geom_point(colour = colour, size = 0.8) +
    ggplot2::scale_x_log10() +
    ggplot2::coord_cartesian(ylim = c(0, 1)) +
    ggplot2::facet_wrap(vars(.data$panel), ncol = 3L) +
    labs(
      x = paste0("Number of ", object$unit, "s"), y = "Power", caption = plot_caption(
        if (object$pilot && several) "The band is an 80% interval, from the pilot's uncertainty.",
        if (length(object$labels) > most_finding_panels) "Only the first findings are drawn."
      )
    ) +
    theme_msgranger()
}
