# Recordings in MATLAB files: EEGLAB sets, FieldTrip raw structures and plain arrays.

read_mat <- function(path, pick, sampling_rate = NULL, dims = NULL, variable = NULL,
                     time_unit = NULL) {
  holder <- open_mat(path)
  # EEGLAB saves its fields either in one structure or as variables of their own.
  node <- if (is.null(variable) && mat_layout(holder) != "plain") holder
  while (is.null(node)) {
    chosen <- choose_mat_variable(holder, variable)
    variable <- NULL
    wrapper <- chosen$kind == "struct" && mat_layout(chosen) == "plain"
    if (wrapper) holder <- chosen else node <- chosen
  }
  switch(mat_layout(node),
    eeglab = read_eeglab(node, pick, path),
    fieldtrip = read_fieldtrip(node, pick),
    read_mat_array(node, holder, pick, sampling_rate, dims, time_unit)
  )
}

open_mat <- function(path, frame = parent.frame()) {
  file <- open_binary(path, frame)
  ending <- as.integer(read_bytes(file, 124, 4))
  if (identical(ending, c(0L, 2L, 73L, 77L))) {
    return(open_mat_hdf5(path, frame))
  }
  little <- identical(ending, c(0L, 1L, 73L, 77L))
  if (!little && !identical(ending, c(1L, 0L, 77L, 73L))) {
    abort_corrupt("it is not a MATLAB file of version 5 to 7.3, as save -v7 writes")
  }
  open_mat_v5(file, if (little) "little" else "big", frame)
}

mat_layout <- function(node) {
  if (all(c("data", "srate", "nbchan", "pnts") %in% node$fields)) {
    "eeglab"
  } else if (all(c("trial", "time", "label") %in% node$fields)) {
    "fieldtrip"
  } else {
    "plain"
  }
}

#' The field of a single structure, or `NULL` if there is no such field
#' @noRd
mat_field <- function(node, name) {
  if (!isTRUE(name %in% node$fields)) {
    return(NULL)
  }
  nodes <- node$field(name)
  if (length(nodes) != 1L) {
    abort("unsupported", "It holds an array of structures. Save one recording to a file.")
  }
  nodes[[1L]]
}

mat_values <- function(node) if (identical(node$kind, "numeric")) as.vector(node$read())

mat_items <- function(node) if (identical(node$kind, "cell")) node$items()

#' The texts of a cell array or of a character matrix
#' @noRd
mat_strings <- function(node) node$text %||% vapply(mat_items(node), mat_string, "")

mat_string <- function(node) c(node$text, as_labels(mat_values(node)), "")[1L]

#' One field of each element of an array of structures, as numbers or as text
#' @noRd
mat_column <- function(node, name, text = FALSE) {
  nodes <- if (name %in% node$fields) unname(node$field(name))
  if (text) {
    return(vapply(nodes, mat_string, ""))
  }
  vapply(nodes, function(node) c(mat_values(node), NA_real_)[1L], 0)
}

refuse_complex_node <- function(node, what) if (node$kind == "complex") abort_complex(what)

choose_mat_variable <- function(holder, variable) {
  nodes <- lapply(holder$fields, mat_field, node = holder)
  rank <- vapply(nodes, function(node) {
    if (mat_layout(node) != "plain") {
      return(3)
    }
    array <- sum(node$size > 1) > 1L
    # A complex array is chosen only for want of anything else, so that the refusal can name it.
    switch(node$kind, numeric = 2 * array, struct = 1, complex = 0.5 * array, 0)
  }, 0)
  chosen <- choose_variable(variable, holder$fields, rank == max(rank, 0.5))
  node <- nodes[[chosen]]
  refuse_complex_node(node, paste("The variable", enumerate(holder$fields[chosen])))
  if (!node$kind %in% c("numeric", "struct")) {
    abort("variable", "`variable` must name an array of real numbers or a structure.")
  }
  node
}

#' Read a plain array, with the sampling rate, the times and the names that lie beside it
#' @noRd
read_mat_array <- function(node, holder, pick, sampling_rate, dims, time_unit) {
  beside <- function(...) mat_field(holder, holder$fields[tolower(holder$fields) %in% c(...)][1L])
  rate <- mat_values(beside("fs", "srate", "sfreq", "fsample", "sampling_rate", "samplingrate"))
  parts <- list(sampling_rate = if (length(rate) == 1L) stated_rate(rate))
  sampling_rate <- parts$sampling_rate %||% sampling_rate
  time <- mat_values(beside("time", "times"))
  timed <- length(time) > 1L && length(time) %in% node$size && all(is.finite(time))
  if (timed) {
    grid <- time_grid(time, rep(1L, length(time)), sampling_rate, time_unit)
    if (any(grid$sample != seq_along(time))) abort("time", "Its times do not rise evenly.")
    parts <- grid[c("sampling_rate", "start")]
  }
  dims <- stored_dims(node$size, dims, parts$sampling_rate %||% sampling_rate)
  if (timed && node$size[dims == "time"] != length(time)) {
    abort("dims", "It has ", length(time), " times, which the time in `dims` does not match.")
  }
  names <- mat_strings(beside("channels", "channel_names", "ch_names", "labels", "label"))
  c(parts, list(data = plain_array(node, pick, dims, names)))
}

read_eeglab <- function(set, pick, path) {
  number <- function(name) mat_values(mat_field(set, name))
  size <- c(
    stated_count(number("nbchan"), "nbchan"), stated_count(number("pnts"), "pnts"),
    stated_count(number("trials") %||% 1, "trials")
  )
  stored <- mat_field(set, "data")
  refuse_complex_node(stored, "Its array of data")
  if (stored$kind == "char") stored <- eeglab_companion(path, stored$text[1L], size)
  if (is.null(stored$read) || !identical(as.numeric(c(stored$size, 1)[1:3]), size) ||
        length(stored$size) > 3L) {
    abort_corrupt("its data do not fit nbchan, pnts and trials")
  }
  check_channel_count(size[1L])
  labels <- mat_column(mat_field(set, "chanlocs"), "labels", text = TRUE)
  if (!length(labels) %in% c(0, size[1L])) abort_corrupt("its channels do not fit nbchan")
  index <- pick(if (length(labels) > 0L) labels else character(size[1L]))
  dims <- c("channel", "time", "trial")[seq_along(stored$size)]
  parts <- calibrate(read_channels(stored, dims, index), "uV")
  parts$sampling_rate <- stated_rate(number("srate"))
  parts$start <- stated_number(number("xmin") %||% 0, "xmin")
  events <- mat_field(set, "event")
  latency <- mat_column(events, "latency")
  parts$events <- events_at(
    latency - 1, mat_column(events, "type", text = TRUE)[seq_along(latency)], parts,
    mat_column(events, "epoch")[seq_along(latency)]
  )
  parts$condition <- locking_labels(parts)
  break_at_boundaries(parts)
}

eeglab_companion <- function(path, name, size, frame = parent.frame()) {
  if (grepl("[.]dat$", name, ignore.case = TRUE)) {
    abort("unsupported", "Its data are in EEGLAB's old .dat form. Save the set again in EEGLAB.")
  }
  file <- open_binary(find_companion(path, name), frame)
  if (file$size > 4 * prod(size)) abort_corrupt(enumerate(file$name), " is too long for the set")
  stored_array(file, 0, size, "f4")
}

read_fieldtrip <- function(raw, pick) {
  labels <- mat_strings(mat_field(raw, "label"))
  stored <- mat_items(mat_field(raw, "trial"))
  times <- lapply(mat_items(mat_field(raw, "time")), mat_values)
  if (length(stored) == 0L || length(stored) != length(times)) {
    abort("unsupported", "It is not a raw structure. Convert it with ft_checkdata().")
  }
  index <- pick(labels)
  check_allocation(c(sum(lengths(times)), length(index)))
  trials <- Map(function(trial, time) {
    refuse_complex_node(trial, "A trial")
    if (trial$kind != "numeric" || !all(is.finite(time)) ||
          !identical(as.numeric(trial$size), as.numeric(c(length(labels), length(time))))) {
      abort_corrupt("a trial does not fit its labels and times")
    }
    read_channels(trial, c("channel", "time"), index)
  }, stored, times)
  rate <- stated_rate(
    mat_values(mat_field(raw, "fsample")) %||% axis_rate(times[[which.max(lengths(times))]])
  )
  for (time in times) axis_rate(time, rate)
  if (on_running_clock(vapply(times, min, 0), vapply(times, max, 0))) {
    times <- lapply(times, function(time) time - time[1L])
  }
  starts <- vapply(times, `[`, 0, 1L)
  header <- mat_field(raw, "hdr")
  own <- match(labels[index], mat_strings(mat_field(header, "label")))
  units <- sub("^unknown$", "", mat_strings(mat_field(header, "chanunit"))[own])
  parts <- calibrate(stack_trials(trials, round((starts - min(starts)) * rate)), units)
  info <- mat_field(raw, "trialinfo")
  if (isTRUE(info$size[1L] == length(times))) parts$condition <- mat_values(info)[seq_along(times)]
  c(parts, list(sampling_rate = rate, start = min(starts), events = fieldtrip_events(raw, times)))
}

#' The events that ft_definetrial() left in `cfg`, if the trials still count the file's samples
#' @noRd
fieldtrip_events <- function(raw, times) {
  events <- mat_field(mat_field(raw, "cfg"), "event")
  sample <- mat_column(events, "sample")
  limits <- mat_values(mat_field(raw, "sampleinfo"))
  first <- limits[seq_along(times)]
  if (length(limits) != 2L * length(times) ||
        !isTRUE(all(limits[-seq_along(times)] - first + 1 == lengths(times)))) {
    return(NULL)
  }
  labels <- mat_column(events, "value", text = TRUE)[seq_along(sample)]
  labels <- ifelse(!is.na(labels) & nzchar(labels), labels, mat_column(events, "type", text = TRUE))
  do.call(rbind, lapply(seq_along(times), function(trial) {
    position <- round(sample - first[trial]) + 1
    inside <- which(position >= 1 & position <= length(times[[trial]]))
    new_events(trial, times[[trial]][position[inside]], labels[inside])
  }))
}
