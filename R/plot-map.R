# The figure of strength, or of its change, over time and Hz, with the findings on top.

#' What is drawn of a map
#' @param map That of a result, whose `strength` and `error` have a slice for each link.
#' @param table Rows of `findings()`.
#' @param links The result of `link_rows()`, with each link's `slice`.
#' @return A list: the `cells` and `boxes`; the `links`; the `time`s, and the `first` of the fit's;
#'   and the `ends` and `limits` of the two axes.
#' @noRd
map_view <- function(map, table, links, fit, window) {
  time <- fit$time[window_samples(fit$time, window)]
  ends <- range(time) + c(-0.5, 0.5) * time_step(fit)
  limits <- range(map$hz) * 2^(c(-1, 1) / 8)
  boxes <- finding_boxes(table, links, ends, limits)
  list(
    cells = fade_cells(strength_cells(map, links, ends), boxes), boxes = boxes, links = links,
    time = time, first = fit$time[1L], ends = ends, limits = limits
  )
}

#' @param view The result of `map_view()`.
#' @param facets Those of the figure, if its panels are not just the links.
#' @param signed Flag: whether the map is of a difference.
#' @noRd
draw_map <- function(view, events, facets = NULL, signed = FALSE) {
  links <- view$links
  many <- nrow(links) > 6L
  as_matrix <- many && is.null(facets)
  usual <- if (many) link_grid(crowded = FALSE, bordered = TRUE) else facet_links(nrow(links))
  ggplot(view$cells) +
    ggplot2::geom_rect(
      box_aes(fill = .data$faded, colour = ggplot2::after_scale(.data$fill)), # hides the seams
      linewidth = 0.15
    ) +
    strength_fill(view$cells, view$boxes, signed) +
    (if (as_matrix) untested_panels(links, view$ends, view$limits)) +
    finding_layers(view$boxes, view$first, if (many) 0.6 else 1) +
    (if (!many) quiet_labels(links[!links$link %in% view$boxes$link, ], view$ends, view$limits)) +
    ggplot2::scale_y_log10(
      breaks = hz_breaks(view$limits, if (many) 3L else 6L), labels = short_number, expand = c(0, 0)
    ) +
    time_axis(events, view$time) +
    ggplot2::coord_cartesian(ylim = view$limits) +
    theme_msgranger() +
    (facets %||% usual) +
    labs(y = "Frequency (Hz)", fill = if (signed) "Change (nats)" else "Granger causality (nats)")
}

box_aes <- function(...) {
  aes(xmin = .data$start, xmax = .data$end, ymin = .data$low_hz, ymax = .data$high_hz, ...)
}

#' A row for each cell of the links' maps that has data, cut to the times between `ends`
#' @noRd
strength_cells <- function(map, links, ends) {
  edges <- pmin(pmax(map$time_edges, ends[1L]), ends[2L])
  at <- expand.grid(
    time = which(diff(edges) > 0), hz = seq_along(map$hz), link = seq_len(nrow(links))
  )
  place <- cbind(at$time, at$hz, links$slice[at$link])
  cells <- data.frame(
    from = links$from[at$link], to = links$to[at$link], start = edges[at$time],
    end = edges[at$time + 1L], low_hz = map$hz[at$hz] * 2^(-1 / 8),
    high_hz = map$hz[at$hz] * 2^(1 / 8),
    link = links$link[at$link], strength = map$strength[place],
    error = map[["error"]][place] %||% numeric(nrow(at))
  )
  cells$term <- links[["term"]][at$link]
  cells[!is.na(cells$strength), ]
}

#' The findings that are in view, with their `onset`; one without frequencies spans them all
#' @noRd
finding_boxes <- function(table, links, ends, limits) {
  row <- match_links(table, links)
  keys <- intersect(c("term", "from", "to", "link"), names(links))
  table[keys] <- links[row, keys]
  table <- table[!is.na(row) & table$end >= ends[1L] & table$start <= ends[2L], ]
  table$onset <- replace(table$start, table$start < ends[1L], NA)
  table$start <- pmax(table$start, ends[1L])
  table$end <- pmin(table$end, ends[2L])
  table$low_hz <- pmax(table$low_hz, limits[1L] * 1.03, na.rm = TRUE)
  table$high_hz <- pmin(table$high_hz, limits[2L] / 1.03, na.rm = TRUE)
  table
}

#' Say of each cell whether it is `inside` a finding, and give it its `faded` strength
#'
#' A cell fades as its strength falls from two standard errors to none. Outside the findings even a
#' clear one stays pale, since it is not significant once all that was searched is allowed for.
#' @param cells,boxes The results of `strength_cells()` and `finding_boxes()`.
#' @noRd
fade_cells <- function(cells, boxes) {
  cells$inside <- logical(nrow(cells))
  hz <- sqrt(cells$low_hz * cells$high_hz)
  for (i in seq_len(nrow(boxes))) {
    own <- which(cells$link == boxes$link[i])
    inside <- cells$end[own] > boxes$start[i] & cells$start[own] < boxes$end[i] &
      hz[own] >= boxes$low_hz[i] / 2^(1 / 16) & hz[own] <= boxes$high_hz[i] * 2^(1 / 16)
    cells$inside[own[inside]] <- TRUE
  }
  clear <- pmin(gaps_to_zero(abs(cells$strength) / cells$error) / 2, 1)
  cells$faded <- cells$strength * ifelse(cells$inside, clear, 0.05 * clear^4)
  cells
}

#' Light to dark, so that it reads in grey. The root lets a weak finding show beside a strong one.
#' @param cells,boxes The results of `fade_cells()` and `finding_boxes()`.
#' @noRd
strength_fill <- function(cells, boxes, signed = FALSE) {
  sizes <- abs(cells$strength)
  top <- if (any(cells$inside)) {
    found <- abs(boxes[[if (signed) "effect" else "strength"]])
    max(stats::quantile(sizes[cells$inside], 0.95), found, 1e-3, na.rm = TRUE)
  } else {
    2 * max(sizes, 1e-3)
  }
  colours <- c("#FFFFFF", "#FEE391", "#FE9929", "#CC4C02", "#7F2704")
  values <- (0:4 / 4)^2
  if (signed) {
    colours <- c("#08306B", "#2171B5", "#6BAED6", "#C6DBEF", colours)
    values <- (1 + c(-rev(values[-1L]), values)) / 2
  }
  limits <- c(-signed, 1) * top
  ggplot2::scale_fill_gradientn(
    colours = colours, limits = limits, values = values,
    breaks = if (signed) -1:1 * signif(0.65 * top, 1L) else pretty(limits, 2L),
    oob = function(x, range) pmin(pmax(x, range[1L]), range[2L]), labels = short_number
  )
}

#' The findings' outlines, black on white so that they show on any colour, and their onsets
#' @param first Number: the first time that was tested. An effect that starts there has no onset.
#' @param size Number that scales the marks.
#' @noRd
finding_layers <- function(boxes, first, size) {
  boxes <- boxes[order(boxes$leads), ]
  unclear <- boxes$leads %in% FALSE
  dashes <- ifelse(boxes$verdict %in% "lagged", "83", "33")
  outline <- function(colour, width) {
    ggplot2::geom_rect(
      box_aes(), boxes,
      fill = NA, colour = colour, linewidth = size * width * ifelse(unclear, 0.85, 1.3),
      linetype = ifelse(unclear & colour == "black", dashes, "solid")
    )
  }
  begun <- boxes[which(boxes$onset > first), ]
  list(
    outline("white", 1), outline("black", 0.35),
    ggplot2::geom_linerange(
      aes(.data$onset, ymin = .data$low_hz, ymax = .data$high_hz), begun, linewidth = size
    ),
    ggplot2::geom_point(
      aes(.data$onset, .data$peak_hz), begun[!is.na(begun$peak_hz), ],
      shape = 21L, fill = "black", colour = "white", size = size * 2.2
    )
  )
}

#' Grey for the panels of a matrix that hold no link, lest they pass for links without an effect
#' @noRd
untested_panels <- function(links, ends, limits) {
  panels <- expand.grid(from = unique(links$from), to = unique(links$to))
  panels <- panels[is.na(match_links(panels, links)), ]
  if (nrow(panels) > 0L) {
    ggplot2::geom_rect(
      data = panels, xmin = ends[1L], xmax = ends[2L], ymin = -Inf, ymax = Inf, fill = "grey90"
    )
  }
}

quiet_labels <- function(links, ends, limits) {
  if (nrow(links) > 0L) {
    ggplot2::geom_text(
      data = links, x = mean(ends), y = log10(limits[2L]), label = "nothing significant",
      vjust = 1.6, size = 2.6, colour = "grey20"
    )
  }
}

describe_boxes <- function(boxes, clusters) {
  c(
    if (nrow(boxes) > 0L) "Boxes: findings that are" else "Nothing here is",
    describe_rule(clusters),
    describe_lines(boxes$leads[!boxes$verdict %in% "lagged"], "Solid:", "Short dashes:"),
    if ("lagged" %in% boxes$verdict) "Long dashes: a lag whose direction is not clear.",
    if (nrow(boxes) > 0L) "A thick edge is a start, and a dot a peak frequency.",
    if (!is.null(clusters[["limits"]])) paste0("Tested in ", describe_bands(clusters), " only."),
    "Colour fades where the evidence is weak, and outside the boxes."
  )
}
