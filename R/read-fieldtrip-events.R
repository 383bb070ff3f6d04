# FieldTrip's events and artefacts. Each step of processing moves the `cfg` of the step before it
# into `cfg.previous`. Positions count the samples of the recording as it was at that step.

#' The steps, latest first
#' @return List: for each its `cfg`, whether the data were `resampled` then or later, and its
#'   `branch`, which differs between data sets that were appended.
#' @noRd
fieldtrip_steps <- function(raw) {
  steps <- list(list(cfg = raw, resampled = FALSE, branch = ""))
  i <- 0L
  while (i < min(length(steps), 200L)) {
    i <- i + 1L
    step <- steps[[i]]
    before <- step_field(step, if (i == 1L) "cfg" else "previous")
    before <- Filter(function(cfg) length(cfg$fields) > 0L, mat_items(before) %||% list(before))
    steps <- c(steps, lapply(seq_along(before), function(k) {
      list(
        cfg = before[[k]], branch = paste0(step$branch, if (length(before) > 1L) paste0(k, "/")),
        resampled = step$resampled || any(c("resamplefs", "origfs") %in% before[[k]]$fields)
      )
    }))
  }
  utils::head(steps, 200L)
}

step_field <- function(step, name) if (name %in% step$cfg$fields) step$cfg$field(name)[[1L]]

fieldtrip_events <- function(raw, steps, axes) {
  marks <- lapply(steps, function(step) fieldtrip_artefacts(step_field(step, "artfctdef")))
  events <- vector("list", length(steps))
  branches <- vapply(steps, `[[`, "", "branch")
  for (i in seq_along(steps)) {
    # A later step's list of events replaces those of the steps that led to it.
    if (!any(startsWith(branches[i], branches[lengths(events) > 0L]))) {
      events[i] <- list(fieldtrip_event_list(step_field(steps[[i]], "event")))
    }
  }
  lists <- c(events, marks)
  owner <- rep(seq_along(steps), 2L)
  # Appended data sets count the same samples only if they come from one recording.
  one_recording <- length(unique(events[lengths(events) > 0L])) == 1L
  kept <- which(lengths(lists) > 0L & !duplicated(lists))
  spans <- lapply(steps[owner[kept]], function(step) {
    if (one_recording || step$branch == "") fieldtrip_spans(raw, steps, step$resampled, axes)
  })
  if (any(lengths(spans) == 0L)) {
    warn(
      "events", "Some events or artefacts in its cfg were left out: the trials have since been ",
      "resampled or appended, or do not say which samples they hold."
    )
  }
  bind_events(Map(fieldtrip_placed, lists[kept], spans, list(axes$times)))
}

#' A data frame with each event's `sample`, `duration` in samples, `type` and `value`, or `NULL`
#' @noRd
fieldtrip_event_list <- function(node) {
  fields <- mat_columns(node, c("sample", "duration", "type", "value"))
  sample <- as_numbers(fields$sample)
  column <- function(name) (fields[[name]] %||% NA)[seq_along(sample)]
  events <- data.frame(
    sample = sample, duration = as_numbers(column("duration")), type = as_labels(column("type")),
    value = as_labels(column("value"))
  )
  take_rows(events, which(is.finite(sample)))
}

# Under these names ft_rejectvisual() lists whole trials. One that overlaps them was seen and kept.
rejectvisual_methods <- c("summary", "trial", "channel")

#' The stretches in `cfg.artfctdef`, as events; some mark only the trials that they hold `whole`
#' @noRd
fieldtrip_artefacts <- function(definitions) {
  do.call(rbind, lapply(definitions$fields, function(kind) {
    ends <- step_field(list(cfg = definitions$field(kind)[[1L]]), "artifact")
    if (identical(ends$kind, "numeric") && length(ends$size) == 2L && ends$size[2L] >= 2L) {
      ends <- ends$read()
      events <- data.frame(
        sample = ends[, 1L], duration = ends[, 2L] - ends[, 1L] + 1, type = "",
        value = paste0("BAD_", kind), whole = kind %in% rejectvisual_methods
      )
      events[is.finite(events$duration), ]
    }
  }))
}

#' Each trial's `first` and `last` sample as a step counted them, and the `rate` then; or `NULL`
#' @noRd
fieldtrip_spans <- function(raw, steps, resampled, axes) {
  seconds <- lengths(axes$times) / axes$rate
  others <- unlist(c(
    lapply(steps, function(step) mat_values(step_field(step, "origfs"))),
    mat_values(mat_field(mat_field(raw, "hdr"), "Fs")), mat_values(mat_field(raw, "fsample"))
  ))
  rates <- c(if (!resampled) axes$rate, others[which(abs(others / axes$rate - 1) > 1e-6)])
  alike <- Filter(function(step) step$resampled == resampled, steps)
  for (node in c(list(mat_field(raw, "sampleinfo")), lapply(alike, step_field, "trl"))) {
    ends <- mat_values(node)
    if (length(ends) < 2L * length(seconds) || node$size[1L] != length(seconds)) next
    first <- ends[seq_along(seconds)]
    last <- ends[length(seconds) + seq_along(seconds)]
    fits <- function(rate) {
      slack <- if (rate == axes$rate) 0.5 else 2
      isTRUE(rate > 0 && all(abs((last - first + 1) / rate - seconds) * axes$rate < slack))
    }
    rate <- Find(fits, rates)
    if (!is.null(rate)) {
      return(list(first = first, last = last, rate = rate))
    }
  }
  NULL
}

#' Put each event into the trials that hold it, and each bad stretch into those that it touches
#' @noRd
fieldtrip_placed <- function(events, spans, times) {
  if (is.null(spans)) {
    return(NULL)
  }
  events <- events[order(events$sample), ]
  sample <- round(events$sample)
  label <- typed_labels(events$type, events$value)
  span <- bad_spans(label, events$duration / spans$rate, spans$rate)
  bad <- which(!is.na(span))
  before <- findInterval(spans$first - 1, sample)
  through <- findInterval(spans$last, sample)
  rows <- lapply(seq_along(times), function(i) {
    reaching <- bad[bad <= before[i] & sample[bad] + span[bad] * spans$rate > spans$first[i] + 0.5]
    rows <- c(reaching, before[i] + seq_len(max(through[i] - before[i], 0L)))
    holds <- sample[rows] <= spans$first[i] & sample[rows] + events$duration[rows] > spans$last[i]
    rows[!rows %in% which(events$whole %in% TRUE) | holds]
  })
  trial <- rep(seq_along(rows), lengths(rows))
  rows <- unlist(rows)
  offset <- (sample[rows] - spans$first[trial]) / spans$rate
  typed_events(
    trial, vapply(times, `[`, 0, 1L)[trial] + pmax(offset, 0), events$type[rows],
    events$value[rows], events$duration[rows] / spans$rate + pmin(offset, 0), spans$rate
  )
}
