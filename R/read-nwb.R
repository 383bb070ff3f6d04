# Neurodata Without Borders, version 2: an HDF5 file with series of samples, and with tables of
# electrodes, intervals and units. All its times are seconds from the start of the session.

read_nwb <- function(path, pick, sampling_rate = NULL, variable = NULL) {
  file <- open_nwb(path)
  units <- nwb_units(file)
  series <- nwb_chosen_series(file, variable, !is.null(units))
  electrodes <- nwb_electrodes(file)
  channels <- bind_rows(list(
    if (!is.null(series)) nwb_series_channels(file, series, electrodes),
    if (!is.null(units)) nwb_unit_channels(file, units, electrodes)
  ))
  index <- pick(channels$name)
  own <- channels[index, ]
  counted <- own$type %in% "spikes"
  clock <- if (is.null(series)) {
    nwb_unit_clock(units, own$column, sampling_rate)
  } else {
    nwb_clock(file, series, length(index))
  }
  size <- c(clock$size, length(index), 1)
  check_allocation(size, length(index) * if (is.null(clock$row)) clock$size else length(clock$row))
  data <- array(NA_real_, size, list(NULL, names(index), NULL))
  signals <- which(!counted)
  check_gains(as.numeric(own$gain[signals]), own$name[signals])
  for (block in if (length(signals) > 0L) nwb_blocks(series, own$column[signals])) {
    rows <- clock$row[block$rows] %||% block$rows
    data[rows, signals[block$own], 1L] <- nwb_values(series, own[signals[block$own], ], block$rows)
  }
  for (i in which(counted)) data[, i, 1L] <- nwb_spike_counts(file, units, own$column[i], clock)
  parts <- list(
    data = data, units = own$unit, sampling_rate = nwb_rate(clock), start = clock$time[1L],
    bad_names = channels$name[channels$bad %in% TRUE], locations = own$location,
    facts = list(types = channels$type, positions = nwb_positions(channels))
  )
  parts$events <- nwb_events(file, clock, parts)
  parts
}

#' Open a file until `frame` ends
#' @return List of functions of a path in the file, which give `NULL` if nothing is there: `object`,
#'   `names` for a group's members, and `values` for all of a vector.
#' @noRd
open_nwb <- function(path, frame = parent.frame()) {
  need_package("hdf5r", "to read NWB files")
  check_hdf5_length(open_binary(path))
  own <- hdf5_owner(frame)
  root <- own(hdf5_call(hdf5r::H5File$new(path, "r")))
  known <- new.env()
  names <- function(path) {
    if (!exists(paste0("/", path), known)) {
      group <- if (path == ".") root else object(path)
      members <- if (inherits(group, c("H5Group", "H5File"))) hdf5_call(base::names(group))
      members <- repair_utf8(as.character(members))
      assign(paste0("/", path), grep("^[^/.][^/]*$", members, value = TRUE), known)
    }
    get(paste0("/", path), known)
  }
  object <- function(path) {
    if (basename(path) %in% names(dirname(path))) own(nwb_follow(root, path))
  }
  if (!any(c("acquisition", "processing", "units") %in% names("."))) {
    abort_corrupt("it is an HDF5 file without the groups of NWB")
  }
  list(object = object, names = names, values = function(path) nwb_vector(object(path)))
}

nwb_follow <- function(root, path) {
  tryCatch(root[[path]], error = function(e) {
    abort(
      "corrupt", "Its part ", enumerate(path), " cannot be opened. If it is a link to another ",
      "file, put that file beside it; otherwise copy or export it again."
    )
  })
}

#' Choose the series to read; `NULL` stands for the units alone
#' @return List: its `path`, its `data` set, its numbers of `samples` and `columns`, and whether
#'   it is `flat`: a vector.
#' @noRd
nwb_chosen_series <- function(file, variable, has_units) {
  paths <- c(nwb_series_paths(file, "acquisition"), nwb_series_paths(file, "processing"))
  electrical <- vapply(paths, function(path) {
    type <- hdf5_call(hdf5_attribute(file$object(path), "neurodata_type"))
    "electrodes" %in% file$names(path) && !identical(type, "SpikeEventSeries")
  }, NA)
  paths <- c(paths, nwb_series_paths(file, "stimulus/presentation"), if (has_units) "units")
  if (length(paths) == 0L) abort("empty", "It has neither a series of samples nor units.")
  likely <- if (any(electrical)) seq_along(paths) %in% which(electrical) else paths == "units"
  short <- which(basename(paths) %in% variable)
  if (length(short) == 1L && length(variable) == 1L) variable <- paths[short]
  path <- paths[choose_variable(variable, paths, likely, "series")]
  if (path == "units") {
    return(NULL)
  }
  data <- file$object(paste0(path, "/data"))
  size <- hdf5_numbers_size(data)
  if (!length(size) %in% 1:2 || any(size == 0)) {
    abort("dims", "Its series ", enumerate(path), " is not numbers over time, or time x channel.")
  }
  # HDF5 lists the dimensions in the other order.
  last <- length(size)
  list(path = path, data = data, samples = size[last], columns = prod(size[-last]), flat = last < 2)
}

#' The paths of the series in a group, in its modules and in their containers
#' @noRd
nwb_series_paths <- function(file, path, depth = 3L) {
  members <- file$names(path)
  if ("data" %in% members && any(c("starting_time", "timestamps") %in% members)) {
    return(path)
  }
  # Tables, which have an `id`, hold no series.
  if (depth > 0L && !"id" %in% members) {
    unlist(lapply(file.path(path, members), nwb_series_paths, file = file, depth = depth - 1L))
  }
}

#' Describe a series' channels as `nwb_electrodes()` does, with each one's `column` in the data, and
#' the `gain` and `offset` that bring it to its `unit`
#' @noRd
nwb_series_channels <- function(file, series, electrodes) {
  n <- series$columns
  check_channel_count(n)
  part <- function(name) file$values(paste0(series$path, "/", name))
  rows <- part("electrodes")
  channels <- nwb_electrode_rows(electrodes, rows %||% rep(NA, n))
  if (nrow(channels) != n) {
    abort_corrupt(
      "its series has ", count_of(n, "column"), " for ", count_of(length(rows), "electrode"),
      ", and time must be the first dimension"
    )
  }
  if (is.null(rows)) channels$name <- paste0(basename(series$path), if (n > 1) paste0("_", 1:n))
  about <- function(name) hdf5_call(hdf5_attribute(series$data, name))
  unit <- repair_utf8(as.character(about("unit") %||% "")[1L])
  factor <- c(stats::na.omit(microvolts_in(unit)), 1)[1L]
  each <- as_numbers(part("channel_conversion") %||% rep(1, n))
  if (length(each) != n) abort_corrupt("it has no channel_conversion for each channel")
  bind_columns(channels, data.frame(
    column = seq_len(n), unit = if (is.na(microvolts_in(unit))) unit else "uV",
    gain = factor * each * stated_number(about("conversion") %||% 1, "the conversion"),
    offset = factor * stated_number(about("offset") %||% 0, "the offset")
  ))
}

#' @param n Whole number: the channels that will be read.
#' @noRd
nwb_clock <- function(file, series, n) {
  check_allocation(c(series$samples, n))
  start <- file$object(paste0(series$path, "/starting_time"))
  if (!is.null(start)) {
    rate <- stated_rate(hdf5_call(hdf5_attribute(start, "rate")))
    return(even_clock(stated_number(nwb_vector(start), "the starting time"), rate, series$samples))
  }
  time <- as_numbers(file$values(paste0(series$path, "/timestamps")))
  if (length(time) != series$samples) abort_corrupt("it has no time stamp for each sample")
  stamped_clock(time)
}

#' A clock's rate, as a whole number if that moves no sample by a tenth of a step
#' @noRd
nwb_rate <- function(clock) {
  whole <- is.null(clock$even) && abs(round(clock$rate) / clock$rate - 1) * clock$size < 0.1
  if (whole && round(clock$rate) > 0) round(clock$rate) else clock$rate
}

#' How to read some columns with little memory beside the result, and each of HDF5's chunks once
#' @return List: for each block its `rows`, and which of the `columns` it has as `own`.
#' @noRd
nwb_blocks <- function(series, columns) {
  chunk <- rev(hdf5_call(series$data$chunk_dims))
  groups <- if (isTRUE(chunk[2L] >= 1)) (columns - 1) %/% chunk[2L] else columns - rank(columns)
  groups <- unname(split(seq_along(columns), groups))
  widest <- max(vapply(groups, function(own) diff(range(columns[own])) + 1, 0))
  step <- max(chunk[1L], 1, na.rm = TRUE)
  step <- step * max((chunk_bytes / 4) %/% (widest * step), 1)
  unlist(recursive = FALSE, lapply(seq(1, series$samples, by = step), function(from) {
    lapply(groups, function(own) list(own = own, rows = from:min(from + step - 1, series$samples)))
  }))
}

#' Some rows of some channels, as a matrix of time x channel in the channels' units
#' @noRd
nwb_values <- function(series, channels, rows) {
  first <- min(channels$column)
  width <- max(channels$column) - first + 1
  axes <- if (series$flat) 2L else 1:2
  values <- hdf5_numbers(series$data, c(first, rows[1L])[axes], c(width, length(rows))[axes])
  dim(values) <- c(width, length(rows))
  t(values[channels$column - first + 1, , drop = FALSE] * channels$gain + channels$offset)
}
