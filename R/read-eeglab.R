# EEGLAB's sets: a MATLAB structure, whose samples may lie in a file of their own (.fdt).

read_eeglab <- function(set, pick, path) {
  number <- function(name) mat_values(mat_field(set, name))
  size <- c(
    stated_count(number("nbchan"), "nbchan"), stated_count(number("pnts"), "pnts"),
    stated_count(number("trials") %||% 1, "trials")
  )
  stored <- mat_field(set, "data")
  refuse_complex_node(stored, "Its array of data")
  if (stored$kind == "char") {
    stored <- eeglab_companion(path, stored$text[1L], size)
  } else if (is.null(stored$read) || length(stored$size) > 3L ||
               !identical(as.numeric(c(stored$size, 1)[1:3]), size)) {
    abort_corrupt("its data do not fit nbchan, pnts and trials")
  }
  check_channel_count(size[1L])
  fields <- c("labels", "badchan", "status", "type", "X", "Y", "Z", "theta", "radius")
  channels <- mat_columns(mat_field(set, "chanlocs"), fields)
  labels <- as_labels(channels$labels %||% character(size[1L]))
  if (length(labels) != size[1L]) abort_corrupt("its channels do not fit nbchan")
  dims <- c("channel", "time", "trial")[seq_along(stored$size)]
  parts <- calibrate(read_channels(stored, dims, pick(labels)), "uV")
  parts$sampling_rate <- stated_rate(number("srate"))
  parts$start <- stated_number(number("xmin") %||% 0, "xmin")
  parts$bad_names <- labels[c(which(channels$badchan %in% 1), which(channels$status %in% "bad"))]
  parts$facts <- eeglab_facts(channels, size[1L], mat_field(set, "chaninfo"))
  trials <- seq_len(dim(parts$data)[3L])
  parts$rejected <- intersect(eeglab_rejected(mat_field(set, "reject"), size[3L]), trials)
  epochs <- if (size[3L] > 1L) mat_field(set, "epoch")
  parts$events <- eeglab_events(mat_columns(mat_field(set, "event")), parts) %||%
    eeglab_epoch_events(epochs, parts)
  parts$condition <- locking_labels(parts)
  own <- mat_columns(epochs, grep("^event", epochs$fields, value = TRUE, invert = TRUE))
  own <- lapply(own[lengths(own) == size[3L]], `[`, trials)
  parts$metadata <- bind_columns(locking_details(parts), own)
  parts
}

#' The types and positions in `chanlocs`, whose X points to the nose unless `chaninfo` differs
#' @param channels List: its columns.
#' @noRd
eeglab_facts <- function(channels, n, info) {
  number <- function(name) {
    values <- as_numbers(channels[[name]])[seq_len(n)]
    replace(values, !is.finite(values), NA)
  }
  nose <- toupper(mat_string(if ("nosedir" %in% info$fields) info$field("nosedir")[[1L]]))
  axes <- switch(nose, "+Y" = "ras", "-X" = "prs", "-Y" = "lps", "als")
  positions <- oriented_positions(cbind(number("X"), number("Y"), number("Z")), axes)
  if (is.null(positions) && any(number("radius") > 0, na.rm = TRUE)) {
    # On EEGLAB's flat map, theta turns from the nose to the right, and the ears have radius 0.5.
    turn <- number("theta") / 180
    level <- sinpi(number("radius"))
    positions <- cbind(level * sinpi(turn), level * cospi(turn), cospi(number("radius")))
  }
  list(types = stated_types(channels[["type"]])[seq_len(n)], positions = positions)
}

eeglab_companion <- function(path, name, size, frame = parent.frame()) {
  if (grepl("[.]dat$", name, ignore.case = TRUE)) {
    abort("unsupported", "Its data are in EEGLAB's old .dat form. Save the set again in EEGLAB.")
  }
  file <- open_binary(find_companion(path, name) %||% abort_no_companion(name), frame)
  if (file$size > 4 * prod(size)) abort_corrupt(enumerate(file$name), " is too long for the set")
  stored_signals(file, 0, size, c("channel", "time", "trial"), "f4")
}

#' The trials that any of EEGLAB's methods has marked, by hand or by a statistic
#' @noRd
eeglab_rejected <- function(reject, n) {
  methods <- "^(ica)?rej(manual|thresh|const|jp|kurt|freq|global)$"
  unlist(lapply(grep(methods, reject$fields, value = TRUE), function(name) {
    marks <- mat_values(mat_field(reject, name))
    if (length(marks) == n) which(marks != 0)
  }))
}

#' Make events from the columns of `EEG.event`, whose latencies and durations count samples
#' @noRd
eeglab_events <- function(fields, parts) {
  latency <- as_numbers(fields[["latency"]])
  column <- function(name) (fields[[name]] %||% NA)[seq_along(latency)]
  # A set that came from BrainVision has the marker's type in `code`.
  typed <- any(column("code") %in% c("Stimulus", "Response", "New Segment", "Bad Interval"))
  place <- eeglab_places(latency, as_numbers(column("epoch")), parts)
  details <- detail_columns(fields[!names(fields) %in% c("type", "latency", "epoch")])
  label <- as_labels(column("type"))
  typed_events(
    place$trial, place$time, if (typed) column("code"), replace(label, is.na(label), ""),
    as_numbers(column("duration")) / parts$sampling_rate, parts$sampling_rate, details
  )
}

#' The `trial` and `time` of events
#'
#' MNE's export has one event for each trial. It keeps that event's number, from 0, and its latency
#' in the recording from which the trials were cut.
#' @noRd
eeglab_places <- function(latency, epoch, parts) {
  size <- dim(parts$data)
  place <- event_places(latency - 1, parts, epoch + any(epoch %in% 0))
  sample <- (place$time - parts$start) * parts$sampling_rate
  one_each <- size[3L] > 1L && length(epoch) == size[3L] && isTRUE(all(diff(epoch) > 0))
  if (one_each && !isTRUE(all(epoch == seq_along(epoch) & sample >= -1 & sample <= size[1L]))) {
    place <- list(trial = seq_along(epoch), time = numeric(length(epoch)))
  }
  place
}

#' The events of a set that has them only in `EEG.epoch`, in milliseconds from each trial's time 0
#' @noRd
eeglab_epoch_events <- function(epochs, parts) {
  if (!all(c("eventtype", "eventlatency") %in% epochs$fields)) {
    return(NULL)
  }
  values <- function(name) {
    lapply(unname(epochs$field(name)), function(node) {
      if (node$kind == "cell") lapply(node$items(), mat_scalar) else node$text %||% mat_values(node)
    })
  }
  types <- values("eventtype")
  times <- values("eventlatency")
  if (!identical(lengths(types), lengths(times))) abort_corrupt("its epochs' events have no times")
  column <- function(x) values_column(do.call(c, lapply(x, as.list)))
  trial <- rep(seq_along(types), lengths(types))
  trial[trial > dim(parts$data)[3L]] <- NA
  typed_events(trial, as_numbers(column(times)) / 1000, NULL, as_labels(column(types)))
}
