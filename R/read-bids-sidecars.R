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
  folders <- Reduce(function(folder, i) dirname(folder), 1:3, dirname(path), accumulate = TRUE)
  subject <- which(basename(folders[1:3]) == sub("_.*", "", basename(path)))
  root <- which(file.exists(file.path(folders, "dataset_description.json")))
  folders[seq_len(min(c(subject + 1L, root, if (length(c(subject, root)) == 0L) 1L)))]
}

#' The table that applies to a recording, or `NULL`
#'
#' By BIDS's rule of inheritance, it is the nearest whose name has only pairs of the recording's.
#' @param suffix String, such as `"events"`.
#' @noRd
find_sidecar <- function(path, suffix) {
  own <- bids_entities(basename(path))
  for (folder in bids_folders(path)) {
    files <- list.files(folder, paste0("^([a-z]+-[^_]+_)*", suffix, "[.]tsv$"))
    pairs <- lapply(files, bids_entities)
    applies <- vapply(pairs, function(some) isTRUE(all(own[names(some)] == some)), NA)
    keys <- unique(unlist(lapply(pairs[applies], names)))
    fullest <- files[applies & lengths(pairs) == length(keys)]
    if (length(fullest) == 1L) {
      return(file.path(folder, fullest))
    }
    if (any(applies)) {
      abort("bids", "Each of ", enumerate(files[applies]), " applies to it. Keep one of them.")
    }
  }
  NULL
}

#' Add to a recording's parts what its `channels.tsv` and `events.tsv` say
#' @param sampling_rate Number or `NULL`: the user's.
#' @noRd
with_sidecars <- function(parts, path, sampling_rate) {
  if (is.na(bids_datatype(basename(path)))) {
    return(parts)
  }
  parts$sampling_rate <- parts$sampling_rate %||% sampling_rate
  parts$start <- parts$start %||% 0
  add <- function(parts, suffix, action) {
    table <- find_sidecar(path, suffix)
    if (is.null(table)) parts else action(parts, table)
  }
  tryCatch(
    add(add(parts, "channels", with_bids_channels), "events", with_bids_events),
    msgranger_error = function(e) {
      e$message <- paste(e$message, "To read it without its tables, give `sidecars = FALSE`.")
      stop(e)
    }
  )
}

with_bids_channels <- function(parts, path) {
  table <- read_bids_table(path, "name", c("name", "type", "status"))
  source <- parts$seen$source
  row <- match(source, table$name)
  plain <- function(names) tolower(without_spaces(names))
  row[is.na(row)] <- match(plain(source[is.na(row)]), plain(table$name))
  status <- tolower(table[["status"]])
  bad <- which(status == "bad")
  unknown <- setdiff(status, c("good", "bad", NA))
  if (length(unknown) > 0L) {
    abort(
      "bids", enumerate(basename(path)), " has the status ", enumerate(unknown), ". Write ",
      "\"good\", \"bad\" or \"n/a\"."
    )
  }
  if (!all(bad %in% row)) {
    warn(
      "bids", enumerate(basename(path)), " marks ", enumerate(table$name[setdiff(bad, row)], Inf),
      " as bad, but the recording has no such channel. Check the names."
    )
  }
  parts$bad_names <- c(parts$bad_names, source[row %in% bad])
  triggers <- which(row[parts$seen$index] %in% which(toupper(table[["type"]]) == "TRIG"))
  if (length(triggers) > 0L) {
    known <- parts$triggers %||% which(is_trigger_name(colnames(parts$data)))
    parts$triggers <- union(known, triggers)
  }
  parts
}

#' Take the events from the table. The file's own marks still hold, and its labels become aliases.
#' @noRd
with_bids_events <- function(parts, path) {
  table <- bids_event_table(path)
  if (nrow(table) == 0L) {
    return(parts)
  }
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
  if (dim(parts$data)[3L] > 1L) parts <- with_bids_trials(parts, table)
  parts
}

#' Describe the trials of a recording that was stored in epochs
#' @noRd
with_bids_trials <- function(parts, table) {
  labels <- locking_labels(parts)
  details <- if (!is.null(labels)) locking_details(parts)
  # Their onsets may count the time of the recording from which they were cut.
  if (is.null(labels) && nrow(table) == dim(parts$data)[3L]) details <- table
  parts$condition <- labels %||% parts$condition
  parts$metadata <- bind_columns(details, parts$metadata)
  parts
}

bids_event_table <- function(path) {
  table <- read_bids_table(path, "onset", "channel")
  for (column in intersect(c("onset", "duration"), names(table))) {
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
    table[[column]] <- values
  }
  if (anyNA(table$onset)) {
    warn(
      "bids", "Left out ", count_of(sum(is.na(table$onset)), "event"), " of ",
      enumerate(basename(path)), " without an onset."
    )
  }
  table[!is.na(table$onset), , drop = FALSE]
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
  on[!is.na(span)] <- lapply(column("channel")[!is.na(span)], function(text) {
    intersect(c(text, strsplit(text, "[][,; |'\"]+")[[1L]]), parts$seen$source)
  })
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
