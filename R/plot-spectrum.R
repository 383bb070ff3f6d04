#' Draw a spectrum over time
#'
#' Draws a time-frequency map of the estimate for each link. A result with one frequency, one time
#' or the time-domain measure is drawn as a line, with its credible interval. Unstable times are
#' greyed. So that a few loosely determined values do not hide the rest, the colours end at the
#' 99.9th percentile of the estimates or at the largest lower limit, whichever is higher.
#'
#' @inheritParams plot.msgranger_clusters
#' @param object,x The result of [granger_spectrum()].
#' @param from,to Channel names: the links to draw. The default is the first 12.
#' @param clusters The result of [msgranger()] or of a cluster test, whose significant clusters are
#'   outlined on the map: dotted for the overall test, solid for a band. A band is a scale of the
#'   source's past, so it need not hold the spectrum's peak; see [granger_spectrum()].
#' @inherit plot.msgranger_clusters return
#' @examples
#' set.seed(1)
#' fit <- fit_msbss(downsample(simulate_example(n_trials = 15), 2), order = c(1, 1, 1, 1))
#' plot(granger_spectrum(fit), clusters = cluster_test(fit))
#' plot(granger_spectrum(fit, times = 0.75))
#' plot(granger_spectrum(fit, frequencies = 40), events = c(stimulus = 0))
#' @name plot.msgranger_spectrum
#' @export
autoplot.msgranger_spectrum <- function(object, from = NULL, to = NULL, clusters = NULL,
                                        events = NULL, ...) {
  check_dots_empty(...)
  table <- link_rows(as.data.frame(object), from, to, most = 12L)
  over_time <- length(unique(table$time)) > 1L
  over_frequency <- length(unique(table$frequency)) > 1L
  figure <- if (over_time && over_frequency) {
    plot_map(table, measure_names[[object$measure]], clusters)
  } else if (is.null(clusters)) {
    plot_slice(table, object, over_frequency)
  } else {
    abort("argument", "`clusters` go on a map, which needs several times and frequencies.")
  }
  if (over_time || !over_frequency) {
    figure <- figure + time_axis(events, table$time, if (over_frequency) "grey80" else "grey35")
  } else if (!is.null(events)) {
    abort_argument("events", "NULL for a spectrum at one time", events)
  }
  caption <- plot_caption(
    figure$labels$caption, if (!all(table$stable)) "Grey: unstable times, which have no spectrum.",
    attr(table, "note")
  )
  figure + facet_links(max(table$link)) + theme_msgranger() + labs(caption = caption)
}

#' @rdname plot.msgranger_spectrum
#' @export
plot.msgranger_spectrum <- function(x, ...) autoplot(x, ...)

plot_slice <- function(table, spectrum, over_frequency) {
  at <- if (over_frequency) {
    paste("At", short_time(table$time[1L]), "s.")
  } else if (spectrum$measure != "time") {
    paste("At", short_number(table$frequency[1L]), "Hz.")
  }
  layers <- line_with_band(plot_colours(1L))
  if (spectrum$n_draws == 0L) layers <- layers[-1L]
  if (nrow(table) == max(table$link)) { # one value for each link
    layers <- ggplot2::geom_pointrange(
      aes(y = .data$estimate, ymin = .data$lower, ymax = .data$upper),
      colour = plot_colours(1L), na.rm = TRUE
    )
  }
  ggplot(table, aes(.data[[if (over_frequency) "frequency" else "time"]])) +
    layers +
    unstable_veil(table) +
    ggplot2::expand_limits(y = 0) +
    labs(x = "Frequency (Hz)", y = measure_names[[spectrum$measure]], caption = c(
      at, if (spectrum$n_draws > 0L) {
        paste0("The ", 100 * spectrum$level, "% credible interval is pointwise, and not a test.")
      }
    ))
}

plot_map <- function(table, measure, clusters) {
  stable <- table[table$stable | !any(table$stable), ]
  top <- max(1e-12, stats::quantile(stable$estimate, 0.999, TRUE), stable$lower, na.rm = TRUE)
  times <- cell_edges(table$time)
  frequencies <- cell_edges(table$frequency)
  cells <- ggplot2::geom_raster(aes(fill = .data$estimate))
  if (!times$even || !frequencies$even) {
    table[c("xmin", "xmax", "ymin", "ymax")] <- c(times[1:2], frequencies[1:2])
    cells <- ggplot2::geom_rect(aes(
      xmin = .data$xmin, xmax = .data$xmax, ymin = .data$ymin, ymax = .data$ymax,
      fill = .data$estimate, colour = ggplot2::after_scale(.data$fill) # hides the seams
    ), linewidth = 0.15)
  }
  outlines <- if (!is.null(clusters)) cluster_outlines(clusters, table)
  largest <- max(stable$estimate, top, na.rm = TRUE)
  ggplot(table, aes(.data$time, .data$frequency)) +
    cells +
    unstable_veil(table) +
    outlines$layers +
    ggplot2::scale_fill_viridis_c(
      limits = c(0, top), oob = function(x, range) pmin(x, range[2L]),
      breaks = function(range) pretty(range, 2L)
    ) +
    ggplot2::scale_y_continuous(expand = c(0, 0)) +
    labs(y = "Frequency (Hz)", fill = measure, caption = c(
      if (largest > 1.1 * top) paste0("The top colour runs on to ", short_number(largest, 2L), "."),
      outlines$caption
    ))
}

#' The edges of cells that meet halfway between the distinct values, and whether those are even
#' @noRd
cell_edges <- function(x) {
  values <- sort(unique(x))
  steps <- diff(values)
  edges <- c(values - c(0, steps) / 2, max(values))
  cell <- match(x, values)
  list(low = edges[cell], high = edges[cell + 1L], even = all(steps < 1.000001 * min(steps, Inf)))
}

#' A grey layer over the unstable times, or `NULL` if there are none
#' @noRd
unstable_veil <- function(table) {
  if (all(table$stable)) {
    return(NULL)
  }
  times <- unique(table[c("from", "to", "time", "stable")])
  edges <- cell_edges(times$time)
  times$start <- replace(edges$low, times$time == min(times$time), -Inf)
  times$end <- replace(edges$high, times$time == max(times$time), Inf)
  ggplot2::geom_rect(
    aes(xmin = .data$start, xmax = .data$end), times[!times$stable, ],
    ymin = -Inf, ymax = Inf, inherit.aes = FALSE, fill = "grey70", alpha = 0.6
  )
}

#' The `layers` and `caption` that outline the significant clusters, cut to the map in `table`
#' @noRd
cluster_outlines <- function(clusters, table) {
  clusters <- unwrap(clusters, "clusters")
  links <- unique(table[c("from", "to")])
  tested <- nrow(merge(clusters$links, links))
  if (tested == 0L) {
    abort("channel", "`clusters` tests none of the links drawn. Test the spectrum's own fit.")
  }
  found <- merge(links, significant_clusters(clusters), by = c("from", "to"))
  found$overall <- found$band == "overall"
  edges <- strsplit(sub("overall", "0-Inf", found$band), "[- ]")
  found$low <- pmax(vapply(edges, function(x) as.numeric(x[1L]), 0), min(table$frequency))
  found$high <- pmin(vapply(edges, function(x) as.numeric(x[2L]), 0), max(table$frequency))
  found$start <- pmax(found$start - diff(clusters$time[1:2]) / 2, min(table$time))
  found$end <- pmin(found$end + diff(clusters$time[1:2]) / 2, max(table$time))
  found <- found[found$low < found$high & found$start < found$end, ]
  outline <- function(overall, linetype) {
    ggplot2::geom_rect(
      aes(xmin = .data$start, xmax = .data$end, ymin = .data$low, ymax = .data$high),
      found[found$overall == overall, ],
      inherit.aes = FALSE, fill = NA, colour = "white", linewidth = 0.4, linetype = linetype
    )
  }
  caption <- if (nrow(found) > 0L) {
    "Outlines: significant clusters, overall (dotted) or in a band of the source (solid)."
  } else {
    "No significant cluster lies in the map."
  }
  if (tested < nrow(links)) caption <- c(caption, "Not all of these links were tested.")
  list(layers = list(outline(TRUE, "11"), outline(FALSE, "solid")), caption = caption)
}
