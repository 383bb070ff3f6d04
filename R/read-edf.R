# EDF (Kemp et al. 1992), EDF+ (Kemp & Olivan 2003) and their 24-bit forms, BDF and BDF+: a text
# header, then records that each hold a stretch of every signal.

read_edf <- function(path, pick) {
  file <- open_binary(path)
  header <- edf_header(file)
  signals <- header$signals
  ordinary <- which(!signals$annotations & signals$samples > 0)
  index <- pick(signals$label[ordinary])
  wanted <- ordinary[index]
  per_record <- max(signals$samples[wanted])
  rate <- stated_rate(signif(per_record / header$duration, 12L))
  notes <- edf_annotations(file, header)
  first <- edf_record_starts(notes$onsets, header, per_record)
  size <- c(first[length(first)] + per_record, length(wanted), 1)
  check_allocation(size, header$records * sum(signals$samples[wanted]))
  data <- array(NA_real_, size, list(NULL, names(index), NULL))
  rows <- sequence(rep(per_record, header$records), first + 1)
  # Reading a few signals at a time bounds the memory needed beside the result.
  for (group in split(seq_along(wanted), (seq_along(wanted) - 1L) %/% 16L)) {
    values <- edf_signals(file, header, wanted[group])
    for (i in seq_along(group)) {
      data[rows, group[i], 1L] <- upsample_records(
        values[[i]], per_record, hold = signals$trigger[wanted[group[i]]]
      )
    }
  }
  slow <- signals$samples[wanted] < per_record & !signals$trigger[wanted]
  events <- bind_events(list(
    edf_note_events(notes, rate, signals$label), edf_trigger_events(file, header, first / rate),
    edf_pauses(file, header, first / rate)
  ))
  c(calibrate(data, signals$unit[wanted]), list(
    sampling_rate = rate, start = 0, history = report_upsampling(names(index)[slow], rate),
    triggers = which(signals$trigger[wanted]), events = events
  ))
}

edf_fields <- function(bytes, width) {
  trimws(apply(matrix(bytes, width), 2L, decode_text))
}

edf_header <- function(file) {
  bytes <- read_bytes(file, 0, 256)
  field <- function(from, width) edf_fields(bytes[from + seq_len(width)], width)
  biosemi <- bytes[1L] == 255L
  if (!biosemi && field(0, 8) != "0") abort_corrupt("it does not start as EDF or BDF does")
  n <- stated_count(field(252, 4), "the number of signals")
  offset <- 256 * (n + 1)
  if (stated_count(field(184, 8), "the header's size") != offset) {
    abort_corrupt("the header's size does not fit its ", count_of(n, "signal"))
  }
  signals <- edf_signal_table(read_bytes(file, 256, 256 * n), n)
  signals$status <- biosemi & tolower(signals$label) == "status"
  if (all(signals$annotations | signals$samples == 0)) abort("empty", "It has no signals.")
  type <- if (biosemi) "i3" else "i2"
  signals$bytes <- signals$samples * type_width(type)
  signals$from <- cumsum(signals$bytes) - signals$bytes
  width <- sum(signals$bytes)
  list(
    signals = signals, type = type, offset = offset, width = width,
    records = edf_record_count(field(236, 8), file, offset, width),
    duration = stated_number(chartr(",", ".", field(244, 8)), "a record's duration", 1e-7),
    discontinuous = grepl("^[EB]DF[+]D", field(192, 44))
  )
}

edf_record_count <- function(stated, file, offset, width) {
  present <- (file$size - offset) %/% width
  # A recorder writes -1 until it closes the file.
  records <- if (stated == "-1") max(present, 1) else stated_count(stated, "the number of records")
  if (present < 1) check_extent(file, offset + records * width)
  if (present < records) {
    cause <- describe_cut(file, offset + records * width)
    refuse_incomplete(cause, paste("its first", count_of(present, "record")))
    records <- present
  }
  if (present > records) {
    warn(
      "length", "The header counts ", count_of(records, "record"), ", but the file has room for ",
      present, ". The rest was not read."
    )
  }
  records
}

edf_signal_table <- function(bytes, n) {
  widths <- c(
    label = 16, transducer = 80, unit = 8, physical_min = 8, physical_max = 8, digital_min = 8,
    digital_max = 8, filter = 80, samples = 8
  )
  signals <- Map(
    function(width, end) edf_fields(bytes[n * (end - width) + seq_len(n * width)], width),
    widths, cumsum(widths)
  )
  signals$samples <- stated_count(signals$samples, "a signal's number of samples", 0, n)
  signals$annotations <- signals$label %in% c("EDF Annotations", "BDF Annotations") &
    signals$samples > 0
  signals$trigger <- is_trigger_name(signals$label) & signals$samples > 0
  list2DF(signals)
}

#' Read signals in their physical units, each as a matrix of samples x records
#' @noRd
edf_signals <- function(file, header, which) {
  signals <- header$signals[which, ]
  values <- read_records(
    file, header$offset, header$width, header$records, signals$from, signals$bytes,
    function(bytes) decode_numbers(bytes, header$type)
  )
  dim(values) <- c(sum(signals$samples), header$records)
  owner <- rep(seq_along(which), signals$samples)
  lapply(seq_along(which), function(i) {
    digital <- values[owner == i, , drop = FALSE]
    # BioSemi keeps the trigger code in the low 16 bits, and the amplifier's state above them.
    if (signals$status[i]) digital <- digital %% 65536
    scale <- edf_scale(signals[i, ])
    scale$physical + (digital - scale$digital) * scale$step
  })
}

#' A signal's lowest `physical` and `digital` values, and the physical size of a digital `step`
#' @noRd
edf_scale <- function(signal) {
  stated <- unlist(signal[c("physical_min", "physical_max", "digital_min", "digital_max")])
  limits <- unname(as_numbers(chartr(",", ".", stated)))
  step <- (limits[2L] - limits[1L]) / (limits[4L] - limits[3L])
  # Codes need no calibration.
  if (signal$status || (signal$trigger && !(is.finite(step) && step != 0))) {
    return(list(physical = 0, digital = 0, step = 1))
  }
  if (!is.finite(step)) {
    abort(
      "corrupt", "Channel ", enumerate(signal$label), " has no valid range: its limits are ",
      enumerate(stated), ". Name only other channels in `channels`, or export the file again."
    )
  }
  list(physical = limits[1L], digital = limits[3L], step = step)
}

#' Read EDF+ annotations
#' @return List: the `onsets` of the records, and each annotation's `time`, `duration` and `label`.
#'   Times are in seconds from the first record.
#' @noRd
edf_annotations <- function(file, header) {
  signals <- header$signals[header$signals$annotations, ]
  if (nrow(signals) == 0L) {
    return(list())
  }
  bytes <- read_records(
    file, header$offset, header$width, header$records, signals$from, signals$bytes
  )
  # Each list is "onset[\025duration]\024text\024...", ended by a NUL; a record's first list says
  # when the record starts.
  used <- bytes != 0L
  starts <- which(used & !c(FALSE, used[-length(used)]))
  packed <- c(bytes[used | c(FALSE, used[-length(used)])], raw(1L))
  lists <- repair_utf8(readBin(packed, "character", length(starts)))
  pieces <- strsplit(lists, "\024", fixed = TRUE)
  stamps <- vapply(pieces, `[`, "", 1L)
  time <- as_numbers(sub("\025.*", "", stamps))
  duration <- rep(as_numbers(sub("^[^\025]*\025?", "", stamps)), lengths(pieces) - 1L)
  onsets <- time[match(sum(signals$bytes) * (seq_len(header$records) - 1) + 1, starts)]
  origin <- if (is.finite(onsets[1L])) onsets[1L] else 0
  labels <- unlist(lapply(pieces, `[`, -1L))
  time <- rep(time - origin, lengths(pieces) - 1L)
  kept <- nzchar(labels) & is.finite(time)
  list(onsets = onsets - origin, time = time[kept], duration = duration[kept], label = labels[kept])
}

edf_note_events <- function(notes, rate, channels) {
  label <- as.character(notes$label)
  # MNE writes an annotation as "text@@channel", once for each channel that it is on.
  on <- ifelse(grepl("@@", label, fixed = TRUE), sub(".*@@", "", label), NA)
  on[!on %in% channels] <- NA
  label[!is.na(on)] <- sub("(.*)@@.*", "\\1", label[!is.na(on)])
  key <- paste(notes$time, notes$duration, label, ifelse(is.na(on), seq_along(on), 0))
  first <- !duplicated(key)
  details <- list(
    .span = bad_spans(label, notes$duration, rate)[first], .on = unname(split(on, match(key, key)))
  )
  new_events(1L, as.numeric(notes$time[first]), label[first], details)
}

#' The joins of a BioSemi recording that was paused, where bit 16 of its status rises
#' @noRd
edf_pauses <- function(file, header, record_times) {
  own <- which(header$signals$status & header$signals$trigger)[1L]
  if (is.na(own)) {
    return(NULL)
  }
  signal <- header$signals[own, ]
  third <- read_records(
    file, header$offset, header$width, header$records, signal$from, signal$bytes,
    function(bytes) bytes[c(FALSE, FALSE, TRUE)]
  )
  at <- which(diff(as.integer(third) %% 2L) == 1L) + 1
  new_events(1L, edf_sample_times(at, signal$samples, header, record_times), "boundary")
}

#' The times of samples of a signal that has `n` in each record
#' @noRd
edf_sample_times <- function(at, n, header, record_times) {
  record_times[(at - 1) %/% n + 1] + (at - 1) %% n / n * header$duration
}

#' The sample, counted from 0, at which each record starts
#' @noRd
edf_record_starts <- function(onsets, header, per_record) {
  # Some recorders call a file continuous, though its records say that it was paused.
  steps <- round(diff(onsets) / header$duration * per_record) / per_record
  paused <- isTRUE(all(steps >= 1) && any(steps >= 2) && mean(steps == 1) >= 0.5)
  if (!header$discontinuous && !paused) {
    return(per_record * (seq_len(header$records) - 1))
  }
  first <- round(onsets / header$duration * per_record)
  if (length(first) == 0L || !all(is.finite(first)) || any(diff(first) < per_record)) {
    abort_corrupt("its records do not all say when they start, or they overlap")
  }
  first
}

edf_trigger_events <- function(file, header, record_times) {
  own <- which(header$signals$trigger)
  signals <- header$signals[own, ]
  place <- function(i, at) {
    list(trial = 1L, time = edf_sample_times(at, signals$samples[i], header, record_times))
  }
  channels <- lapply(own, function(signal) edf_signals(file, header, signal)[[1L]])
  steps <- vapply(seq_along(own), function(i) edf_scale(signals[i, ])$step, 0)
  trigger_events(stats::setNames(channels, signals$label), steps, place)
}

#' Bring each column of a matrix to `n` rows, by Fourier interpolation or by holding each value
#' @noRd
upsample_records <- function(values, n, hold) {
  m <- nrow(values)
  if (hold || m == n) {
    return(values[((seq_len(n) - 1) * m) %/% n + 1, ])
  }
  # Only the real part is kept, so each positive frequency can stand for its negative twin.
  frequency <- 0:(m %/% 2L)
  spectrum <- matrix(0i, n, ncol(values))
  spectrum[frequency + 1L, ] <- stats::mvfft(values)[frequency + 1L, ] *
    ifelse(frequency == 0 | frequency == m / 2, 1, 2)
  Re(stats::mvfft(spectrum, inverse = TRUE)) / m
}

report_upsampling <- function(channels, rate) {
  if (length(channels) > 0L) {
    step <- paste0(enumerate(channels), " interpolated to ", signif(rate, 7L), " Hz")
    warn(
      "mixed_rates", "The channels differ in sampling rate: ", step, ". Interpolation mixes the ",
      "future into the present, which can fake Granger causality. Ask for `channels` of one rate ",
      "to get them as they were recorded."
    )
    step
  }
}
