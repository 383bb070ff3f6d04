# NWB's tables of electrodes, intervals and units. A table is a group with a vector for each column.
# A column with several values in a row has a second vector, its `_index`, of where each row ends.

nwb_axes <- c("x", "y", "z")

# No table of a real recording has more rows, and a damaged size must not take long to refuse.
nwb_most_rows <- 1e7

#' A vector of numbers or texts; `NULL` for anything else, such as references or a matrix
#' @noRd
nwb_vector <- function(dataset) {
  kind <- if (inherits(dataset, "H5D")) hdf5_call(hdf5_kind(dataset)) else NA
  size <- if (!is.na(kind)) hdf5_call(as.numeric(dataset$dims))
  if (is.na(kind) || length(size) > 1L) {
    return(NULL)
  }
  if (kind != "number" && prod(size) > nwb_most_rows) abort_corrupt("a table is far too long")
  check_allocation(size)
  values <- if (prod(size) > 0) hdf5_call(dataset$read())
  if (kind == "number") values <- as_numbers(values)
  if (is.numeric(values) || is.logical(values)) values else repair_utf8(as.character(values))
}

#' Read a table as a list of columns; several values in a row become one text
#' @param names Character vector: the wanted columns.
#' @noRd
nwb_table <- function(file, path, names = file$names(path)) {
  members <- file$names(path)
  id <- if ("id" %in% members) hdf5_numbers_size(file$object(paste0(path, "/id")))
  if (length(id) != 1L) {
    return(NULL)
  }
  if (id > nwb_most_rows) abort_corrupt("its table ", enumerate(path), " is far too long")
  names <- setdiff(intersect(names, members), paste0(members, "_index"))
  columns <- lapply(stats::setNames(nm = names), function(name) {
    values <- file$values(paste0(path, "/", name))
    if (!paste0(name, "_index") %in% members) {
      return(values)
    }
    rows <- nwb_row_ranges(file, paste0(path, "/", name), length(values))
    if (is.character(values)) vapply(rows, function(own) toString(values[own]), "")
  })
  columns[lengths(columns) == id]
}

#' The positions of each row's values in a column of `n` that has several in a row
#' @noRd
nwb_row_ranges <- function(file, path, n) {
  ends <- as_numbers(file$values(paste0(path, "_index")))
  if (n == 0) {
    return(rep(list(integer()), length(ends)))
  }
  if (!isTRUE(all(diff(c(0, ends, n)) >= 0))) {
    abort_corrupt("the index of ", enumerate(path), " does not fit its values")
  }
  Map(function(before, end) if (end > before) (before + 1):end, c(0, ends)[seq_along(ends)], ends)
}

#' Each electrode's `name`, `location` and position, and whether it is `bad`; or `NULL`
#' @noRd
nwb_electrodes <- function(file) {
  labels <- c("label", "channel_name", "name", "electrode_name", "channel_label")
  relative <- paste0("rel_", nwb_axes)
  wanted <- c("id", labels, "location", "group_name", "bad", "good", nwb_axes, relative)
  table <- nwb_table(file, "general/extracellular_ephys/electrodes", wanted)
  n <- length(table[["id"]])
  if (n == 0L) {
    return(NULL)
  }
  column <- function(name) (table[[name]] %||% NA)[seq_len(n)]
  location <- as_labels(column("location"))
  location[tolower(location) %in% c("", "unknown", "none", "n/a", "na", "nan")] <- NA
  numbered <- paste0(ifelse(is.na(location), "e", paste0(location, "_")), as_labels(table$id))
  # Places on a probe can be compared only within that probe.
  own <- all(is.na(column("x"))) && length(unique(column("group_name"))) == 1L
  positions <- lapply(if (own) relative else nwb_axes, function(axis) as_numbers(column(axis)))
  positions <- matrix(unlist(positions), n, dimnames = list(NULL, nwb_axes))
  positions[, colSums(!is.na(positions)) == 0] <- 0
  data.frame(
    name = as_labels(Find(length, table[labels]) %||% numbered), location = location, type = NA,
    bad = column("bad") %in% 1 | column("good") %in% 0, positions
  )
}

#' Turn NWB's axes, which point to the back, down and to the right; a probe's tip lies at the origin
#' @noRd
nwb_positions <- function(channels) {
  positions <- unname(as.matrix(channels[nwb_axes]))
  if (any(positions != 0, na.rm = TRUE)) positions %*% axes_turn("pir")
}

#' The electrodes in some rows, counted from 0; `NA` gives a row that says nothing
#' @noRd
nwb_electrode_rows <- function(electrodes, rows) {
  if (!all(rows %in% c(NA, seq_len(NROW(electrodes)) - 1))) {
    abort_corrupt("it refers to electrodes that it does not list")
  }
  blank <- data.frame(name = "", location = "", type = "", bad = NA, x = 0, y = 0, z = 0)
  take_rows(electrodes %||% blank, as_numbers(rows) + 1) %||% blank[0L, ]
}

#' The units' table, with their spike `times` as an unread data set and each one's `rows` in it
#' @noRd
nwb_units <- function(file) {
  table <- nwb_table(file, "units", c("id", "unit_name"))
  times <- file$object("units/spike_times")
  size <- hdf5_numbers_size(times)
  if (length(table[["id"]]) == 0L || length(size) != 1L) {
    return(NULL)
  }
  check_channel_count(length(table$id))
  rows <- nwb_row_ranges(file, "units/spike_times", size)
  if (length(rows) != length(table$id)) abort_corrupt("its spike times do not fit its units")
  list(name = as_labels(table[["unit_name"]] %||% table$id), times = times, rows = rows)
}

#' Describe units as channels, each at its first electrode
#' @noRd
nwb_unit_channels <- function(file, units, electrodes) {
  n <- length(units$name)
  first <- as_numbers(file$values("units/electrodes"))
  if ("electrodes_index" %in% file$names("units")) {
    rows <- nwb_row_ranges(file, "units/electrodes", length(first))
    first <- vapply(rows, function(own) first[c(own, NA_integer_)[1L]], 0)
  }
  channels <- nwb_electrode_rows(electrodes, first[seq_len(n)])
  bind_columns(data.frame(
    name = sub("^(?=[0-9])", "unit_", units$name, perl = TRUE), type = "spikes", bad = FALSE,
    unit = "spikes", column = seq_len(n)
  ), channels)
}

#' A clock for the units alone, from the session's start to the last spike
#' @param wanted Positions of the units that are read, whose spikes need not be in order.
#' @noRd
nwb_unit_clock <- function(units, wanted, sampling_rate) {
  if (is.null(sampling_rate)) {
    abort(
      "sampling_rate", "Its units' spikes are counted in bins. Give `sampling_rate`, the bins in ",
      "a second, such as 500."
    )
  }
  ends <- unlist(Map(function(rows, whole) {
    range(0, nwb_spikes(units, if (whole) rows else rows[length(rows)]), finite = TRUE)
  }, units$rows, seq_along(units$rows) %in% wanted))
  bins <- round(range(ends) * sampling_rate)
  even_clock(bins[1L] / sampling_rate, sampling_rate, diff(bins) + 1)
}

nwb_spikes <- function(units, rows) {
  if (length(rows) > 0L) hdf5_numbers(units$times, rows[1L], length(rows)) else numeric()
}

#' A unit's spikes at each sample, with `NA` outside the intervals in which it was observed
#' @noRd
nwb_spike_counts <- function(file, units, unit, clock) {
  sample <- function(time) floor(clock_position(clock, time) + 0.5) + 1
  spikes <- sample(nwb_spikes(units, units$rows[[unit]]))
  counts <- tabulate(as.integer(spikes[which(spikes >= 1 & spikes <= clock$size)]), clock$size)
  intervals <- file$object("units/obs_intervals")
  size <- hdf5_numbers_size(intervals)
  rows <- if (length(size) == 2L && size[1L] == 2) {
    nwb_row_ranges(file, "units/obs_intervals", size[2L])[unit][[1L]]
  }
  if (length(rows) > 0L) {
    ends <- matrix(sample(hdf5_numbers(intervals, c(1, rows[1L]), c(2, length(rows)))), 2L)
    first <- pmax(ends[1L, ], 1)
    last <- pmin(ends[2L, ], clock$size)
    inside <- which(first <= last)
    counts[!covered_samples(first[inside], last[inside], c(clock$size, 1, 1))] <- NA
  }
  counts
}

#' The events of all tables of intervals
#' @noRd
nwb_events <- function(file, clock, parts) {
  on_axis <- function(time) {
    time <- replace(time, !is.finite(time), NA)
    position <- if (is.null(clock$even)) clock_position(clock, time)
    if (is.null(position)) time else parts$start + position / parts$sampling_rate
  }
  bind_events(lapply(file$names("intervals"), function(name) {
    table <- nwb_table(file, paste0("intervals/", name))
    if (is.numeric(table[["start_time"]])) nwb_intervals(table, name, on_axis)
  }))
}

#' An event at each interval's start, and at each of its other times, such as `response_time`
#' @param on_axis Function that turns the file's times into the recording's.
#' @noRd
nwb_intervals <- function(table, name, on_axis) {
  start <- table$start_time
  stop <- as_numbers(table[["stop_time"]])[seq_along(start)]
  events <- function(time, label, details) {
    time <- on_axis(time)
    known <- which(!is.na(time))
    details <- lapply(details, function(column) rep_len(column, length(time))[known])
    new_events(1L, time[known], rep_len(label, length(time))[known], details)
  }
  if (name == "invalid_times") {
    span <- pmax(on_axis(stop) - on_axis(start), 0, na.rm = TRUE)
    return(events(start, "BAD_invalid_times", list(.span = span)))
  }
  kind <- sub("^(trial|epoch)s$", "\\1", name)
  label <- as_labels(Find(length, table[c("condition", "trial_type")]) %||% kind)
  label[is.na(label) | !nzchar(label)] <- kind
  details <- detail_columns(table[names(table) != "id"])
  times <- grep("^(?!start_time|stop_time).*(_times?|onset)$", names(table), perl = TRUE)
  # A moment on the session's clock lies in or near its interval; a reaction time does not.
  near <- function(time) mean(abs(time - start) <= 2 * (stop - start) + 5, na.rm = TRUE) > 0.9
  moments <- Filter(function(time) is.numeric(time) && isTRUE(near(time)), table[times])
  aliases <- events(replace(start, label == kind, NA), kind, list(.alias = TRUE))
  others <- Map(events, moments, names(moments), list(details))
  bind_events(c(list(events(start, label, details), aliases), others))
}
