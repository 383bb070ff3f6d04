# The figure of a whole analysis: strength over time and Hz, with the findings on top.

#' Draw the findings over time and frequency
#'
#' Draws the result of [msgranger()], with a panel for each direction. Time runs along the panel,
#' and frequency up it on a logarithmic axis. The colour is the strength of the coupling, as Granger
#' causality. Each of the [findings()] is outlined, from its `start` to its `end` and from `low_hz`
#' to `high_hz`. A thick edge marks its start, and a dot on that edge its peak frequency, if it has
#' one. The outline of a lead is solid. That of a lag whose direction is not clear has long
#' dashes, and that of a prediction, which mixing could explain, has short ones. The figure reads in
#' grey too.
#'
#' For pieces of rest, each panel is a spectrum, and the findings' frequencies are shaded.
#'
#' The colour is the same estimate as the findings' `strength`, for a small box around each point.
#' It fades where that is within two standard errors of zero, and stays pale outside the findings,
#' so that what stands out is what is significant. `$map` of the result has it unfaded. A figure
#' travels without the printed cautions, so the caption names the serious findings of [diagnose()].
#'
#' `type = "strength"` draws the strength in a `band` of Hz over time, with its interval, and with a
#' curve for each condition if you add `by = "condition"`. A result with a `baseline` is drawn as
#' [plot.msgranger_clusters()] draws a contrast.
#'
#' `type = "head"` draws the findings as arrows at the channels' positions, at chosen `times`.
#' There, as in the network, the matrix and the outflow, leads stand out, and other links are grey.
#'
#' @param object,x The result of [msgranger()].
#' @param ... `type`, and `from`, `to`, `band`, `window`, `events`, `by` and `times` as for
#'   [plot.msgranger_clusters()]. `type = "frequencies"` is the figure above, and the default for up
#'   to eight channels. For more, `"network"` has an arrow for each link with a finding, `"matrix"`
#'   colours a table of sources by targets with the findings' mean strength over `window`, and
#'   `"outflow"` shows over time the summed strength of each source's findings. In these three,
#'   `band = c(8, 13)` keeps the findings that reach into that range of Hz. `"bands"`, which is the
#'   figure of the paper, and `"grid"` show the test of bands. So does every figure if `band` is a
#'   name, or if the result was saved before frequencies were tested.
#' @inherit plot.msgranger_clusters return
#' @examples
#' set.seed(1)
#' result <- msgranger(simulate_example(n_trials = 15), order = c(1, 1, 1, 1))
#' plot(result, events = c(stimulus = 0))
#' plot(result, type = "bands")
#' @name plot.msgranger_result
#' @export
autoplot.msgranger_result <- function(object, ...) plot_result(object, ...)

#' @rdname plot.msgranger_result
#' @export
plot.msgranger_result <- function(x, ...) autoplot(x, ...)

plot_result <- function(object, type = NULL, from = NULL, to = NULL, band = NULL,
                        window = NULL, events = NULL, ..., by = NULL, times = NULL) {
  check_dots_empty(...)
  clusters <- unwrap(object, "clusters")
  if (!is.null(object[["change"]])) {
    return(autoplot(object$change, type, from, to, band, window, events, by = by, times = times))
  }
  mapped <- !is.null(object[["map"]])
  of_findings <- mapped && !is.character(band)
  type <- type %||% result_plot_type(link_rows(clusters$links, from, to), of_findings)
  type <- check_choice(type, c("frequencies", "strength", "bands", "grid", "head", network_types))
  figure <- if (check_times_suit(times, check_by(by, type)) == "head") {
    plot_head(object, times, from, to, band, window, events)
  } else if (type == "strength") {
    rule <- describe_rule(clusters)
    plot_strength(object, findings(object), rule, by, from, to, band, window, events)
  } else if (type %in% network_types && of_findings) {
    plot_links(finding_view(object, from, to, band, window), type, events)
  } else if (type != "frequencies") {
    autoplot(clusters, type, from, to, band, window, events)
  } else {
    plot_frequencies(object, from, to, band, window, events)
  }
  serious <- diagnosis_overview(object$diagnosis, "serious")
  figure + labs(caption = plot_caption(
    figure$labels$caption, if (length(serious) > 0L) paste0("Checks that failed: ", serious, ".")
  ))
}

plot_frequencies <- function(result, from, to, band, window, events) {
  if (is.null(result[["map"]])) {
    abort("format", "This result was saved before frequencies were tested. update() tests them.")
  }
  if (!is.null(band)) abort_argument("band", "NULL for the figure over frequencies", band)
  if (is_resting(result$fit$epochs)) {
    check_no_times(window, events)
    return(plot_rest(result, from, to))
  }
  plot_findings(result, from, to, window, events)
}

result_plot_type <- function(links, of_findings) {
  type <- default_plot_type(links)
  if (of_findings && !type %in% network_types) "frequencies" else type
}

#' Draw a result over time and Hz
#' @param result A result of `msgranger()` that has a `map`.
#' @param from,to,window,events As for `autoplot.msgranger_clusters()`.
#' @noRd
plot_findings <- function(result, from, to, window, events) {
  map <- result$map
  links <- result$clusters$links
  links <- link_rows(cbind(links, slice = map[["slices"]] %||% seq_len(nrow(links))), from, to)
  view <- map_view(map, findings(result), links, result$fit, window)
  draw_map(view, events) + labs(caption = plot_caption(describe_boxes(view$boxes, result$clusters)))
}

#' The findings in the form of `cluster_view()`
#' @param band Two numbers, in Hz: the findings that reach into this range are kept. Or `NULL`.
#' @noRd
finding_view <- function(result, from, to, band, window) {
  view <- cluster_view(result$clusters, from, to, NULL, window)
  table <- findings(result)
  view$sites <- known_sites(result, view$channels)
  table$start[is.na(table$start)] <- -Inf
  table$end[is.na(table$end)] <- Inf
  view$where <- "in any band"
  if (!is.null(band)) {
    band <- sort(check_number(band, 0, size = 2L))
    table <- table[!(table$low_hz > band[2L] | table$high_hz < band[1L]) %in% TRUE, ]
    view$where <- paste("at", describe_hz(band))
  }
  times <- Map(function(a, b) view$time[view$time >= a & view$time <= b], table$start, table$end)
  row <- match_links(table, view$links)
  if (!is.null(result[["leads"]])) {
    drawn <- !is.na(row) & lengths(times) > 0L
    view$links$grey <- !seq_len(nrow(view$links)) %in% row[drawn & table$leads]
    direct <- drawn & table$leads & !table$indirect %in% TRUE
    view$links$indirect <- !seq_len(nrow(view$links)) %in% row[direct]
    view$rule <- describe_rule(result$clusters)
    # What mixing adds must not widen the arrow of a lead.
    times[drawn & !table$leads & !view$links$grey[row]] <- list(NULL)
  }
  cells <- data.frame(
    link = rep(view$links$link[row], lengths(times)), time = as.numeric(unlist(times)),
    strength = rep(pmax(table$strength, 0, na.rm = TRUE), lengths(times))
  )
  replace_fields(view, cells = cells[!is.na(cells$link), ], noun = "finding")
}
