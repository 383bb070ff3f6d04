# A recording in a BIDS folder is described by tables beside it, or in the folders above it.

bids_datatypes <- c("eeg", "ieeg", "meg")

#' The key-value pairs in a file's name, such as `c(sub = "01", task = "rest")`
#' @noRd
bids_entities <- function(name) {
  pairs <- grep("^[a-z]+-", strsplit(name, "_", fixed = TRUE)[[1L]], value = TRUE)
  values <- stats::setNames(sub("^[a-z]+-", "", pairs), sub("-.*", "", pairs))
  replace(values, names(values) == "run", plain_index(values[names(values) == "run"]))
}

plain_index <- function(labels) sub("^0+([0-9]+)$", "\\1", labels)

#' The kind of recording that each name stands for, or `NA`
#' @noRd
bids_datatype <- function(names) {
  pattern <- paste0("^sub-[^_]+_(.*_)?(", paste(bids_datatypes, collapse = "|"), ")[.].*$")
  ifelse(grepl(pattern, names), sub(pattern, "\\2", names), NA)
}

#' A recording's folder and those above it, up to the data set's root
#' @noRd
bids_folders <- function(path) {
  above <- function(folder) Reduce(function(own, i) dirname(own), 1:3, folder, accumulate = TRUE)
  is_root <- function(folders) file.exists(file.path(folders, "dataset_description.json"))
  folders <- above(dirname(path))
  # A link that lies in no data set belongs to the one that it points into.
  targets <- above(normalizePath(dirname(path)))
  if (!any(is_root(folders)) && any(is_root(targets))) folders <- targets
  subject <- which(basename(folders[1:3]) == sub("_.*", "", basename(path)))
  root <- which(is_root(folders))
  folders[seq_len(min(c(subject + 1L, root, if (length(c(subject, root)) == 0L) 1L)))]
}

#' The files that apply to a recording: by BIDS's rule, those whose names have only its pairs
#' @param ending String: a pattern for the end of their names.
#' @param free Character vector: keys that may have any value.
#' @return List with the paths in each folder, the nearest folder first and the fullest name last.
#' @noRd
sidecar_files <- function(path, ending, free = character()) {
  own <- bids_entities(basename(path))
  lapply(bids_folders(path), function(folder) {
    files <- list.files(folder, paste0("^([a-z]+-[^_]+_)*", ending, "$"))
    pairs <- lapply(lapply(files, bids_entities), function(some) some[!names(some) %in% free])
    applies <- vapply(pairs, function(some) isTRUE(all(own[names(some)] == some)), NA)
    file.path(folder, files[applies][order(lengths(pairs[applies]))])
  })
}

#' The nearest table that applies to a recording, or `NULL`
#' @param suffix String, such as `"events"`.
#' @noRd
find_sidecar <- function(path, suffix) {
  files <- Find(length, sidecar_files(path, paste0(suffix, "[.]tsv")))
  pairs <- lapply(basename(as.character(files)), bids_entities)
  fullest <- files[lengths(pairs) == length(unique(unlist(lapply(pairs, names))))]
  if (!is.null(files) && length(fullest) != 1L) {
    abort("bids", "Each of ", enumerate(basename(files)), " applies to it. Keep one of them.")
  }
  fullest
}

#' What all the JSON files that apply to a recording say; the nearer overrules the farther
#' @noRd
sidecar_json <- function(path, suffix) {
  read_bids_json(as.character(unlist(rev(sidecar_files(path, paste0(suffix, "[.]json"))))))
}

#' Run code that reads a recording's tables, and add to its errors how to do without them
#' @noRd
reading_sidecars <- function(code) {
  tryCatch(code, msgranger_error = function(e) {
    e$message <- paste(e$message, "To read it without its tables, give `sidecars = FALSE`.")
    stop(e)
  })
}

#' Add to a recording's parts what its `events.tsv` and its JSON files say
#' @param sampling_rate Number or `NULL`: the user's.
#' @noRd
with_bids_timing <- function(parts, path, sampling_rate) {
  parts$sampling_rate <- parts$sampling_rate %||% sampling_rate
  parts$start <- parts$start %||% 0
  file <- find_sidecar(path, "events")
  table <- if (!is.null(file)) bids_event_table(file, sidecar_json(path, "events"))
  if (NROW(table) > 0L) parts <- with_bids_events(parts, table, file)
  stored <- dim(parts$data)[3L]
  parts <- with_recording_type(parts, sidecar_json(path, bids_datatype(basename(path))))
  described <- NROW(table) > 0L || stored == 1L
  if (dim(parts$data)[3L] > 1L && described) with_bids_trials(parts, table) else parts
}

#' Take the events from the table. The file's own marks still hold, and its labels become aliases.
#' @noRd
with_bids_events <- function(parts, table, path) {
  events <- bids_events(table, parts)
  late <- sum(table$onset * parts$sampling_rate > nrow(parts$data) * dim(parts$data)[3L])
  if (late > 0L) {
    warn(
      "bids", enumerate(basename(path)), " has ", count_of(late, "onset"), " after the end of the ",
      "recording. Onsets must be in seconds; if they are, the recording may be cut short."
    )
  }
  own <- parts$events
  if (!is.null(own)) {
    marks <- (is_join(own$label) & !is_alias(own)) | !is.na(own[[".span"]] %||% NA)
    own$.alias <- !marks
    repeated <- without_spaces(own$label) %in% without_spaces(events$label)
    own <- take_rows(own[names(own) %in% c(event_keys, reader_columns)], which(marks | !repeated))
  }
  parts$events <- bind_events(list(events, own))
  parts
}

#' Describe the trials of a recording that was stored in epochs
#' @noRd
with_bids_trials <- function(parts, table) {
  labels <- locking_labels(parts)
  details <- if (!is.null(labels)) locking_details(parts)
  # Their onsets may count the time of the recording from which they were cut.
  if (is.null(labels) && NROW(table) == dim(parts$data)[3L]) details <- table
  parts$condition <- labels %||% parts$condition
  parts$metadata <- bind_columns(details, parts$metadata)
  parts
}

#' Read `events.tsv`; its attribute `delimiter` is what parts the names in its column `channel`
#' @noRd
bids_event_table <- function(path, about) {
  times <- c("onset", "duration")
  table <- read_bids_table(path, "onset", "channel", about[!names(about) %in% times])
  for (column in intersect(times, names(table))) {
    values <- as_numbers(table[[column]])
    cells <- table[[column]]
    faulty <- which(!is.finite(values) & !is.na(cells) & !is_missing_cell(cells))
    if (length(faulty) > 0L) {
      abort(
        "bids", "Line ", attr(table, "lines")[faulty[1L]], " of ", enumerate(basename(path)),
        " has the ", column, " ", enumerate(strtrim(cells[faulty[1L]], 40L)), ". Write a number ",
        "of seconds, with a decimal point."
      )
    }
    unit <- named_time_unit(plain_names(paste(json_value(about[[column]], "Units"))))
    table[[column]] <- values * c(stats::na.omit(seconds_in[unit]), 1)[[1L]]
  }
  if (anyNA(table$onset)) {
    warn(
      "bids", "Left out ", count_of(sum(is.na(table$onset)), "event"), " of ",
      enumerate(basename(path)), " without an onset."
    )
  }
  delimiter <- as.character(json_value(about[["channel"]], "Delimiter"))
  structure(table[!is.na(table$onset), , drop = FALSE], delimiter = delimiter)
}

#' The channels that a cell names; a name may hold spaces
#' @param delimiter String, or `NA` for any of the usual ones.
#' @noRd
listed_channels <- function(text, delimiter, channels) {
  stated <- if (!is.na(delimiter)) strsplit(text, delimiter, fixed = TRUE)[[1L]]
  names <- if (text %in% channels) text else trimws(stated %||% strsplit(text, "[][,;|'\"]")[[1L]])
  words <- unlist(strsplit(names[is.na(match_loosely(names, channels))], " ", fixed = TRUE))
  channels[stats::na.omit(match_loosely(c(names, words), channels))]
}

#' Make events, labelled by `trial_type` or else by `value`; the value and both select them too
#' @noRd
bids_events <- function(table, parts) {
  column <- function(name) as_labels((table[[name]] %||% NA)[seq_len(nrow(table))])
  type <- column("trial_type")
  value <- column("value")
  # EEGLAB writes its boundaries as values.
  label <- ifelse(is.na(type) | (is_mark(value) & is.na(as_numbers(value))), value, type)
  label <- as.character(replace(label, is.na(label), "event"))
  place <- event_places(table$onset * parts$sampling_rate, parts)
  if (dim(parts$data)[3L] == 1L) place$time <- parts$start + table$onset
  span <- bad_spans(label, table[["duration"]], parts$sampling_rate)
  on <- vector("list", nrow(table))
  on[!is.na(span)] <- lapply(
    as.character(column("channel"))[!is.na(span)], listed_channels, attr(table, "delimiter"),
    parts$seen$source
  )
  details <- c(detail_columns(as.list(table)), list(.span = span, .on = on))
  alias <- function(names) {
    rows <- which(!is.na(value) & names != label & !names %in% label & !is_mark(label))
    new_events(place$trial[rows], place$time[rows], names[rows], list(.alias = rows > 0L))
  }
  events <- bind_events(list(
    new_events(place$trial, place$time, label, details), alias(value),
    alias(ifelse(is.na(type), NA, paste0(type, "/", value)))
  ))
  take_rows(events, which(!is.na(events$trial)))
}
