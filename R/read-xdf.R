# XDF, which the Lab Streaming Layer records: streams of samples and markers from several devices.

# A device whose rate is within this share of the one it states is taken to have that rate, so that
# a study's recordings agree. Events stay on their samples.
nominal_rate_slack <- 1e-3

read_xdf <- function(path, pick, variable = NULL) {
  need_package("xml2", "to read XDF files")
  file <- open_binary(path)
  streams <- xdf_streams(file)
  markers <- vapply(streams, is_marker_stream, NA)
  signals <- xdf_chosen_streams(streams[!markers], variable)
  channels <- xdf_channels(signals)
  index <- pick(channels$name)
  own <- channels[index, ]
  # The slowest stream sets the clock, as the others lose nothing that it could show.
  rates <- vapply(signals, `[[`, 0, "rate")
  used <- unique(c(which.min(rates), own$stream))
  read <- lapply(used, function(i) {
    xdf_signal(file, signals[[i]], if (i %in% own$stream) own$column[own$stream == i] else 1L)
  })
  clock <- read[[1L]]$clock
  data <- xdf_on_one_clock(read, own, used)
  colnames(data) <- names(index)
  parts <- c(calibrate(data, own$unit), list(
    sampling_rate = xdf_rate(clock$rate, min(rates)), start = 0,
    facts = list(
      types = channels$type,
      positions = oriented_positions(as.matrix(channels[c("x", "y", "z")]), "ras")
    )
  ))
  parts$events <- xdf_events(file, streams[markers], clock, parts$sampling_rate)
  parts
}

#' Whether a stream gives events: it holds text, or codes that come at no regular rate
#' @noRd
is_marker_stream <- function(stream) {
  coded <- startsWith(stream$format, "i") && stream$count == 1
  named <- grepl("marker|event|trigger", stream$type, ignore.case = TRUE)
  stream$format == "string" || (stream$rate == 0 && (coded || named))
}

#' The streams that the user names, or else the one of brain signals
#' @noRd
xdf_chosen_streams <- function(streams, variable) {
  streams <- Filter(function(stream) stream$rate > 0, streams)
  if (length(streams) == 0L) abort("empty", "It has no stream of numbers at a regular rate.")
  names(streams) <- make.unique(vapply(streams, `[[`, "", "name"), "_")
  types <- stated_types(vapply(streams, `[[`, "", "type"))
  brain <- types %in% c(electrode_types, "meg")
  if (length(variable) < 2L) {
    chosen <- choose_variable(variable, names(streams), brain | !any(brain), "streams")
    if (is.null(variable) && length(streams) > 1L) {
      inform(
        "variable", "Read the stream ", enumerate(names(streams)[chosen]), ". To add ",
        enumerate(names(streams)[-chosen], 20L), ", name the streams in `variable`."
      )
    }
    return(streams[chosen])
  }
  streams[vapply(unique(variable), choose_variable, 0L, names(streams))]
}

#' Each channel's `name`, `type`, `unit` and position, its `stream` and its `column` there
#' @noRd
xdf_channels <- function(streams) {
  channels <- bind_rows(Map(function(stream, i) {
    nodes <- xml2::xml_find_all(stream$xml, "desc/channels/channel")
    column <- seq_len(stream$count)
    field <- function(path) {
      if (length(nodes) == stream$count) xdf_text(nodes, path) else rep(NA_character_, stream$count)
    }
    axis <- function(name) as_numbers(field(paste0("location/", name)))
    label <- field("label")
    # A stream of brain signals may hold others, which their names then tell.
    kind <- intersect(stated_types(stream$type), auxiliary_types)[1L]
    type <- stated_types(field("type"))
    data.frame(
      name = ifelse(label %in% c(NA, ""), paste0("ch", column), label), unit = field("unit"),
      type = replace(type, is.na(type), kind), x = axis("X"), y = axis("Y"), z = axis("Z"),
      stream = i, column = column
    )
  }, streams, seq_along(streams)))
  distinct <- unique(channels[c("name", "stream")])$name
  if (anyDuplicated(distinct)) {
    channels$name <- paste0(names(streams)[channels$stream], "_", channels$name)
  }
  channels
}

#' A stream's `clock`, and some of its channels as `data` on that clock's axis
#' @noRd
xdf_signal <- function(file, stream, index) {
  if (!xdf_tags[["footer"]] %in% stream$chunks$tag) {
    warn("length", "The stream ", enumerate(stream$name), " was not closed. It may be cut short.")
  }
  samples <- xdf_samples(file, stream, index)
  clock <- stamped_clock(xdf_synchronised(file, stream, samples$time))
  check_allocation(c(clock$size, length(index)), length(samples$values))
  list(clock = clock, data = on_clock(samples$values, clock))
}

#' Put the streams that were read on the clock of the first
#' @param channels From `xdf_channels()`: those that were read.
#' @param used Whole numbers: the streams' numbers in `channels`.
#' @noRd
xdf_on_one_clock <- function(read, channels, used) {
  if (length(read) == 1L) {
    return(read[[1L]]$data)
  }
  clock <- read[[1L]]$clock
  check_allocation(c(clock$size, nrow(channels)))
  time <- clock_time(clock, seq_len(clock$size) - 1)
  data <- array(NA_real_, c(clock$size, nrow(channels), 1L))
  for (i in which(used %in% channels$stream)) {
    own <- channels$stream == used[i]
    other <- read[[i]]$clock
    types <- replace(channels$type, is_trigger_name(channels$name), "trig")[own]
    data[, own, ] <- if (i == 1L) read[[i]]$data else resampled_channels(
      read[[i]]$data, clock_position(other, time), other$rate / clock$rate, types
    )
  }
  warn(
    "devices", "The streams were put on one clock by their time stamps. These leave out each ",
    "device's own delay, often tens of milliseconds, which can reverse a lead between two of ",
    "them. If both recorded the same pulses, read each alone and use join_channels()."
  )
  data
}

xdf_rate <- function(measured, nominal) {
  if (abs(measured / nominal - 1) <= nominal_rate_slack) {
    return(nominal)
  }
  warn(
    "sampling_rate", "The stream states ", signif(nominal, 7L), " Hz, but its time stamps rise at ",
    signif(measured, 6L), " Hz. The stamps were trusted; samples may have been lost."
  )
  measured
}

#' The markers as events, on the samples of a `clock`; "stream/marker" selects one too
#' @noRd
xdf_events <- function(file, streams, clock, rate) {
  markers <- bind_rows(lapply(streams, function(stream) {
    samples <- xdf_samples(file, stream)
    values <- lapply(seq_len(stream$count), function(i) samples$values[, i])
    bind_columns(
      list(time = xdf_synchronised(file, stream, samples$time), label = as_labels(values[[1L]])),
      list(stream = rep(stream$name, length(samples$time))),
      stats::setNames(values, paste0("value", seq_along(values)))[-1L]
    )
  }))
  if (!is.null(markers)) {
    typed_events(
      1L, clock_position(clock, markers$time) / rate, markers$stream, markers$label,
      details = as.list(markers)[-(1:3)]
    )
  }
}
