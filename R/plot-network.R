# Figures of many links at once: arrows, a matrix, and each channel's outflow over time.

network_types <- c("network", "matrix", "outflow")

#' Draw one of the `network_types`
#' @param view The result of `cluster_view()`. Its `cells` may have a `strength`, in nats.
#' @noRd
plot_links <- function(view, type, events) {
  if (type == "outflow") {
    return(plot_outflow(view, events))
  }
  if (!is.null(events)) abort_argument("events", paste("NULL for a", type), events)
  if (type == "matrix") plot_matrix(view) else plot_network(view)
}

#' Each link's `share` of the window that is significant, and its mean `strength` over the window
#' @noRd
link_totals <- function(view) {
  cells <- distinct_cells(view)
  link <- factor(cells$link, view$links$link)
  totals <- view$links[c("from", "to")]
  totals$grey <- view$links[["grey"]] %||% FALSE
  totals$indirect <- !totals$grey & (view$links[["indirect"]] %||% FALSE)
  totals$share <- as.vector(table(link)) / length(view$time)
  totals$strength <- as.vector(tapply(cells$strength, link, sum, default = 0)) / length(view$time)
  totals
}

#' One cell for each link and time, the strongest; without strengths, each counts as one
#' @noRd
distinct_cells <- function(view) {
  cells <- view$cells
  cells$strength <- cells[["strength"]] %||% rep(1, nrow(cells))
  cells <- cells[order(-cells$strength), c("link", "time", "strength")]
  cells[!duplicated(complex(real = cells$link, imaginary = cells$time)), ]
}

#' @param start String: how the caption begins if anything is significant.
#' @param leads Strings: how leads are told from the rest, said if the lead test was run.
#' @noRd
network_caption <- function(view, start, leads) {
  n <- length(view$channels)
  plot_caption(
    view$tested, if (nrow(view$cells) > 0L) start else "No link has a", view$noun, view$where,
    "from", paste(short_number(range(view$time), time_digits(view$time) - 1L), collapse = " to "),
    "s that is", view$rule, if (!is.null(view$links[["grey"]])) leads,
    if (view$signed) "Its effect may have either sign.",
    if (nrow(view$links) < n * (n - 1L)) {
      paste("Only", nrow(view$links), "of the", n * (n - 1L), "links are considered.")
    }
  )
}

#' The channels in their order around the head, from the left ear over the nose, if that is known
#' @noRd
circle_order <- function(view) {
  sites <- known_sites(view, view$channels)
  flat <- if (!is.null(sites$positions)) flat_positions(sites$positions, sites$types)
  if (!isTRUE(flat$scalp)) {
    return(view$channels)
  }
  view$channels[order(round(pi - Arg(flat$place), 6L) %% (2 * pi), -Mod(flat$place))]
}

plot_network <- function(view) {
  channels <- circle_order(view)
  n <- length(channels)
  place <- -exp(-2i * pi * (seq_len(n) - 1L) / n) # points are complex numbers on the unit circle
  nodes <- data.frame(channel = channels, x = Re(place), y = Im(place))

  edges <- link_totals(view)
  edges <- edges[edges$share > 0, ]
  edges <- edges[order(!edges$grey, !edges$indirect), ]
  ends <- lapply(edges[c("from", "to")], function(end) place[match(end, channels)])
  edges <- cbind(edges, arrow_ends(ends$from, ends$to, min(0.1, 1.2 / n)))
  # Only the firmest kind of link is drawn to scale. The others stay thin and faint behind it.
  kind <- 1L + (edges$grey | edges$indirect) + edges$grey
  behind <- kind > min(kind, 3L)

  blank <- ggplot2::element_blank()
  ggplot(edges, aes(.data$x, .data$y)) +
    ggplot2::geom_segment(
      aes(xend = .data$xend, yend = .data$yend, linewidth = 100 * .data$share * !behind),
      colour = c(plot_colours(1L), "#8DBBDB", "grey70")[kind], linejoin = "mitre",
      alpha = ifelse(behind & edges$grey, max(0.45, min(1, 20 / nrow(edges))), 1),
      arrow = ggplot2::arrow(20, ggplot2::unit(c(ifelse(behind, 3, 5), 5), "pt"), type = "closed")
    ) +
    ggplot2::geom_point(data = nodes, size = min(3, 50 / n)) +
    ggplot2::geom_text(
      aes(
        1.08 * .data$x, 1.08 * .data$y,
        label = .data$channel, hjust = (1 - .data$x) / 2, vjust = (1 - .data$y) / 2
      ),
      nodes,
      size = if (n > 24L) 2.1 else 2.8
    ) +
    ggplot2::scale_linewidth(
      range = c(0.2, 1.4) * min(1, sqrt(10 / sum(!behind))), # thinner in a crowd
      limits = c(0, 100), breaks = c(10, 50, 100)
    ) +
    ggplot2::coord_fixed(xlim = c(-1.4, 1.4), ylim = range(nodes$y) + c(-0.2, 0.2), clip = "off") +
    theme_msgranger() +
    ggplot2::theme(
      axis.text = blank, axis.ticks = blank, axis.title = blank, panel.border = blank
    ) +
    labs(linewidth = "% of the window", caption = network_caption(
      view, "Arrows: links with a", describe_kinds(edges, "Blue:", "Pale blue:", "Grey:")
    ))
}

plot_matrix <- function(view) {
  totals <- link_totals(view)
  in_nats <- !is.null(view$cells[["strength"]])
  totals$value <- if (in_nats) totals$strength else 100 * totals$share
  drawn <- totals[totals$share > 0, ]
  totals$value[totals$share == 0 | totals$grey] <- NA
  ggplot(totals, aes(.data$to, .data$from)) +
    ggplot2::geom_tile(aes(fill = .data$value), colour = "white", linewidth = 0.1) +
    ggplot2::geom_tile(data = drawn[drawn$grey, ], fill = "grey62", width = 0.4, height = 0.4) +
    ggplot2::geom_point(
      data = drawn[drawn$indirect, ], shape = 21L, fill = "white", stroke = 0.2,
      size = min(2, 45 / length(view$channels))
    ) +
    link_fill(totals$value) +
    ggplot2::scale_x_discrete(limits = intersect(view$channels, totals$to)) +
    channel_rows(intersect(view$channels, totals$from)) +
    ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5)) +
    labs(
      x = "To", fill = if (in_nats) "Mean over the window (nats)" else "% of the window",
      caption = network_caption(
        view, "Squares: links with a", describe_kinds(drawn, "Colour:", "With a dot:", "Grey:")
      )
    )
}

plot_outflow <- function(view, events) {
  cells <- distinct_cells(view)
  leading <- cells$link %in% view$links$link[!view$links[["grey"]] %||% TRUE]
  only_leads <- any(leading)
  sources <- intersect(view$channels, view$links$from)
  from <- factor(view$links$from[match(cells$link, view$links$link)], sources)
  time <- factor(match(cells$time, view$time), seq_along(view$time))
  flow <- expand.grid(from = factor(sources, sources), time = view$time)
  summed <- function(own) as.numeric(tapply(cells$strength[own], list(from[own], time[own]), sum))
  flow$value <- summed(leading | !only_leads)
  flow$rest <- replace(summed(!leading & only_leads), !is.na(flow$value), NA)
  rest <- flow[!is.na(flow$rest), ]
  ggplot(flow, aes(.data$time, .data$from)) +
    ggplot2::geom_raster(aes(fill = .data$value)) +
    ggplot2::geom_tile(
      data = rest, fill = "grey65", width = view$step,
      height = 0.1 + 0.5 * rest$rest / max(rest$rest, .Machine$double.xmin)
    ) +
    link_fill(flow$value) +
    time_axis(events, view$time) +
    channel_rows(sources) +
    labs(
      fill = if (is.null(view$cells[["strength"]])) "Targets" else "Outflow (nats)",
      caption = network_caption(
        view, "Colour: the sum over a channel's links with a",
        c(
          if (only_leads) "Only leads are counted." else "No lead, so mixing could explain it.",
          if (nrow(rest) > 0L) "Grey bars, thicker for more: links that mixing could explain."
        )
      )
    )
}

#' Grey for nothing, and from a clear orange to dark for the rest, so that weak links show in print
#' @param nothing String: the colour of a missing value.
#' @noRd
link_fill <- function(values, nothing = "grey94") {
  top <- max(values, 1e-3, na.rm = TRUE)
  ggplot2::scale_fill_gradientn(
    colours = c("#FDAE4B", "#D9500B", "#3D1002"), limits = c(0, top), na.value = nothing,
    n.breaks = 3L, guide = if (all(is.na(values))) "none" else "colourbar"
  )
}

#' The theme, with a row for each source and labels small enough not to touch
#' @noRd
channel_rows <- function(sources) {
  list(
    ggplot2::scale_y_discrete(limits = rev(sources), expand = c(0, 0.5)), theme_msgranger(),
    ggplot2::theme(axis.text = ggplot2::element_text(size = min(7.2, 360 / length(sources)))),
    labs(y = "From")
  )
}

#' @param links Data frame: whether each link that is drawn is `grey` or `indirect`.
#' @param with,indirect,without Strings: how those with a lead, an indirect one and none look.
#' @noRd
describe_kinds <- function(links, with, indirect, without) {
  c(
    describe_lines(!logical(sum(!links$grey)), with, NULL),
    if (any(links$indirect)) paste(indirect, "a lead that may be due to another channel."),
    describe_lines(logical(sum(links$grey)), NULL, without)
  )
}

#' @param leads Flags: the `leads` of the findings that are drawn.
#' @param with,without Strings: how those with and without a lead look.
#' @noRd
describe_lines <- function(leads, with, without) {
  c(
    if (any(leads %in% TRUE)) paste(with, "a lead; mixing cannot make its lag."),
    if (any(leads %in% FALSE)) paste(without, "no lead, so mixing could explain its direction.")
  )
}
