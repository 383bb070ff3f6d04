# BrainVision: a header (.vhdr) and a marker file (.vmrk) in INI form, and a file of values.

read_brainvision <- function(path, pick) {
  header <- read_ini(path)
  common <- header[["common infos"]]
  if (toupper(ini_value(common, "datatype", "TIMEDOMAIN")) != "TIMEDOMAIN") {
    abort("unsupported", "It does not hold real signals in time. Export the time-domain data.")
  }
  n <- stated_count(ini_value(common, "numberofchannels"), "NumberOfChannels")
  interval <- stated_number(ini_value(common, "samplinginterval"), "SamplingInterval", 1e-3)
  check_channel_count(n)
  entries <- header[["channel infos"]][paste0("ch", seq_len(n))]
  info <- ini_fields(entries %||% rep(NA_character_, n), 4L)
  index <- pick(info[, 1L])
  if (is.null(entries) || anyNA(entries[index])) {
    abort_corrupt("it does not describe all ", n, " channels")
  }
  gain <- as_numbers(sub("^$", "1", info[index, 3L]))
  check_gains(gain, names(index))
  name <- brainvision_name(path, common, "datafile") %||% abort_corrupt("it names no DataFile")
  data_path <- find_companion(path, name) %||% abort_no_companion(name)
  units <- sub("^$", "uV", info[, 4L])
  parts <- calibrate(brainvision_values(data_path, header, n, index), units[index], gain)
  parts$facts <- brainvision_facts(header, units)
  parts$sampling_rate <- stated_rate(signif(1e6 / interval, 12L))
  renamed <- tolower(basename(data_path)) != tolower(file_name(name))
  brainvision_trials(parts, common, brainvision_markers(path, common, info[, 1L], renamed))
}

#' Read a BrainVision INI file as a list of named character vectors; all names are in lower case
#' @noRd
read_ini <- function(path) {
  lines <- trimws(unlist(map_lines(path, identity, quiet = TRUE)))
  if (!grepl("^Brain ?Vision.*(Header|Marker) File", lines[1L], ignore.case = TRUE)) {
    abort_corrupt(enumerate(basename(path)), " does not start as a BrainVision file does")
  }
  heading <- grepl("^\\[.*\\]$", lines)
  section <- c("", tolower(gsub("[][]", "", lines[heading])))[cumsum(heading) + 1L]
  entry <- grepl("^[^;=]+=", lines)
  values <- trimws(sub("^[^=]*=", "", lines[entry]))
  split(stats::setNames(values, tolower(trimws(sub("=.*", "", lines[entry])))), section[entry])
}

ini_value <- function(section, key, default = NULL) {
  if (key %in% names(section)) section[[key]] else default
}

ini_choice <- function(section, key, choices, default = "") {
  value <- toupper(ini_value(section, tolower(key), default))
  if (!value %in% choices) {
    abort_corrupt(key, " is ", enumerate(value), ", not one of ", enumerate(choices))
  }
  value
}

#' Split entries at commas into a matrix of `n` columns; `\1` stands for a comma in a field
#' @noRd
ini_fields <- function(entries, n) {
  fields <- vapply(strsplit(unname(entries), ",", fixed = TRUE), `[`, character(n), seq_len(n))
  fields[is.na(fields)] <- ""
  t(trimws(gsub("\\1", ",", fields, fixed = TRUE)))
}

brainvision_name <- function(path, common, key) {
  name <- ini_value(common, key, "")
  if (startsWith(name, "$b")) {
    name <- paste0(tools::file_path_sans_ext(basename(path)), substring(name, 3L))
  }
  if (nzchar(name)) name
}

brainvision_values <- function(data_path, header, n, index) {
  common <- header[["common infos"]]
  by_sample <- ini_choice(common, "DataOrientation", c("MULTIPLEXED", "VECTORIZED")) != "VECTORIZED"
  samples <- stated_count(ini_value(common, "datapoints", 0), "DataPoints", 0)
  if (ini_choice(common, "DataFormat", c("BINARY", "ASCII")) == "ASCII") {
    return(brainvision_text(data_path, header[["ascii infos"]], n, index, by_sample, samples))
  }
  binary <- header[["binary infos"]]
  types <- c(INT_16 = "i2", UINT_16 = "u2", INT_32 = "i4", IEEE_FLOAT_32 = "f4")
  type <- types[[ini_choice(binary, "BinaryFormat", names(types))]]
  big <- ini_choice(binary, "UseBigEndianOrder", c("YES", "NO"), "NO") == "YES"
  offset <- stated_count(ini_value(binary, "dataoffset", 0), "DataOffset", 0)
  trailer <- stated_count(ini_value(binary, "trailersize", 0), "TrailerSize", 0)
  if (ini_value(binary, "segmentheadersize", "0") != "0") {
    abort("unsupported", "Its segments have headers of their own. Export it without them.")
  }
  file <- open_binary(data_path)
  present <- (file$size - offset - trailer) / (n * type_width(type))
  if (samples == 0) {
    samples <- max(ceiling(present), 1)
    # Without a stated length, nothing says where the channels of a cut file start.
    if (!by_sample) check_extent(file, offset + samples * n * type_width(type))
  }
  if (present > samples) abort_corrupt("its data file is longer than DataPoints says")
  arrange <- if (by_sample) rev else identity
  dims <- arrange(c("time", "channel"))
  endian <- if (big) "big" else "little"
  stored <- stored_signals(file, offset, arrange(c(samples, n)), dims, type, endian)
  read_channels(stored, dims, index)
}

#' Read values from text, which has a line for each sample or for each channel
#' @noRd
brainvision_text <- function(path, layout, n, index, by_sample, samples) {
  skip_lines <- stated_count(ini_value(layout, "skiplines", 0), "SkipLines", 0)
  skip_columns <- stated_count(ini_value(layout, "skipcolumns", 0), "SkipColumns", 0)
  decimal <- ini_choice(layout, "DecimalSymbol", c(".", ","), ".")
  chunks <- map_lines(path, function(lines) {
    numbers <- attr(lines, "numbers")
    kept <- numbers > skip_lines & grepl("\\S", lines)
    if (!by_sample) kept <- kept & (numbers - skip_lines) %in% index
    fields <- strsplit(trimws(lines[kept]), "[ \t]+", perl = TRUE)
    counts <- lengths(fields) - skip_columns
    if (by_sample && attr(lines, "last") && isTRUE(counts[length(counts)] < n)) {
      refuse_incomplete("Its data file ends inside a line.", "the lines before it")
      kept[max(which(kept))] <- FALSE
      fields <- fields[-length(fields)]
      counts <- counts[-length(counts)]
    }
    if (any(counts < 1 | (by_sample & counts != n))) {
      abort_corrupt("its data file has a line with too few or too many values")
    }
    fields <- lapply(fields, `[`, if (by_sample) skip_columns + index else TRUE)
    if (!by_sample) fields <- lapply(fields, function(line) line[seq_along(line) > skip_columns])
    values <- suppressWarnings(as.numeric(chartr(decimal, ".", unlist(fields))))
    if (anyNA(values[!is.nan(values)])) abort_corrupt("its data file has text among the values")
    list(values = values, counts = counts, lines = numbers[kept] - skip_lines)
  }, quiet = TRUE)
  field <- function(name) unlist(lapply(chunks, `[[`, name))
  found <- if (by_sample) length(field("lines")) else field("counts")[match(index, field("lines"))]
  samples <- text_sample_count(found, samples, by_sample)
  values <- matrix(field("values"), samples, byrow = by_sample)
  if (!by_sample) values <- values[, match(index, field("lines"))]
  array(values, c(samples, length(index), 1L), list(NULL, names(index), NULL))
}

#' How many samples to read, given those `found` of each channel and those `stated` (or 0)
#' @noRd
text_sample_count <- function(found, stated, by_sample) {
  if (stated == 0) stated <- max(found, 1, na.rm = TRUE)
  cause <- paste("Its data file does not have", big_number(stated), "samples of each channel.")
  if (!isTRUE(all(found <= stated & found > 0)) || (!by_sample && any(found < stated))) {
    abort("truncated", cause, " Copy or export it again, or name only its first `channels`.")
  }
  if (found[1L] < stated) refuse_incomplete(cause, paste("its first", count_of(found, "sample")))
  found[1L]
}

#' Read the markers: their `type`, `description`, `position` from 0, `size` and `channel`
#' @param channels Character vector: the names of all channels.
#' @param renamed Flag: whether the data file had another name than the header gives.
#' @noRd
brainvision_markers <- function(path, common, channels, renamed) {
  name <- brainvision_name(path, common, "markerfile")
  found <- if (!is.null(name)) find_companion(path, name, shared = !renamed)
  if (!is.null(name) && is.null(found)) {
    missing <- if (renamed) with_extension(path, name) else file_name(name)
    cause <- paste("Its marker file", enumerate(missing), "is not in the same folder.")
    refuse_incomplete(cause, "the samples without events or bad marks", "companion")
  }
  fields <- ini_fields(as.character(if (!is.null(found)) read_ini(found)[["marker infos"]]), 5L)
  data.frame(
    type = fields[, 1L], description = fields[, 2L],
    position = stated_count(fields[, 3L], "a marker's position", 0, nrow(fields)) - 1,
    size = as_numbers(fields[, 4L]),
    channel = channels[match(as_numbers(fields[, 5L]), seq_along(channels))]
  )
}

#' Cut a segmented file into its trials, and attach the markers
#' @noRd
brainvision_trials <- function(parts, common, markers) {
  size <- dim(parts$data)
  # Recorders state no length, so only the markers can show that the data were cut short.
  if (any(markers$position > size[1L])) {
    warn("length", "There are markers after the last sample. The data file may be cut short.")
  }
  segmented <- toupper(ini_value(common, "segmentationtype", "")) %in% c("MARKERBASED", "FIXTIME")
  n <- size[1L]
  if (segmented) n <- stated_count(ini_value(common, "segmentdatapoints", n), "SegmentDataPoints")
  count <- size[1L] %/% n
  if (count == 0) abort("truncated", "Its data file ends in its first segment. Copy it again.")
  if (size[1L] > count * n) {
    refuse_incomplete("Its data file ends inside a segment.", "the whole segments")
  }
  parts$data <- fold_trials(parts$data, n, count)
  type <- tolower(markers$type)
  zero <- unique(markers$position[segmented & type == "time 0"] %% n)
  if (length(zero) > 1L) {
    abort("time", "Its segments have time 0 at different samples. Segment it at one latency.")
  }
  parts$start <- 0 - sum(zero) / parts$sampling_rate
  joins <- type == "new segment"
  markers$type[joins] <- ""
  markers$description[joins] <- "boundary"
  markers <- markers[type != "time 0" & !(joins & markers$position %% n == 0), ]
  parts$events <- brainvision_events(markers, parts)
  parts$condition <- locking_labels(parts)
  parts
}

brainvision_events <- function(markers, parts) {
  rate <- parts$sampling_rate
  span <- bad_spans(typed_labels(markers$type, markers$description), markers$size / rate, rate)
  pieces <- trial_pieces(markers$position, span, parts)
  markers <- markers[pieces$row, ]
  typed_events(
    pieces$trial, pieces$time, markers$type, markers$description,
    details = list(.span = pieces$span, .on = as.list(markers$channel))
  )
}

#' The channels' positions, and their types as far as the units tell them
#' @param units Character vector: each channel's unit.
#' @noRd
brainvision_facts <- function(header, units) {
  entries <- as.character(header[["coordinates"]][paste0("ch", seq_along(units))])
  sphere <- matrix(as_numbers(ini_fields(entries[seq_along(units)], 3L)), ncol = 3L)
  sphere[!is.finite(sphere)] <- NA
  # Each entry is a radius, the degrees from the top, and the degrees from the right to the front.
  level <- sinpi(sphere[, 2L] / 180)
  positions <- sphere[, 1L] * cbind(
    level * cospi(sphere[, 3L] / 180), level * sinpi(sphere[, 3L] / 180), cospi(sphere[, 2L] / 180)
  )
  voltage <- !is.na(microvolts_in(units))
  # Other units beside voltages belong to sensors on the amplifier's auxiliary inputs.
  sensor <- any(voltage) & !voltage & !grepl("V|T|n/a", units)
  list(types = ifelse(sensor, "misc", NA), positions = oriented_positions(positions, "ras"))
}
