# The findings at the channels' positions: links as arrows, and outflow as colour.

# More panels than this leave each head too small to read.
most_heads <- 24L

# How each kind of link is drawn, from the back to the front, and what the caption says of it.
link_looks <- data.frame(
  kind = c("predicts", "lagged", "indirect", "leads"),
  colour = c("grey70", "grey45", "#8DBBDB", "#0072B2"), alpha = c(0.7, 0.9, 0.9, 1),
  linetype = c("solid", "22", "solid", "solid"), weight = c(0.35, 0.5, 0.55, 1),
  words = c(
    "no lead, so mixing could explain it.", "a lag whose direction is not clear.",
    "a lead that may be due to another channel.", "a lead."
  ),
  plain = c("Grey:", "Dashes:", "Pale blue:", "Blue:"),
  signed = c("Faint:", "Dashes:", "Thin:", "Bold:")
)

#' Draw the findings of a result, a contrast or a group on a head
#' @param object The result of `msgranger()`, or of a cluster test.
#' @param times,from,to,band,window As for `plot.msgranger_result()`.
#' @param term String: the term to draw, if the test has a formula.
#' @param events Must be `NULL`.
#' @param tested Strings: what a contrast tested, for the caption.
#' @noRd
plot_head <- function(object, times = NULL, from = NULL, to = NULL, band = NULL, window = NULL,
                      events = NULL, term = NULL, tested = NULL) {
  if (!is.null(events)) abort_argument("events", "NULL for a head", events)
  test <- unwrap(object, "clusters")
  links <- link_rows(test$links, from, to)
  panels <- head_panels(test, times, window)
  sites <- test_sites(object, unique(c(test$links$from, test$links$to)))
  layout <- place_layout(sites$positions, sites$types)
  table <- head_findings(findings(object), links, band, term, test)
  arrows <- do.call(rbind, lapply(seq_len(nrow(panels)), function(i) {
    panel_links(table, panels[i, ], diff(test$time[1:2]))
  }))
  signed <- attr(table, "signed")
  nodes <- head_nodes(arrows, panels, layout, "leads" %in% arrows$verdict && !signed)
  columns <- if (nrow(panels) <= 5L) nrow(panels) else ceiling(sqrt(1.5 * nrow(panels)))
  size <- min(1, 1.5 / sqrt(max(columns, 2L))) * min(1, sqrt(24 / length(layout$place)))
  ggplot(nodes, aes(.data$x, .data$y)) +
    place_frame(layout) +
    head_arrows(arrows, layout, size, signed) +
    ggplot2::geom_point(
      aes(fill = .data$outflow),
      shape = 21L, colour = "grey35", stroke = 0.25, size = 3.4 * size
    ) +
    head_labels(nodes, columns, size) +
    outflow_fill(nodes$outflow, signed) +
    ggplot2::facet_wrap(vars(.data$panel), ncol = columns) +
    labs(
      fill = paste(if (signed) "Change of outflow" else "Outflow", attr(table, "unit")),
      caption = head_caption(arrows, test, layout, table, tested)
    )
}

#' The `panel`, `start` and `end` of each head
#' @noRd
head_panels <- function(test, times, window) {
  if (isTRUE(test[["resting"]])) {
    if (!is.null(c(times, window))) {
      abort("argument", "Pieces of rest have no common times. Leave out `times` and `window`.")
    }
    return(data.frame(panel = factor("At rest"), start = min(test$time), end = max(test$time)))
  }
  if (!is.null(times) && !is.null(window)) abort("argument", "Give `times` or `window`, not both.")
  times <- times %||% list(range(test$time[window_samples(test$time, window)]))
  times <- check_head_times(times, test$time)
  labels <- vapply(times, function(own) {
    if (length(own) == 1L) paste(short_time(own), "s") else describe_window(own)
  }, "")
  named <- nzchar(names(times) %||% "")
  labels[named] <- paste0(names(times)[named], "\n", labels[named])
  inside <- function(end) pmin(pmax(vapply(times, end, 0), min(test$time)), max(test$time))
  panels <- data.frame(panel = in_order(unname(labels)), start = inside(min), end = inside(max))
  panels[!duplicated(labels), ]
}

#' @param tested Numbers: the times that were tested.
#' @noRd
check_head_times <- function(times, tested) {
  if (is.matrix(times) || is.data.frame(times)) times <- asplit(as.matrix(times), 1L)
  limits <- range(tested) + c(-1, 1) * diff(tested[1:2])
  valid <- function(own) {
    is.numeric(own) && length(own) %in% 1:2 &&
      all(is.finite(own), diff(own) >= 0, max(own) >= limits[1L], min(own) <= limits[2L])
  }
  if (!length(times) %in% seq_len(most_heads) || !all(vapply(times, valid, NA))) {
    abort_argument("times", paste0(
      "up to ", most_heads, " times in seconds, or a list of windows such as list(c(0, 0.1), ",
      "c(0.1, 0.2)), within the ", describe_window(tested), " that were tested"
    ), times)
  }
  times
}

#' The positions and types of a test's channels or regions
#' @noRd
test_sites <- function(object, channels) {
  sites <- known_sites(object, channels)
  if (is.null(sites$positions)) {
    abort(
      "positions", "No position is known for ", enumerate(channels), ". Give `positions` to ",
      "as_epochs() before the analysis, or draw `type = \"network\"`."
    )
  }
  sites
}

#' The findings to draw, each with its `kind` of `link_looks` and its `value`
#' @return A data frame. Its attributes say whether the values are `signed`, their `unit`, and what
#'   was `chosen`.
#' @noRd
head_findings <- function(table, links, band, term, test) {
  table <- table[!is.na(match_links(table, links)), ]
  if (!is.null(term)) table <- table[table$term == term, ]
  if (!is.null(band)) {
    band <- sort(check_number(band, 0, size = 2L))
    table <- table[!(table$low_hz > band[2L] | table$high_hz < band[1L]) %in% TRUE, ]
  }
  table$value <- table[["effect"]] %||% table$strength
  sized <- !all(is.na(table$value)) || nrow(table) == 0L
  table$value[is.na(table$value)] <- if (sized) 0 else 1
  table$verdict[is.na(table$verdict)] <- "predicts"
  table$kind <- replace(table$verdict, which(table$verdict == "leads" & table$indirect), "indirect")
  structure(
    table,
    signed = shows_change(test) || any(table$value < 0), unit = if (sized) "(nats)" else "(links)",
    chosen = if (!is.null(band)) paste0("At ", describe_hz(band), ".")
  )
}

#' Whether a test's effects are differences, and not a group's strength
#' @noRd
shows_change <- function(test) {
  if (is_compared(test)) is_difference(test$compared) else has_effects(test)
}

#' A row for each link and sign in a panel, with the mean over the panel's times as its `value`
#'
#' A link has the kind of its firmest finding, so what mixing adds does not widen a lead's arrow.
#' @param step Number: the seconds between samples.
#' @noRd
panel_links <- function(table, panel, step) {
  shared <- pmin(table$end, panel$end, na.rm = TRUE) - pmax(table$start, panel$start, na.rm = TRUE)
  table$value <- table$value * pmin((pmax(shared, 0) + step) / (panel$end - panel$start + step), 1)
  table <- table[shared >= -step / 2, c("from", "to", "verdict", "kind", "value")]
  table <- table[order(-match(table$kind, link_looks$kind)), ]
  rows <- group_rows(cbind(table[c("from", "to")], table$value < 0))
  links <- table[vapply(rows, min, 0L), ]
  links$value <- vapply(rows, function(own) {
    sum(table$value[own][table$verdict[own] == table$verdict[own[1L]]])
  }, 0)
  links$panel <- rep(panel$panel, nrow(links))
  renumber(links)
}

#' A row for each channel in each panel, with its `outflow` and whether it is `linked`
#' @param only_leads Flag: whether other links add nothing to the outflow.
#' @noRd
head_nodes <- function(arrows, panels, layout, only_leads) {
  channels <- names(layout$place)
  nodes <- expand.grid(channel = in_order(channels), panel = panels$panel, KEEP.OUT.ATTRS = FALSE)
  counted <- arrows[arrows$verdict == "leads" | !only_leads, ]
  by <- function(end) list(factor(counted[[end]], channels), counted$panel)
  nodes$outflow <- as.numeric(tapply(counted$value, by("from"), sum))
  nodes$linked <- !is.na(nodes$outflow) | as.vector(table(by("to"))) > 0L
  cbind(nodes, place_table(layout$place[as.integer(nodes$channel)]))
}

#' A layer for each kind of link, the firmest on top
#' @param size Number that scales the marks.
#' @noRd
head_arrows <- function(arrows, layout, size, signed) {
  ends <- arrow_ends(layout$place[arrows$from], layout$place[arrows$to], 0.07, 0.2)
  arrows <- cbind(arrows, ends)[is.finite(ends$x), ]
  kinds <- split(arrows, factor(arrows$kind, link_looks$kind), drop = TRUE)
  lapply(kinds, function(own) {
    look <- link_looks[link_looks$kind == own$kind[1L], ]
    if (length(kinds) == 1L) look$weight <- max(look$weight, 0.7)
    crowd <- min(1, sqrt(20 / max(table(own$panel))))
    strongest <- max(abs(arrows$value[arrows$verdict == own$verdict[1L]]), .Machine$double.xmin)
    share <- abs(own$value) / strongest
    faint <- if (signed && look$kind == "predicts") 0.5 else look$alpha
    # A straight arrow along a row of electrodes would seem to pass through each.
    ggplot2::geom_curve(
      aes(xend = .data$xend, yend = .data$yend), own,
      curvature = 0.14,
      colour = if (signed) ifelse(own$value < 0, "#0B559F", "#C23B0A") else look$colour,
      alpha = faint * if (look$kind == "leads") 1 else sqrt(crowd), linetype = look$linetype,
      linewidth = (0.25 + 0.75 * share) * look$weight * sqrt(size * crowd),
      arrow = if (look$kind != "lagged") {
        ggplot2::arrow(20, ggplot2::unit(5.5 * sqrt(size * look$weight), "pt"), type = "closed")
      }
    )
  })
}

#' The names of all channels if they have room, and otherwise of those with links
#' @noRd
head_labels <- function(nodes, columns, size) {
  roomy <- nlevels(nodes$channel) * columns <= 32L
  named <- nodes[roomy | nodes$linked, ]
  # Where names would collide, those of the strongest senders come first and stay.
  ggplot2::geom_text(
    aes(label = .data$channel), named[order(-abs(named$outflow), !named$linked), ],
    size = max(2.6 * size, 1.8), vjust = -1.05, colour = "black", check_overlap = TRUE
  )
}

outflow_fill <- function(outflow, signed) {
  if (!signed) {
    return(link_fill(outflow, "white"))
  }
  top <- max(abs(outflow), 1e-3, na.rm = TRUE)
  guide <- if (all(is.na(outflow))) "none" else "colourbar"
  diverging_fill(top, na.value = "white", breaks = -1:1 * signif(0.75 * top, 1L), guide = guide)
}

head_caption <- function(arrows, test, layout, table, tested) {
  signed <- attr(table, "signed")
  looks <- link_looks[rev(which(link_looks$kind %in% arrows$kind)), ]
  plot_caption(
    tested, attr(table, "chosen"),
    if (nrow(arrows) > 0L) "Arrows: findings that are" else "Nothing here is", describe_rule(test),
    if (signed && nrow(arrows) > 0L) "Red is a positive effect, and blue a negative one.",
    paste(looks[[if (signed) "signed" else "plain"]], looks$words),
    if (nrow(arrows) > 0L) {
      paste0(
        "Stronger ones are wider, and a channel's colour sums its ",
        if ("leads" %in% arrows$verdict && !signed) "leads" else "arrows", "."
      )
    },
    layout$caption
  )
}

#' Refuse `times` for any other figure, and give the `type`
#' @noRd
check_times_suit <- function(times, type) {
  if (!is.null(times) && type != "head") {
    abort("argument", "`times` goes with `type = \"head\"`. For other figures, give a `window`.")
  }
  type
}
