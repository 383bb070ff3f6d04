#' Draw epochs or their decomposition
#'
#' For epochs, draws each channel's trials in grey, up to 30 of them evenly spaced, under the mean
#' of all trials in each condition. To draw some of the trials or times, index first:
#' `plot(x[, , 1:5])`. For the sources of [unmix()], draws how each appears in the channels: on a
#' head or at the contacts if their positions are known, and otherwise as a matrix. For the result
#' of [atrous()], draws one signal above its details and smooth.
#'
#' @inheritParams plot.msgranger_clusters
#' @param object,x Epochs, or the result of [atrous()].
#' @param channels Channel names or indices. The default is the first six signals of those that are
#'   analysed by default, or the first 24 patterns.
#' @param type String: `"signals"`, or `"patterns"`, which is the default for sources unless you
#'   give `events`.
#' @param channel One channel's name or index.
#' @param trial Whole number.
#' @inherit plot.msgranger_clusters return
#' @examples
#' x <- simulate_example(n_trials = 5)
#' plot(x, events = c(stimulus = 0))
#' plot(atrous(x, scales = 3), channel = "B")
#' @name plot.msgranger_epochs
#' @export
autoplot.msgranger_epochs <- function(object, channels = NULL, events = NULL, ..., type = NULL) {
  check_dots_empty(...)
  sources <- !is.null(check_epochs(object)[["patterns"]])
  type <- type %||% if (sources && is.null(events)) "patterns" else "signals"
  if (check_choice(type, c("signals", "patterns")) == "signals") {
    return(plot_trials(object, channels, events))
  }
  if (!sources) abort("argument", "These epochs have no patterns. unmix() gives sources that do.")
  if (!is.null(events)) abort_argument("events", "NULL for patterns", events)
  plot_patterns(object, channels)
}

plot_trials <- function(object, channels, events) {
  available <- channel_names(object)
  signals <- default_channels(object)
  note <- if (is.null(channels) && length(signals) > 6L) {
    paste0("The first 6 of ", length(signals), " channels; choose with channels.")
  }
  channels <- channels %||% if (length(signals) > 0L) utils::head(signals, 6L) else available
  x <- keep_channels(object, match_channels(channels, available))
  units <- unname(x$units[channel_names(x)])
  shared <- length(unique(units)) == 1L && !anyNA(units)
  labels <- paste0(channel_names(x), ifelse(shared | is.na(units), "", paste0(" (", units, ")")))
  n <- dim(x$data)[3L]
  shown <- spread_over(n, 30L)
  trials <- as.data.frame(keep_trials(x, shown))
  trials$trial <- shown[trials$trial]
  trials$channel <- in_order(trials$channel)

  figure <- ggplot(trials, aes(.data$time, .data$value)) +
    ggplot2::geom_line(
      aes(group = .data$trial),
      colour = if (n > 1L) "grey78" else plot_colours(1L), linewidth = 0.2, na.rm = TRUE
    ) +
    facet_rows("channel", function(rows) list(labels[as.integer(rows$channel)])) +
    time_axis(events, sample_times(x)) +
    labs(
      y = paste0("Amplitude (", if (shared) units[1L] else "units of the data", ")"),
      caption = plot_caption(
        if (n > 1L) paste0("Grey: ", length(shown), " of ", n, " trials. Colour: means over all."),
        note
      )
    )
  figure + if (n > 1L) condition_means(x)
}

#' @rdname plot.msgranger_epochs
#' @export
plot.msgranger_epochs <- function(x, ...) autoplot(x, ...)

#' The layer of the mean over trials, with a colour for each condition
#' @noRd
condition_means <- function(x) {
  condition <- addNA(in_order(x$condition %||% rep("all", dim(x$data)[3L])), ifany = TRUE)
  means <- expand.grid(
    time = sample_times(x), channel = channel_names(x), condition = paste(levels(condition)),
    KEEP.OUT.ATTRS = FALSE
  )
  means$value <- unlist(lapply(unname(split(seq_along(condition), condition)), function(trials) {
    rowMeans(x$data[, , trials, drop = FALSE], dims = 2L, na.rm = TRUE)
  }))
  list(
    ggplot2::geom_line(aes(colour = .data$condition), means, linewidth = 0.4, na.rm = TRUE),
    ggplot2::scale_colour_manual(
      "Condition",
      values = plot_colours(nlevels(condition)),
      guide = if (is.null(x$condition)) "none" else "legend"
    )
  )
}

#' @rdname plot.msgranger_epochs
#' @export
autoplot.msgranger_atrous <- function(object, channel = 1, trial = 1, events = NULL, ...) {
  check_dots_empty(...)
  labels <- dimnames(as.array(object))
  if (length(channel) != 1L) abort_argument("channel", "one channel's name or index", channel)
  channel <- match_channels(channel, labels[[2L]], "channel")
  parts <- object$parts[, channel, check_count(trial, max = dim(object$parts)[3L]), ]
  table <- data.frame(
    time = object$time, band = in_order(rep(c("signal", labels[[4L]]), each = nrow(parts))),
    value = c(rowSums(parts), parts)
  )
  ggplot(table, aes(.data$time, .data$value)) +
    ggplot2::geom_line(colour = plot_colours(1L), linewidth = 0.3, na.rm = TRUE) +
    facet_rows("band") +
    time_axis(events, object$time) +
    labs(
      y = "Amplitude (units of the data)",
      caption = paste0("Channel ", labels[[2L]][channel], ", trial ", trial, ".")
    )
}

#' @rdname plot.msgranger_epochs
#' @export
plot.msgranger_atrous <- function(x, ...) autoplot(x, ...)
