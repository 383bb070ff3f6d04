#' Draw a contrast, a group test or a test of bands
#'
#' Draws the result of [compare_conditions()], [regress_coupling()], [baseline_test()],
#' [group_test()] or [cluster_test()]. The first two figures measure the trials, and so are not for
#' the last of these.
#'
#' * `"frequencies"` colours the effect over time and Hz, in nats, and outlines the [findings()] as
#'   [plot.msgranger_result()] does. Red is positive and blue is negative. A covariate's effect is
#'   drawn for one standard deviation of it.
#' * `"strength"` is the figure for a paper. It has a curve of strength over time for each condition
#'   or group, with its pointwise 95% interval. Subjects are thin lines, and findings are black
#'   bars. For pieces of rest the curves run over frequency.
#' * `"bands"` is the figure of Cekic et al. (2018): a panel for each direction, with an overall row
#'   and a row for each band. The statistic is shown as colour inside significant clusters only.
#' * `"effects"` shows how large the effect of a contrast, a regression or a group test is, over
#'   time, and shades the significant clusters. It draws the overall band unless you name others.
#'   For pieces of rest it is a spectrum over the bands, and the default.
#' * `"grid"` arranges the first figure's panels as a matrix, with a row for each source and a
#'   column for each target.
#' * `"network"` has an arrow for each link with a significant cluster in `window` and `band`. Its
#'   width is the share of the window that such clusters cover.
#' * `"matrix"` shows the same share as colour, with a row for each source and a column for each
#'   target. It stays readable for a whole cap.
#' * `"outflow"` has a row for each source, and shows over time how many targets it drives.
#' * `"head"` draws the [findings()] as arrows at the channels' positions (see [as_epochs()]), and
#'   colours each channel by what goes out from it. A scalp is seen from above, and other contacts
#'   along the axis in which they spread least. A group is drawn at its subjects' mean positions.
#'
#' In the figures of clusters of a contrast or a group test, the caption says what was
#' tested, and the statistic takes the sign of its cluster's `effect`: red is positive and blue is
#' negative. A baseline, which is not tested, is left white. For [regress_coupling()] and a
#' group's formula, `"bands"` has a row of panels for each term.
#'
#' A cluster is significant as a whole. Its first and last times are estimates, not tested claims.
#' A figure travels without the printed warnings, so the caption counts the clusters that
#' [reversal_control()] marks.
#'
#' @param object,x The result of a cluster test.
#' @param type String: one of the figures above. The default is `"frequencies"` where there is one,
#'   and otherwise `"bands"` for up to six links, `"grid"` for up to eight channels,
#'   `"network"` for up to twelve, and then `"matrix"`.
#' @param from,to Channel names: the links to draw. The default is all.
#' @param band Strings: the bands to draw, as printed, such as `"overall"` or `"32-64 Hz"`. The
#'   default is all. For `"strength"`, two edges in Hz; the default is those of the best finding.
#'   For `"head"`, two edges in Hz that a finding must reach between.
#' @param window Two numbers: the first and last time to draw, in seconds. The default is all.
#' @param events Numbers: times in seconds to mark with dashed lines. Names label them.
#' @param term Strings: the terms of a formula to draw. The default is all, but a grid or a network
#'   shows one, which is by default the one with the least p-value.
#' @param by String, for `"strength"`: what gets a curve of its own, as for [coupling()]. The
#'   default is the sides that were compared.
#' @param times For `"head"`: numbers, for a head at each of those times in seconds; or a list of
#'   windows, such as `list(early = c(0, 0.2), late = c(0.2, 0.5))`, for the mean over each.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot, to extend with `+` or to save with [ggplot2::ggsave()]. It is drawn when it is
#'   printed, so inside a loop or a function use `print(plot(x))`. Its text suits figures 85 to 170
#'   mm wide.
#' @examples
#' set.seed(1)
#' clusters <- cluster_test(fit_msbss(simulate_example(n_trials = 15), order = c(1, 1, 1, 1)))
#' plot(clusters, events = c(stimulus = 0)) + ggplot2::labs(title = "A drives B")
#' plot(clusters, type = "network", window = c(0.4, 1.2), band = "32-64 Hz")
#' @name plot.msgranger_clusters
#' @export
autoplot.msgranger_clusters <- function(object, type = NULL, from = NULL, to = NULL, band = NULL,
                                        window = NULL, events = NULL, ..., term = NULL,
                                        by = NULL, times = NULL) {
  check_dots_empty(...)
  type <- check_choice(
    type %||% usual_test_plot(check_clusters(object), from, to, band),
    c("frequencies", "strength", "bands", "effects", "grid", "head", network_types), "type"
  )
  if (isTRUE(object[["resting"]])) check_no_times(window, events)
  terms <- drawn_terms(object, term, single = !type %in% c("frequencies", "bands", "effects"))
  if (check_times_suit(times, check_by(by, type)) == "head") {
    tested <- describe_test(object, terms)
    return(plot_head(object, times, from, to, band, window, events, terms, tested))
  }
  if (type %in% c("frequencies", "strength")) {
    return(plot_measured(object, type, terms, by, from, to, band, window, events))
  }
  view <- cluster_view(object, from, to, band, window, terms)
  if (type == "effects") {
    return(plot_effects(object, view, band, events))
  }
  if (type %in% network_types) {
    view$sites <- known_sites(object, view$channels)
    return(plot_links(view, type, events))
  }
  plot_bands(view, events, grid = type == "grid")
}

#' @rdname plot.msgranger_clusters
#' @export
plot.msgranger_clusters <- function(x, ...) autoplot(x, ...)

usual_test_plot <- function(x, from, to, band) {
  links <- link_rows(x$links, from, to)
  usual <- default_plot_type(links)
  if (!is.null(x[["spectrum"]])) {
    return(if (usual == "bands") "effects" else usual)
  }
  few <- usual == "bands" || (usual == "grid" && length(unique(links[["term"]])) <= 1L)
  if (is_compared(x) && few && is.null(band)) "frequencies" else usual
}

#' The figures of a contrast or a group test that are measured from its trials
#' @noRd
plot_measured <- function(x, type, terms, by, from, to, band, window, events) {
  comparison <- comparison_of(x)
  tested <- c(describe_test(x, terms), name_checks(x$facts))
  if (type == "frequencies" && !isTRUE(x[["resting"]])) {
    return(plot_contrast(x, terms, tested, from, to, band, window, events))
  }
  table <- contrast_findings(x, x$level)
  by <- by %||% terms %||% usual_split(comparison)
  # A finding speaks only of its own term's curves.
  if (is_difference(comparison) && is.null(comparison$baseline)) {
    term <- split_name(comparison, by)
    table <- if (isTRUE(term %in% names(comparison$terms))) table[table$term == term, ]
  }
  figure <- plot_strength(x, table, describe_rule(x), by, from, to, band, window, events)
  figure + labs(caption = plot_caption(tested, figure$labels$caption))
}

#' The figure that suits some links
#' @param links Data frame with `from` and `to`.
#' @noRd
default_plot_type <- function(links) {
  if (nrow(unique(links[c("from", "to")])) <= 6L) {
    return("bands")
  }
  channels <- length(union(links$from, links$to))
  if (channels <= 8L) "grid" else if (channels <= 12L) "network" else "matrix"
}

#' The terms of a regression to draw; `NULL` for any other test
#' @param single Flag: whether the figure has room for one only.
#' @noRd
drawn_terms <- function(x, term, single) {
  tested <- unique(x$links[["term"]])
  if (is.null(tested)) {
    return(if (!is.null(term)) abort_argument("term", "NULL for a test without a formula", term))
  }
  terms <- choose_tested(term, tested)
  if (!single || length(terms) == 1L) {
    return(terms)
  }
  if (!is.null(term)) abort_argument("term", "one term for this type of figure", term)
  c(x$table$term[which.min(x$table$p_value)], terms)[1L]
}

#' The part of a cluster test that is to be drawn
#' @return A list with the chosen `links`, their `channels`, the `bands` and `time`; `cells`, a row
#'   for each sample inside a significant cluster; and what the captions need.
#' @noRd
cluster_view <- function(x, from, to, band, window, terms = NULL) {
  keys <- c(if (!is.null(terms)) "term", "from", "to")
  links <- link_rows(cbind(x$links[keys], slice = seq_len(nrow(x$links))), from, to)
  if (!is.null(terms)) links <- links[links$term %in% terms, ]
  if (!is.null(band) && (!is.character(band) || length(band) == 0L || !all(band %in% x$bands))) {
    abort_argument("band", paste("among the tested bands,", enumerate(x$bands, 20L)), band)
  }
  bands <- intersect(x$all_bands, band %||% x$all_bands)
  shown <- window_samples(x$time, window)
  limits <- range(x$time[shown])

  found <- significant_clusters(x)
  found <- merge(found[found$band %in% bands, ], links, by = keys, sort = FALSE)
  found <- found[found$end >= limits[1L] & found$start <= limits[2L], ]
  samples <- Map(function(a, b) which(shown & x$time >= a & x$time <= b), found$start, found$end)
  cluster <- rep(seq_len(nrow(found)), lengths(samples))
  samples <- as.integer(unlist(samples))
  cells <- links[match(found$slice[cluster], links$slice), ]
  cells$band <- as.character(found$band[cluster])
  cells$time <- x$time[samples]
  cells$statistic <- x$statistic[cbind(samples, match(cells$band, x$bands), cells$slice)]
  signed <- has_effects(x) && nrow(found) > 0L
  if (signed) cells$statistic <- cells$statistic * ifelse(found$effect[cluster] < 0, -1, 1)
  rownames(cells) <- NULL
  if (!is.null(terms)) {
    links$term <- factor(links$term, terms)
    cells$term <- factor(cells$term, terms)
  }
  list(
    links = links, channels = levels(droplevels(c(links$from, links$to))), bands = bands,
    absent = setdiff(bands, x$bands), time = x$time[shown], step = diff(x$time[1:2]),
    cells = cells, signed = signed, baseline = x$baseline, noun = "cluster",
    where = paste("in", paste(band %||% "any band", collapse = " or ")),
    tested = describe_test(x, terms), contrasts = unique(found[["contrast"]]),
    rule = paste0(
      describe_rule(x),
      if (any(found$fails_reversal, na.rm = TRUE)) {
        paste0(
          " The time-reversal control marks ", sum(found$fails_reversal, na.rm = TRUE), " of ",
          nrow(found), ": mixing or sensor noise could explain them."
        )
      }
    )
  )
}

#' What a contrast tested and what is drawn of it, as sentences for a caption
#' @noRd
describe_test <- function(x, terms) {
  follows <- x[["power_follows"]]
  follows <- follows[is.null(terms) | follows$term %in% terms, ]
  c(
    if (has_effects(x)) sub("(.*); cluster mass.*", "Tested: \\1.", x$facts[["Test"]]),
    if (length(terms) < length(unique(x$links[["term"]]))) paste0("Drawn: ", toString(terms), "."),
    if (NROW(follows) > 0L) paste0("Caution: ", describe_power(follows), ".")
  )
}

plot_bands <- function(view, events, grid) {
  links <- view$links[intersect(c("term", "from", "to"), names(view$links))]
  ends <- range(view$time) + c(-0.5, 0.5) * view$step
  rows <- merge(links, data.frame(band = view$bands), by = NULL)
  rows$time <- mean(ends)
  absent <- rows$band %in% view$absent
  crowded <- grid && length(view$channels) > 3L && length(view$bands) > 1L
  figure <- ggplot(view$cells, aes(.data$time, .data$band)) +
    ggplot2::geom_tile(data = rows[!absent, ], fill = "grey92", width = diff(ends), height = 0.88) +
    baseline_gap(view, ends) +
    ggplot2::geom_tile(
      aes(fill = .data$statistic, colour = ggplot2::after_scale(.data$fill)), # hides the seams
      width = view$step, height = 0.88, linewidth = 0.15
    ) +
    (if (view$signed) signed_fill() else ggplot2::scale_fill_viridis_c(end = 0.95)) +
    ggplot2::scale_y_discrete(limits = rev(view$bands), expand = ggplot2::expansion(add = 0.56)) +
    time_axis(events, view$time) +
    theme_msgranger() +
    labs(y = "Band of the source", fill = "Statistic", caption = plot_caption(
      describe_colours(view),
      if (crowded) paste0("Rows, from the top: ", toString(view$bands), "."),
      if (grid && any(absent)) "White rows are not in the model."
    ))
  if (grid) {
    return(figure + link_grid(crowded))
  }
  quiet <- links[!view$links$slice %in% view$cells$slice, ]
  note <- function(data, ...) ggplot2::geom_text(data = data, size = 2.4, colour = "grey30", ...)
  quiet[c("time", "band")] <- lapply(rows[!absent, c("time", "band")][1L, ], rep, nrow(quiet))
  figure + facet_slices(links) + list(
    if (any(absent)) note(rows[absent, ], label = "not in the model", fontface = "italic"),
    if (nrow(quiet) > 0L) note(quiet, label = "no significant cluster")
  )
}

describe_colours <- function(view) {
  c(
    view$tested, if (nrow(view$cells) > 0L) "Colour: clusters" else "No cluster here is", view$rule,
    if (view$signed) {
      contrasts <- if (!is.null(view$contrasts)) enumerate(view$contrasts, 6L, quote = FALSE)
      paste0(paste(c("The sign is that of their effect", contrasts), collapse = ": "), ".")
    },
    if (!is.null(view$baseline)) "The baseline is white."
  )
}

#' A white layer over the baseline's times between `ends`, or `NULL` if there are none
#' @noRd
baseline_gap <- function(view, ends) {
  edges <- pmin(pmax(view$baseline + c(-0.5, 0.5) * view$step, ends[1L]), ends[2L])
  if (length(edges) > 0L && edges[1L] < edges[2L]) {
    ggplot2::annotate(
      "rect",
      xmin = edges[1L], xmax = edges[2L], ymin = -Inf, ymax = Inf, fill = "white"
    )
  }
}

#' Blues below zero and reds above, with no neutral colour that could pass for the grey rows
#' @noRd
signed_fill <- function() {
  ggplot2::scale_fill_gradientn(
    colours = c("#08306B", "#85BCE0", "#FDB574", "#8C1A04"), values = c(0, 0.4999, 0.5001, 1),
    limits = function(range) c(-1, 1) * max(abs(range)), n.breaks = 4L
  )
}
