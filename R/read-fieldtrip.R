# FieldTrip's raw structures, and its timelock structures that kept their trials.

read_fieldtrip <- function(raw, pick) {
  labels <- mat_strings(mat_field(raw, "label"))
  index <- pick(labels)
  timelock <- mat_field(raw, "trial")$kind != "cell"
  found <- (if (timelock) fieldtrip_timelock else fieldtrip_raw)(raw, length(labels), index)
  axes <- fieldtrip_axes(found$times, mat_values(mat_field(raw, "fsample")))
  starts <- vapply(axes$times, `[`, 0, 1L)
  header <- mat_field(raw, "hdr")
  own <- match(labels[index], mat_strings(mat_field(header, "label")))
  units <- sub("^unknown$", "", mat_strings(mat_field(header, "chanunit"))[own])
  data <- found$data %||% stack_trials(found$trials, round((starts - min(starts)) * axes$rate))
  info <- fieldtrip_trialinfo(raw, length(starts))
  steps <- fieldtrip_steps(raw)
  parts <- c(calibrate(data, units), list(
    sampling_rate = axes$rate, start = min(starts), metadata = info,
    events = fieldtrip_events(raw, steps, axes), facts = fieldtrip_facts(raw, header, labels),
    bad_names = unlist(lapply(steps, function(step) mat_strings(step_field(step, "badchannel"))))
  ))
  parts$condition <- info[[1L]] %||% locking_labels(parts)
  parts
}

#' The types and positions that a structure's header, electrodes and MEG sensors state
#' @noRd
fieldtrip_facts <- function(raw, header, labels) {
  sensors <- Filter(function(node) "label" %in% node$fields, list(
    mat_field(raw, "grad"), mat_field(raw, "elec"), mat_field(header, "grad"),
    mat_field(header, "elec")
  ))
  types <- rep(NA_character_, length(labels))
  for (node in c(list(header), sensors)) {
    own <- match(labels, mat_strings(mat_field(node, "label")))
    types[is.na(types)] <- stated_types(mat_strings(mat_field(node, "chantype")))[own][is.na(types)]
  }
  positions <- NULL
  for (node in sensors) positions <- positions %||% fieldtrip_positions(node, labels)
  list(types = types, positions = positions)
}

fieldtrip_positions <- function(sensors, labels) {
  names <- mat_strings(mat_field(sensors, "label"))
  stored <- Find(
    function(node) identical(node$kind, "numeric") && identical(node$size + 0, c(length(names), 3)),
    lapply(c("chanpos", "elecpos", "pnt"), mat_field, node = sensors)
  )
  if (is.null(stored)) {
    return(NULL)
  }
  positions <- electrode_positions(stored$read(), names, labels)
  oriented_positions(positions, mat_string(mat_field(sensors, "coordsys")), labels)
}

#' The `trials` of a raw structure, and their `times`
#' @noRd
fieldtrip_raw <- function(raw, n, index) {
  stored <- mat_items(mat_field(raw, "trial"))
  times <- lapply(mat_items(mat_field(raw, "time")), mat_values)
  if (length(stored) == 0L || length(stored) != length(times)) abort_not_fieldtrip()
  check_allocation(c(sum(lengths(times)), length(index)))
  trials <- Map(function(trial, time) {
    refuse_complex_node(trial, "A trial")
    if (trial$kind != "numeric" || !identical(as.numeric(trial$size), c(n, length(time)) + 0)) {
      abort_corrupt("a trial does not fit its labels and times")
    }
    read_channels(trial, c("channel", "time"), index)
  }, stored, times)
  list(trials = trials, times = times)
}

#' The `data` of a timelock structure, and each trial's `times`
#' @noRd
fieldtrip_timelock <- function(raw, n, index) {
  stored <- mat_field(raw, "trial")
  refuse_complex_node(stored, "Its array of trials")
  time <- mat_values(mat_field(raw, "time"))
  order <- c(mat_field(raw, "dimord")$text, "rpt_chan_time")[1L]
  dims <- c(rpt = "trial", chan = "channel", time = "time")[strsplit(order, "_")[[1L]]]
  # Some steps state the order of the average, which lies beside the trials.
  if (length(stored$size) == 3L && identical(order, "chan_time")) dims <- c("trial", dims)
  if (stored$kind != "numeric" || length(dims) != length(stored$size) || anyDuplicated(dims) ||
        !setequal(c(dims, "trial"), array_dims)) {
    abort_not_fieldtrip()
  }
  if (any(stored$size[match(c("channel", "time"), dims)] != c(n, length(time)))) {
    abort_corrupt("its trials do not fit its labels and times")
  }
  data <- read_channels(stored, unname(dims), index)
  list(data = data, times = rep(list(time), dim(data)[3L]))
}

abort_not_fieldtrip <- function() {
  abort(
    "unsupported", "It is neither a raw structure nor a timelock structure with one subject's ",
    "trials. Convert it with ft_checkdata(data, 'datatype', 'raw')."
  )
}

#' Each trial's `times` in seconds, and the sampling `rate`
#' @param stated Number or `NULL`: `fsample`, which a script that resamples may have left as it was.
#' @noRd
fieldtrip_axes <- function(times, stated) {
  if (!all(is.finite(unlist(times)))) abort_corrupt("its times are not all numbers")
  longest <- times[[which.max(lengths(times))]]
  rate <- stated_rate(stated %||% axis_rate(longest))
  if (any(abs((longest - longest[1L]) * rate - seq_along(longest) + 1) > 0.5)) {
    actual <- stated_rate(axis_rate(longest))
    if (abs(1000 * actual / rate - 1) < 1e-3) {
      warn("time_unit", "Its times were read as milliseconds, which is what fits its `fsample`.")
      times <- lapply(times, `/`, 1000)
    } else {
      warn(
        "sampling_rate", "Its fsample is ", signif(rate, 7L), " Hz, but its times rise at ",
        signif(actual, 7L), " Hz. The times were trusted, as FieldTrip trusts them."
      )
      rate <- actual
    }
  }
  for (time in times) axis_rate(time, rate)
  if (on_running_clock(vapply(times, min, 0), vapply(times, max, 0))) {
    times <- lapply(times, function(time) time - time[1L])
  }
  list(times = times, rate = rate)
}

fieldtrip_trialinfo <- function(raw, n) {
  info <- mat_field(raw, "trialinfo")
  columns <- trialinfo_columns(info, n)
  columns <- bind_columns(columns[lengths(columns) == n])
  if (is.null(columns) && (isTRUE(info$opaque) || isTRUE(prod(info$size %||% 0) > 0))) {
    warn(
      "metadata", "Its trialinfo was not read: it is a MATLAB table, or has no row for each ",
      "trial. Save a table as table2struct(data.trialinfo), or give `metadata`."
    )
  }
  columns
}

#' The columns of `trialinfo`: a matrix, a cell array, or structures
#' @noRd
trialinfo_columns <- function(info, n) {
  items <- mat_items(info)
  values <- if (is.null(items)) mat_values(info) else lapply(items, mat_scalar)
  if (identical(info$kind, "struct")) {
    mat_columns(info)
  } else if (length(items) == n && all(vapply(items, `[[`, "", "kind") == "struct")) {
    rows_to_columns(lapply(items, mat_columns))
  } else if (length(values) == n || (length(values) > 0L && info$size[1L] == n)) {
    columns <- lapply(split(values, (seq_along(values) - 1L) %/% n), values_column)
    stats::setNames(columns, paste0("trialinfo", seq_along(columns)))
  } else if (identical(info$kind, "char")) {
    list(trialinfo1 = info$text)
  }
}
