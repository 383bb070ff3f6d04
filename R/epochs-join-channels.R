#' Put two machines' recordings on one clock
#'
#' Two amplifiers never sample at quite the rate that they state. A difference of 30 parts in a
#' million grows to 100 ms in an hour, which is more than most delays in the brain, so that a lead
#' can fade or turn round. `join_channels()` finds the events that both machines recorded, fits one
#' clock to the other, and gives one recording with the channels of both.
#'
#' Either recording may lack some of the events, and they may start at any time. At least three
#' events must line up, and half of those of the recording that has fewer. Irregular intervals tell
#' the events apart; evenly spaced ones can only be paired in order.
#'
#' The recording with the lower rate sets the clock, or `a` if the rates agree. Its samples stay as
#' they are. The other is interpolated at those moments, with a filter that delays no frequency, and
#' is `NA` where it has no data. If the events show that a clock's speed changed, the fit follows
#' them. Where they stop lining up, as after a pause, the other recording becomes `NA` too.
#'
#' A message says what error is left. It cannot include a delay between a machine's signals and its
#' own events, such as that of its filters or of a wireless link. Trust no lead between the two
#' machines that is shorter than both together.
#'
#' @param a,b Epochs: two continuous recordings, before [cut_epochs()] and [downsample()].
#' @param events The events that both recorded:
#' * `NULL`, for those whose labels occur in both, or for all if the labels differ;
#' * a character vector of labels that occur in both;
#' * a list of two, with the labels or the times in seconds of the events in `a` and in `b`.
#' @param tolerance Number: the seconds by which the two records of one event may disagree, once the
#'   drift is corrected. At least two samples are allowed.
#' @return Epochs with the channels of `a` and then those of `b`. If any names clash, all get
#'   `"a_"` or `"b_"` in front. They have the events of both, each shared one once. `$clock` is a
#'   list with the `drift` of `b`'s clock against `a`'s, as a share; the `error` that is left, in
#'   seconds; and the `pairs` of events, with their times in `a` and `b` and their `residual`.
#' @examples
#' pulses <- cumsum(runif(12, 1, 3))
#' record <- function(name, times) {
#'   events <- data.frame(time = times, label = "sync")
#'   as_epochs(matrix(rnorm(4000)), 100, channel_names = name, events = events)
#' }
#' # The second machine started half a second earlier, and its clock runs fast.
#' join_channels(record("scalp", pulses), record("depth", 0.5 + 1.0005 * pulses))
#' @export
join_channels <- function(a, b, events = NULL, tolerance = 0.02) {
  both <- list(a = check_continuous(a, "a"), b = check_continuous(b, "b"))
  rates <- c(a$sampling_rate, b$sampling_rate)
  tolerance <- max(check_number(tolerance, 0, open = TRUE), 2 / rates)
  common <- common_events(both, events)
  pairs <- match_events(common$a, common$b, tolerance)
  # From here on `a` is the recording that sets the clock.
  order <- if (rates[2L] < rates[1L] * (1 - largest_drift)) 2:1 else 1:2
  named <- function(pair) stats::setNames(pair[order], c("a", "b"))
  clock <- fit_clock(named(pairs), named(common), rates[order])
  both <- with_distinct_channels(both)
  both[[order[2L]]] <- moved_recording(both[[order[2L]]], both[[order[1L]]], clock)
  x <- bind_recordings(both, order, tolerance)
  drift <- diff(clock_line(pairs)(0:1)) - 1
  pairs$residual <- clock$residual
  x$clock <- list(drift = drift, error = clock$error, pairs = pairs)
  report_clock(x, clock, names(both)[order[1L]])
}

check_continuous <- function(x, name) {
  check_epochs(x, name)
  if (dim(x$data)[3L] > 1L) {
    abort(
      "argument", "`", name, "` has ", dim(x$data)[3L], " trials. Join the continuous recordings, ",
      "and then use cut_epochs()."
    )
  }
  x
}

#' Each recording's events to pair: a `time`, and a `label` that is the same for those that may pair
#' @noRd
common_events <- function(both, events) {
  if (is.list(events) && (length(events) != 2L || is.data.frame(events))) {
    abort_argument("events", "labels, or a list with the labels or times of each recording", events)
  }
  if (is.list(events) && setequal(names(events), names(both))) events <- events[names(both)]
  chosen <- if (is.list(events)) events else list(events, events)
  tables <- Map(function(x, own, name) {
    if (is.null(own) && !has_events(x, NULL)) {
      abort("events", "`", name, "` has no events. Give their times in `events`.")
    }
    table <- cutting_events(x, own)
    data.frame(time = table$time, label = without_spaces(table$label))
  }, both, chosen, names(both))
  shared <- if (!is.list(events)) intersect(tables$a$label, tables$b$label)
  lapply(tables, function(table) {
    if (length(shared) > 0L) table <- table[table$label %in% shared, ] else table$label <- ""
    unique(table)
  })
}

#' Fit the time in `b` to that in `a`
#' @param pairs From `match_events()`.
#' @param events List: the events of each that could have been paired.
#' @param rates Numbers: their sampling rates.
#' @return List: the knots `a` and `b`, the `slope` beyond them, whether the fit is `bent`, each
#'   pair's `residual`, the `error`, and the stretches of `a` that are `lost`.
#' @noRd
fit_clock <- function(pairs, events, rates) {
  line <- clock_line(pairs)
  residual <- pairs$b - line(pairs$a)
  n <- nrow(pairs)
  window <- min(9L, n - 1L + n %% 2L)
  bend <- as.vector(stats::runmed(residual, window, "median"))
  # Rounding to samples alone leaves a sawtooth, and jitter alone moves a running median this far.
  chance <- sum(0.75 / rates) + 5 * stats::mad(diff(residual)) / sqrt(window)
  bent <- n >= 9L && max(abs(bend)) > chance
  if (!bent) bend <- 0
  residual <- residual - bend
  centred <- pairs$a - mean(pairs$a)
  leverage <- if (bent) 4 / window else 1 / n + max(centred^2) / sum(centred^2)
  spread <- sqrt(sum(residual^2) / (n - 2))
  knots <- !duplicated(pairs$a)
  clock <- list(
    a = pairs$a[knots], b = cummax(line(pairs$a) + bend)[knots], slope = diff(line(0:1)),
    bent = bent, residual = residual,
    error = stats::qt(0.975, n - 2) * spread * sqrt(leverage) + rounding_error(pairs, rates)
  )
  c(clock, list(lost = lost_stretches(pairs, events, clock)))
}

#' The seconds by which events that were rounded to samples can mislead, however many there are
#'
#' A trigger shows at the next sample, so it is half a sample late on average. That cancels between
#' equal rates, but only once the drift has run through a whole sample.
#' @noRd
rounding_error <- function(pairs, rates) {
  steps <- 1 / rates * vapply(1:2, function(i) {
    position <- (pairs[[i]] - pairs[[i]][1L]) * rates[i]
    all(abs(position - round(position)) < 0.01)
  }, NA)
  swept <- diff(range(pairs$b - pairs$a)) > 1.5 * max(steps)
  if (swept) abs(diff(steps)) / 2 else max(steps) / 2
}

# So many events in a row, in both recordings, do not all miss each other by chance.
lost_events <- 2L

#' The stretches of `a` between pairs, or beyond them, in which the events of both fail to pair
#' @return Data frame with the `first` and `last` time of each.
#' @noRd
lost_stretches <- function(pairs, events, clock) {
  unpaired <- function(time, paired, knots) {
    tabulate(findInterval(time[!time %in% paired], knots) + 1L, length(knots) + 1L)
  }
  own <- unpaired(events$a$time, pairs$a, clock$a)
  lost <- which(pmin(own, unpaired(events$b$time, pairs$b, clock$b)) >= lost_events)
  data.frame(first = c(-Inf, clock$a)[lost], last = c(clock$a, Inf)[lost])
}

#' Put a recording on the time axis of `onto`
#' @noRd
moved_recording <- function(x, onto, clock) {
  time <- sample_times(onto)
  edges <- sort(unlist(clock$lost))
  is_lost <- function(time) findInterval(time, edges) %% 2L == 1L & !time %in% edges
  position <- (along_knots(clock$a, clock$b, time, clock$slope) - x$start) * x$sampling_rate
  position[is_lost(time)] <- NA
  types <- replace(channel_types(x), x$triggers, "trig")
  x$data <- resampled_channels(x$data, position, x$sampling_rate / onto$sampling_rate, types)
  x <- move_marks(x, function(time) along_knots(clock$b, clock$a, time, 1 / clock$slope))
  for (field in c("events", "aliases")) {
    x[field] <- list(take_rows(x[[field]], which(!is_lost(as.numeric(x[[field]]$time)))))
  }
  x
}

with_distinct_channels <- function(both) {
  if (!anyDuplicated(unlist(lapply(both, channel_names)))) {
    return(both)
  }
  Map(function(x, prefix) {
    names <- paste0(prefix, "_", channel_names(x))
    named <- as_epochs(x, channel_names = names, types = unname(channel_types(x)))
    named$locations <- unname(x[["locations"]][channel_names(x)])
    if (!is.null(named$locations)) names(named$locations) <- names
    name_channels(named, sprintf("%s_%s", prefix, x[["named"]]))
  }, both, names(both))
}

#' Make one recording of two that have one time axis
#' @param order Whole numbers: the first is the recording whose axis that is.
#' @noRd
bind_recordings <- function(both, order, tolerance) {
  first <- both[[order[1L]]]
  second <- both[[order[2L]]]
  gather <- function(field) do.call(c, unname(lapply(both, `[[`, field)))
  channels <- unlist(lapply(both, channel_names), use.names = FALSE)
  size <- c(nrow(first$data), length(channels), 1L)
  check_allocation(size)
  merged <- function(field) {
    own <- second[[field]]
    twin <- if (!is.null(own) && !is.null(first[[field]])) {
      first[[field]]$time[nearest_events(own$time, own$label, first[[field]])]
    }
    repeated <- which(abs(twin - as.numeric(own$time)) <= tolerance)
    bind_events(list(first[[field]], take_rows(own, setdiff(seq_len(NROW(own)), repeated))))
  }
  x <- new_epochs(
    array(gather("data"), size, list(NULL, channels, NULL)), first$sampling_rate, first$start,
    merged("events"), first$condition, unique(gather("history")), gather("triggers"),
    gather("units"),
    metadata = first$metadata, bad_channels = gather("bad_channels"), aliases = merged("aliases"),
    bad_stretches = bind_rows(lapply(both, `[[`, "bad_stretches"))
  )
  x$locations <- gather("locations")
  # The two may state positions in different frames, so only one's are kept.
  positions <- stated_positions(both$a) %||% stated_positions(both$b)
  name_channels(with_channel_facts(x, gather("types"), positions), gather("named"))
}

#' Say how well the clocks agree, and note it in the history
#' @param name String: the recording that set the clock.
#' @noRd
report_clock <- function(x, clock, name) {
  ms <- function(seconds) paste(short_number(round(1000 * seconds, 3L), 2L), "ms")
  drift <- paste(short_number(round(1e6 * abs(x$clock$drift), 1L), 3L), "ppm")
  pairs <- count_of(length(clock$residual), "event")
  inform(
    "clock", "Paired ", pairs, ". The clock of `b` runs ", drift,
    if (x$clock$drift < 0) " slower" else " faster", " than that of `a`",
    if (clock$bent) ", but not evenly", "; the result has the time axis of `", name, "`. Single ",
    "events still differ by up to ", ms(max(abs(clock$residual))), ", and the clocks by up to ",
    "about ", ms(clock$error), ", beside any delay of the machines' own. Trust no shorter lead ",
    "between the two."
  )
  if (nrow(clock$lost) > 0L) {
    ends <- pmin(pmax(unlist(clock$lost), x$start), max(sample_times(x)))
    ends <- matrix(short_time(ends), ncol = 2L)
    stretches <- enumerate(paste(ends[, 1L], "to", ends[, 2L]), quote = FALSE)
    warn(
      "clock", "The events do not line up from ", stretches, " s, so the channels of the other ",
      "recording are NA there. One may have been paused: join the parts separately."
    )
  }
  step <- paste0("clocks joined at ", pairs, " (drift ", drift, ", error ", ms(clock$error), ")")
  replace_fields(x, history = c(x$history, step))
}
