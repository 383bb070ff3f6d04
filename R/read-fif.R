# MNE's and Neuromag's FIF files, raw or cut into epochs.

#' @param channel_table From `bids_channel_table()`. A channel that it marks joins no projector.
#' @noRd
read_fif <- function(path, pick, projectors = NULL, channel_table = NULL) {
  if (!is.null(projectors)) check_flag(projectors)
  files <- open_fif(path)
  first <- files[[1L]]
  epoched <- length(fif_rows(first, "epochs", "epochs")) > 0L
  if (!epoched) check_fif_raw(first)
  channels <- fif_channels(first)
  channels$bad <- bad_by_table(channel_table, channels$name, channels$bad)
  rate <- stated_rate(fif_numbers(first, "rate", "info"))
  stored <- (if (epoched) fif_epochs else fif_raw)(files, channels)
  index <- pick(channels$name)
  check_gains(stored$gain[index], names(index))
  # MNE applies projectors when it reads epochs, but not when it reads a raw file.
  projected <- fif_projected(stored, index, first, channels, projectors %||% if (epoched) TRUE)
  parts <- c(calibrate(projected$data, channels$unit[index], projected$gain), list(
    sampling_rate = rate, start = if (epoched) stored$first / rate else 0,
    triggers = which(channels$trigger[index]), bad_names = channels$name[channels$bad],
    history = projected$history, facts = fif_facts(first, channels)
  ))
  if (epoched) {
    return(with_fif_trials(parts, files))
  }
  parts$events <- fif_raw_events(first, stored, channels, parts)
  parts
}

check_fif_raw <- function(file) {
  if (length(fif_rows(file, "buffer", "shielded")) > 0L) {
    abort(
      "unsupported", "It was recorded with active shielding, which distorts the signals. Process ",
      "it with MaxFilter or mne.preprocessing.maxwell_filter() first."
    )
  }
  if (length(fif_rows(file, "buffer", "raw")) == 0L) {
    abort(
      "unsupported", "It holds neither raw data nor epochs. Averages have no trials to analyse: ",
      "in MNE, save the Raw or the Epochs object."
    )
  }
}

#' Describe the channels; the file's lists call them by their `short` names
#' @noRd
fif_channels <- function(file) {
  records <- fif_contents(file, "channel", "info")
  if (length(records) == 0L || any(lengths(records) != 96L)) {
    abort_corrupt("its channels are not described")
  }
  check_channel_count(length(records))
  records <- matrix(unlist(records), 96L)
  field <- function(at, type) decode_numbers(as.vector(records[at + 1:4, ]), type, "big")
  kind <- field(8L, "i4")
  trigger <- kind == 3
  units <- c("V", "T", "T/m")[match(field(72L, "i4"), c(107, 112, 201))]
  # A record has room for 15 characters; if any name is longer, all are given again.
  short <- apply(records[81:96, , drop = FALSE], 2L, decode_text)
  long <- fif_texts(file, "long_name", "channel")
  names <- if (length(long) == length(short)) long else short
  bad <- fif_names(fif_texts(file, "names", "bad"))
  data.frame(
    name = names, short = short, range = field(12L, "f4"), gain = field(16L, "f4"),
    unit = replace(units, trigger, NA), trigger = trigger, bad = short %in% bad | names %in% bad,
    kind = kind, coil = field(20L, "i4"), x = field(24L, "f4"), y = field(28L, "f4"),
    z = field(32L, "f4")
  )
}

# The kinds of channel that FIF numbers.
fif_channel_kinds <- list(
  meg = 1, eeg = 2, trig = 3, eog = 202, megother = 301, emg = 302, ecg = 402, resp = 602,
  seeg = 802, dbs = 803, ecog = 902, hlu = 700:709, nirs = 1100, temp = 1200, gsr = 1300,
  eyegaze = 1400, misc = c(102, 502, 900, 910, 920, 1001)
)

#' The channels' types, and their positions in the head's frame
#' @noRd
fif_facts <- function(file, channels) {
  kinds <- rep(names(fif_channel_kinds), lengths(fif_channel_kinds))
  types <- kinds[match(channels$kind, unlist(fif_channel_kinds))]
  types[types %in% "meg" & channels$unit %in% "T/m"] <- "meggradplanar"
  types[types %in% "eeg" & channels$coil == 6] <- "csd"
  positions <- oriented_positions(cbind(channels$x, channels$y, channels$z), "ras")
  # MEG sensors lie in the device's frame, 1. The head's is 4.
  frames <- as.raw(c(0, 0, 0, 1, 0, 0, 0, 4))
  move <- Find(function(tag) identical(tag[1:8], frames), fif_contents(file, "transform", "info"))
  meg <- channels$kind %in% c(1, 301)
  if (length(move) >= 56L && !is.null(positions)) {
    turn <- matrix(decode_numbers(move[9:56], "f4", "big"), 4L, byrow = TRUE)
    moved <- cbind(positions, 1) %*% rbind(t(turn[1:3, ]), turn[4L, ])
    positions[meg, ] <- moved[meg, ]
  }
  list(types = types, positions = positions)
}

#' Describe stored epochs
#' @return List: each channel's `gain`, the number of the `first` sample, and `read(index)`, which
#'   gives those channels as time x channel x trial.
#' @noRd
fif_epochs <- function(files, channels) {
  pieces <- lapply(files, fif_epoch_array, nrow(channels))
  sizes <- vapply(pieces, `[[`, numeric(3L), "size")
  if (any(sizes[1L, ] != sizes[1L])) abort_corrupt("its parts differ in shape")
  read <- function(index) {
    size <- c(sizes[1L], length(index), sum(sizes[3L, ]))
    check_allocation(size)
    split <- length(pieces) > 1L
    read_piece <- function(piece) piece$read(2L, index)
    data <- if (split) unlist(lapply(pieces, read_piece)) else read_piece(pieces[[1L]])
    attributes(data) <- list(dim = size, dimnames = list(NULL, names(index), NULL))
    data
  }
  first <- stated_number(fif_numbers(files[[1L]], "first_sample", "epochs"), "the first sample")
  list(gain = channels$gain, first = first, read = read)
}

fif_epoch_array <- function(file, n) {
  tag <- file$tags[fif_rows(file, "epochs", "epochs")[1L], ]
  type <- fif_type(tag$type) %||% abort_corrupt("its epochs are not numbers")
  trials <- length(fif_numbers(file, "events", "events")) %/% 3
  size <- c((tag$size - 16) / type_width(type) / n / trials, n, trials)
  # A matrix's dimensions and their number follow its values.
  whole <- tag$at + tag$size <= file$size
  stated <- if (whole) read_numbers(file, tag$at + tag$size - 16, 3, "i4", "big") else round(size)
  if (!isTRUE(all(size == stated & size >= 1 & is.finite(size)))) {
    abort_corrupt("its data do not fit its channels and events")
  }
  size[3L] <- min(trials, (file$size - tag$at) %/% (prod(size[1:2]) * type_width(type)))
  if (size[3L] < 1) check_extent(file, tag$at + tag$size)
  stored_array(file, tag$at, size, type, "big")
}

#' Describe a stored raw recording as `fif_epochs()` does, with the `skips` of its acquisition
#' @noRd
fif_raw <- function(files, channels) {
  n <- nrow(channels)
  buffers <- lapply(files, fif_buffers, n)
  first <- sum(fif_numbers(files[[1L]], "first_sample", "raw"), buffers[[1L]]$lead[1L])
  part <- rep(seq_along(files), vapply(buffers, nrow, 0L))
  buffers <- do.call(rbind, buffers)
  if (sum(buffers$samples) < 1) abort("truncated", "It has no whole sample. Copy it again.")
  start <- cumsum(buffers$skipped + buffers$samples) - buffers$samples
  read <- function(index) {
    size <- c(sum(buffers$skipped, buffers$samples), length(index), 1)
    check_allocation(size, sum(buffers$samples) * length(index))
    data <- array(NA_real_, size, list(NULL, names(index), NULL))
    for (i in which(buffers$samples > 0)) {
      shape <- c(n, buffers$samples[i])
      buffer <- stored_array(files[[part[i]]], buffers$at[i], shape, buffers$type[i], "big")
      data[start[i] + seq_len(shape[2L]), , 1L] <- t(buffer$read(1L, index))
    }
    data
  }
  skips <- data.frame(from = start - buffers$skipped, samples = buffers$skipped)
  list(
    gain = channels$range * channels$gain, first = first, read = read,
    skips = skips[skips$samples > 0, ]
  )
}

#' A file's buffers: the place, `type` and `samples` of each, and the samples `skipped` before it.
#' Those skipped before the first are its `lead`, and only move the recording's start.
#' @noRd
fif_buffers <- function(file, n) {
  tags <- file$tags[fif_rows(file, c("buffer", "skip"), "raw"), ]
  skip <- tags$kind == fif_kinds[["skip"]]
  counts <- stated_count(fif_numbers(file, "skip", "raw"), "a skip", 0, sum(skip))
  skipped <- c(0, replace(numeric(length(skip)), skip, counts))[which(!skip)]
  tags <- tags[!skip, ]
  known <- function(code) fif_type(code) %||% abort_corrupt("its data are not numbers")
  type <- vapply(unique(tags$type), known, "")[match(tags$type, unique(tags$type))]
  width <- n * type_width(type)
  if (any(tags$size %% width != 0)) abort_corrupt("its data do not fit its channels")
  skipped <- skipped * tags$size / width
  leading <- seq_along(skipped) == 1L
  data.frame(
    at = tags$at, type = type, samples = pmin(tags$size, file$size - tags$at) %/% width,
    skipped = skipped * !leading, lead = skipped * leading
  )
}
