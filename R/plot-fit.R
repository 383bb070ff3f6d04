#' Draw a fit, its pointwise test or the search
#'
#' These plots let you look inside an analysis. For a fit, `type` chooses the question:
#' * `"coefficients"` shows how each coefficient changes over the trial, in the units of the data.
#'   The shaded credible interval holds for one time at a time, so some times leave out zero by
#'   chance.
#' * `"noise"` shows how the unpredictable part of each channel changes in size. It draws the
#'   noise's standard deviation, as the root mean square over the trials. A pairwise fit has a line
#'   for each of a channel's partners.
#' * `"trace"` shows whether the fit has converged. It draws the free energy after each pass through
#'   the data, summed over equations or pairs, which should level off.
#'
#' The result of [granger()] is drawn as \eqn{-\log_{10} p} over time for each link and band, so
#' higher means more evidence. The result of [select_order()] is drawn as each candidate's free
#' energy less that of the best in its step, so the chosen candidate is at zero.
#'
#' @inheritParams plot.msgranger_clusters
#' @param object,x A fit, or the result of [granger()], [window_granger()] or [select_order()].
#' @param type String: `"coefficients"`, `"noise"` or `"trace"`.
#' @param from,to Channel names: the links to draw. The default is the first nine of a fit, which
#'   include those from a channel to itself, and the first six of a test. The noise is drawn for the
#'   channels in `to`, by default the first six.
#' @param terms Term names or indices, as in [confint.msgranger_fit()]. The default is up to seven:
#'   the first lags, or the first term of each band.
#' @param level Number between 0 and 1: the intervals' coverage for a fit, and the level of the
#'   horizontal line for a test.
#' @inherit plot.msgranger_clusters return
#' @examples
#' selection <- select_order(downsample(simulate_example(n_trials = 10), 2), max_scales = 2)
#' plot(selection)
#' fit <- selection$fit
#' plot(fit, from = "A", to = "B")
#' plot(fit, type = "noise")
#' plot(fit, type = "trace")
#' plot(granger(fit))
#' @name plot.msgranger_fit
#' @export
autoplot.msgranger_fit <- function(object, type = c("coefficients", "noise", "trace"), from = NULL,
                                   to = NULL, terms = NULL, level = 0.95, events = NULL, ...) {
  check_dots_empty(...)
  check_fit(object)
  switch(check_choice(type, c("coefficients", "noise", "trace")),
    coefficients = plot_coefficients(object, from, to, terms, level) +
      time_axis(events, object$time),
    noise = plot_noise(object, to) + time_axis(events, object$time),
    trace = plot_trace(object)
  )
}

#' @rdname plot.msgranger_fit
#' @export
plot.msgranger_fit <- function(x, ...) autoplot(x, ...)

plot_coefficients <- function(fit, from, to, terms, level) {
  all <- term_names(fit$order)
  chosen <- choose_terms(terms %||% utils::head(all[!grepl("_", all)], 7L), fit$order, "terms")
  table <- as.data.frame(fit)
  table <- table[table$term %in% chosen, ]
  table$term <- in_order(table$term)
  margin <- credible_margin(table$sd, level)
  table$lower <- table$estimate - margin
  table$upper <- table$estimate + margin
  table <- link_rows(table, from, to, most = 9L)
  ggplot(table, aes(.data$time, colour = .data$term, fill = .data$term)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey60", linewidth = 0.3) +
    line_with_band() +
    ggplot2::scale_colour_manual(
      NULL,
      values = plot_colours(nlevels(table$term)), aesthetics = c("colour", "fill"),
      guide = ggplot2::guide_legend(ncol = 4L, byrow = TRUE)
    ) +
    facet_links(max(table$link), scales = "free_y") +
    theme_msgranger() +
    labs(y = "Coefficient (target / source units)", caption = plot_caption(
      paste0("Shaded: pointwise ", 100 * level, "% credible intervals."), attr(table, "note"),
      if (is.null(terms) && length(chosen) < length(all)) {
        paste0(length(chosen), " of ", length(all), " terms; choose with terms.")
      }
    ))
}

plot_noise <- function(fit, to) {
  d <- length(fit$channels)
  chosen <- match_channels(to %||% seq_len(min(d, 6L)), fit$channels, "to")
  lines <- lapply(seq_along(fit$parts), function(model) {
    part <- fit$parts[[model]]
    lapply(intersect(part$targets, chosen), function(channel) {
      variance <- colMeans(noise_sd(part, match(channel, part$targets))^2)
      data.frame(
        channel = factor(fit$channels[channel], fit$channels[chosen]), model = model,
        time = fit$time, sd = sqrt(variance) * fit$scale[[channel]]
      )
    })
  })
  table <- do.call(rbind, unlist(lines, recursive = FALSE))
  ggplot(table, aes(.data$time, .data$sd)) +
    ggplot2::geom_line(aes(group = .data$model), colour = plot_colours(1L), linewidth = 0.4) +
    ggplot2::expand_limits(y = 0) +
    facet_rows("channel") +
    labs(y = "Noise SD (units of the data)", caption = plot_caption(
      if (is.null(to) && d > 6L) paste0("The first 6 of ", d, " channels; choose with to.")
    ))
}

plot_trace <- function(fit) {
  traces <- lapply(fit$parts, `[[`, "trace")
  pass <- seq_len(max(lengths(traces)))
  padded <- lapply(traces, function(trace) trace[pmin(pass, length(trace))])
  table <- data.frame(pass = pass, free_energy = Reduce(`+`, padded))
  ggplot(table, aes(.data$pass, .data$free_energy)) +
    ggplot2::geom_line(colour = plot_colours(1L), linewidth = 0.4) +
    ggplot2::geom_point(colour = plot_colours(1L), size = 0.6) +
    theme_msgranger() +
    labs(
      x = "Pass of the smoother", y = "Free energy (nats)",
      caption = plot_caption("The fit", describe_convergence(fit))
    )
}

#' @rdname plot.msgranger_fit
#' @export
autoplot.msgranger_granger <- function(object, from = NULL, to = NULL, level = 0.05, events = NULL,
                                       ...) {
  check_dots_empty(...)
  table <- link_rows(as.data.frame(object), from, to, most = 6L)
  line <- -log10(check_probability(level))
  ggplot(table, aes(.data$time, -log10(pmax(.data$p_value, .Machine$double.xmin)))) +
    ggplot2::geom_hline(yintercept = line, colour = plot_colours(2L)[2L], linewidth = 0.3) +
    ggplot2::geom_line(colour = plot_colours(1L), linewidth = 0.4, na.rm = TRUE) +
    facet_rows("band", cols = vars(.data$from, .data$to)) +
    time_axis(events, table$time) +
    labs(y = expression(-log[10] ~ italic(p)), caption = plot_caption(
      paste0("Horizontal line: level ", level, " at each time, NOT corrected."), attr(table, "note")
    ))
}

#' @rdname plot.msgranger_fit
#' @export
plot.msgranger_granger <- function(x, ...) autoplot(x, ...)

#' @rdname plot.msgranger_fit
#' @export
autoplot.msgranger_selection <- function(object, ...) {
  check_dots_empty(...)
  table <- as.data.frame(object)
  table$difference <- table$free_energy - stats::ave(table$free_energy, table$step, FUN = max)
  kinds <- c("chosen", "converged", "dropped")
  table$status <- factor(kinds[ifelse(table$chosen, 1L, 3L - table$converged)], kinds)
  colours <- stats::setNames(plot_colours(2L)[c(2L, 1L, 1L)], kinds)
  several <- stats::ave(table$tried, table$step, FUN = length) > 1L
  ggplot(table, aes(.data$tried, .data$difference)) +
    ggplot2::geom_line(data = table[several, ], colour = "grey70", linewidth = 0.3) +
    ggplot2::geom_point(aes(colour = .data$status, shape = .data$status), size = 1.5) +
    ggplot2::scale_colour_manual(NULL, values = colours) +
    ggplot2::scale_shape_manual(NULL, values = stats::setNames(c(17L, 16L, 1L), kinds)) +
    ggplot2::scale_x_continuous(breaks = function(limits) unique(round(pretty(limits)))) +
    ggplot2::facet_wrap(vars(.data$step), scales = "free") +
    theme_msgranger() +
    labs(
      x = if (nlevels(table$step) > 1L) "Order, or number of scales" else "Order",
      y = "Free energy less the step's best (nats)",
      caption = plot_caption(
        paste0("Chosen order: ", describe_order(object$order), "."),
        if (any(table$status == "dropped")) "A dropped candidate's value is a lower bound."
      )
    )
}

#' @rdname plot.msgranger_fit
#' @export
plot.msgranger_selection <- function(x, ...) autoplot(x, ...)
