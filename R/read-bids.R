#' Read the subjects of a BIDS folder
#'
#' Finds the EEG, intracranial EEG or MEG recordings of one task in a folder that follows the Brain
#' Imaging Data Structure, ready for [msgranger_study()]. A recording is read only when it is used,
#' so a study holds one subject's recording at a time.
#'
#' Each file is read by [read_epochs()], with the events of its `events.tsv` and the bad channels of
#' its `channels.tsv`. A subject's runs are joined, and no trial reaches from one into the next. A
#' channel that is bad in one run counts as bad in all. The columns of `events.tsv`, and the `run`,
#' become the trials' `metadata`. A column with `Levels` in its JSON file is a factor. A run that
#' has none of the `events` gets a warning.
#'
#' A folder of derivatives may hold MNE's `_epo.fif` or `_raw.fif` files, which need no tables.
#'
#' Sessions stay apart. If a subject has several, each is a recording with a name such as
#' `"sub-01_ses-pre"`.
#'
#' @param root String: the folder that holds the subjects' folders.
#' @param subject,session,run Labels to keep, such as `c("01", "02")` or `"sub-01"`, or numbers. By
#'   default all are kept.
#' @param task String. It is needed if the folder has several tasks.
#' @param ... Arguments of [read_epochs()], by name, such as `channels` or `keep_bad`.
#' @param events,window The labels of the events at which to cut trials, and the trials' first and
#'   last time in seconds, as in [cut_epochs()]. Without `window` the recordings are not cut.
#' @param preprocess Function, or `NULL`. It is given each recording's epochs, after any cutting,
#'   and returns the epochs to analyse.
#' @param datatype String: `"eeg"`, `"ieeg"` or `"meg"`. It is needed if the folder has several.
#' @param entities Named character vector: other parts of the files' names to choose by, such as
#'   `c(acq = "clinical")`. `NA` chooses the files that lack a part.
#' @return A named list of class `msgranger_recordings`. `x[[i]]` and `lapply()` read recordings as
#'   [epochs], and `x[i]` chooses some without reading them. In a `for` loop, read each with
#'   [as_epochs()].
#'
#'   `x$participants` is a data frame with a row for each recording, from `participants.tsv` and the
#'   subjects' `sessions.tsv`. A study keeps it, for the formula of [group_test()].
#' @seealso `vignette("bids")` goes from a folder to a group's figure.
#' @examples
#' root <- simulate_bids(tempfile(), n_subjects = 2)
#' recordings <- read_bids(root, events = "tone", window = c(-0.2, 0.8))
#' recordings
#' recordings[["sub-01"]]
#' unlink(root, recursive = TRUE)
#' @export
read_bids <- function(root, subject = NULL, task = NULL, ..., session = NULL, run = NULL,
                      events = NULL, window = NULL, preprocess = NULL, datatype = NULL,
                      entities = NULL) {
  steps <- bids_steps(list(...), events, window, preprocess)
  root <- path.expand(check_string(root))
  files <- bids_files(root)
  if (!is.null(entities) && (!is.atomic(entities) || is.null(names(entities)))) {
    abort_argument("entities", "a named vector such as c(acq = \"clinical\")", entities)
  }
  choices <- list(sub = subject, datatype = datatype, task = task, ses = session, run = run)
  choices <- c(Filter(Negate(is.null), choices), as.list(entities))
  for (i in seq_along(choices)) files <- choose_files(files, names(choices)[i], choices[[i]])
  check_one_kind(files)
  absent <- setdiff(bids_labels(choices[["sub"]], "sub", files$sub), files$sub)
  if (length(absent) > 0L) warn("bids", "Subject ", enumerate(absent), " has no such recording.")
  sessions <- anyDuplicated(unique(files[c("sub", "ses")])$sub) > 0L
  endings <- ifelse(sessions & !is.na(files$ses), paste0("_ses-", files$ses), "")
  names <- paste0("sub-", files$sub, endings)
  groups <- split(files, in_order(names))
  participants <- bids_participants(root, files[!duplicated(names), ], sessions)
  recordings <- Map(function(own, name, i) {
    paths <- if (anyNA(own$run) && nrow(own) == 1L) own$path else stats::setNames(own$path, own$run)
    new_recording(name, paths, take_rows(participants, i), steps)
  }, groups, names(groups), seq_along(groups))
  structure(recordings, class = c("msgranger_recordings", "list"))
}

bids_steps <- function(arguments, events, window, preprocess) {
  known <- setdiff(names(formals(read_epochs)), c("path", "..."))
  known <- c(known, "triggers", "types", "positions")
  unknown <- setdiff(names(arguments) %||% character(length(arguments)), known)
  if (length(unknown) > 0L) {
    abort(
      "argument", "Unknown argument: ", enumerate(unknown), ". Give these of `read_epochs()`, by ",
      "name: ", enumerate(known, 30L), "."
    )
  }
  if (!is.null(window)) check_number(window, size = 2L)
  if (!is.null(events) && is.null(window)) {
    abort("argument", "`events` needs `window`, in seconds, as in window = c(-0.2, 0.8).")
  }
  if (!is.null(events) && !is.atomic(events)) abort_argument("events", "labels", events)
  if (!is.null(preprocess) && !is.function(preprocess)) {
    abort_argument("preprocess", "a function", preprocess)
  }
  events <- if (!is.null(events)) as_labels(events)
  list(arguments = arguments, events = events, window = window, preprocess = preprocess)
}

#' List the recordings: a data frame of each one's `path`, `datatype` and the pairs in its name
#' @noRd
bids_files <- function(root) {
  if (!dir.exists(root)) abort("file", "There is no folder ", enumerate(root), ".")
  inside <- function(folders, pattern) list.files(folders, pattern, full.names = TRUE)
  subjects <- inside(full_path(root), "^sub-")
  kinds <- paste0("^(", paste(bids_datatypes, collapse = "|"), ")$")
  paths <- inside(inside(c(subjects, inside(subjects, "^ses-")), kinds), "^sub-")
  names <- basename(paths)
  derived <- grepl("_(epo|raw)[.]fif([.]gz)?$", names)
  # Neuromag's corrections are named as recordings are.
  aside <- grepl("[.]json$|_acq-(crosstalk|calibration)_meg[.]", names)
  paths <- paths[(derived | !is.na(bids_datatype(names))) & !aside]
  readable <- grepl("[.](vhdr|edf|bdf|set|fif|nwb|xdf)([.]gz)?$", paths, ignore.case = TRUE)
  if (!any(readable)) {
    abort(
      "bids", enumerate(root), " has no recording such as sub-01/eeg/sub-01_task-rest_eeg.edf. ",
      if (length(paths) == 0L) "Give the folder that holds the subjects' folders.",
      if (length(paths) > 0L) paste0("Convert ", enumerate(basename(paths), 1L), " to EDF.")
    )
  }
  unread <- setdiff(sub("[.][^/]*$", "", paths), sub("[.][^/]*$", "", paths[readable]))
  if (length(unread) > 0L) {
    warn("bids", "No header or no known format was found for ", enumerate(basename(unread)), ".")
  }
  # A FIF file's first part leads to the others.
  paths <- paths[readable & !grepl("_split-(?!0*1_)", basename(paths), perl = TRUE)]
  files <- bind_rows(lapply(paths, function(path) {
    pairs <- c(bids_entities(basename(path)), ses = NA, run = NA, task = NA)
    kind <- list(datatype = basename(dirname(path)), suffix = gsub(".*_|[.].*", "", basename(path)))
    bind_columns(list(path = path), kind, pairs)
  }))
  keys <- lapply(files[c("sub", "ses", "run")], function(key) list(as_numbers(key), key))
  files[do.call(order, c(unlist(unname(keys), FALSE), method = "radix")), names(files) != "split"]
}

bids_arguments <- c(
  sub = "subject", ses = "session", run = "run", task = "task", datatype = "datatype"
)

#' The labels that a user means; the number 1 stands for "01"
#' @noRd
bids_labels <- function(wanted, key, available) {
  labels <- sub(paste0("^", key, "-"), "", as_labels(wanted))
  twins <- available[match(plain_index(labels), plain_index(available))]
  ifelse(labels %in% available | is.na(twins), labels, twins)
}

choose_files <- function(files, key, wanted) {
  argument <- if (key %in% names(bids_arguments)) bids_arguments[[key]] else "entities"
  if (!is.atomic(wanted) || length(wanted) == 0L) abort_argument(argument, "labels", wanted)
  available <- files[[key]] %||% rep(NA_character_, nrow(files))
  wanted <- bids_labels(wanted, key, available)
  if (!all(wanted %in% available)) {
    known <- unique(available[!is.na(available)])
    abort(
      "bids", "`", argument, "` asks for ", enumerate(setdiff(wanted, available)), ", but the ",
      "recordings have ", if (length(known) > 0L) enumerate(known, 50L) else paste("no", key), "."
    )
  }
  files[available %in% wanted, ]
}

#' Refuse recordings that differ in more than subject, session and run
#' @noRd
check_one_kind <- function(files) {
  for (key in setdiff(names(files), c("path", "sub", "ses", "run"))) {
    # Subjects may have been recorded with different equipment.
    within <- if (key %in% c("datatype", "task")) 0L else paste(files$sub, files$ses)
    kinds <- Find(function(kinds) length(kinds) > 1L, lapply(split(files[[key]], within), unique))
    if (!is.null(kinds)) {
      example <- paste0("`entities`, as in entities = c(", key, " = ", enumerate(kinds[1L]), ")")
      abort(
        "bids", "The recordings differ in their ", key, ": ", enumerate(kinds, 30L), ". Choose ",
        "one with ", if (key %in% names(bids_arguments)) paste0("`", key, "`") else example, "."
      )
    }
  }
  same <- Find(function(rows) length(rows) > 1L, group_rows(files[c("sub", "ses", "run")]))
  if (!is.null(same)) {
    abort(
      "bids", enumerate(basename(files$path[same])), " stand for the same recording. Move all but ",
      "one out of the folder."
    )
  }
}

#' What the tables say of the subject, and perhaps the session, of each of some files
#' @noRd
bids_participants <- function(root, files, sessions) {
  ids <- paste0("sub-", files$sub)
  subjects <- bids_rows(file.path(root, "participants.tsv"), "participant_id", "sub", files$sub)
  own <- lapply(seq_along(ids), function(i) {
    path <- file.path(root, ids[i], paste0(ids[i], "_sessions.tsv"))
    about <- c(file.path(root, "sessions.json"), sub("tsv$", "json", path))
    row <- if (!is.na(files$ses[i])) bids_rows(path, "session_id", "ses", files$ses[i], about)
    bind_columns(list(participant_id = ids[i]), if (sessions) list(session = files$ses[i]), row)
  })
  own <- bind_rows(own)
  # What a session's table says, such as the age, is nearer to the recording.
  bind_columns(own[names(own) %in% c("participant_id", "session")], own, subjects)
}

#' The rows of a table for some labels, without its `column` of labels; `NULL` if there is no table
#' @param about Character vector: the JSON files that may describe it, the nearest last.
#' @noRd
bids_rows <- function(path, column, key, labels, about = sub("tsv$", "json", path)) {
  if (!basename(path) %in% list.files(dirname(path))) {
    return(NULL)
  }
  table <- read_bids_table(path, column, column, read_bids_json(about[file.exists(about)]))
  # A spreadsheet turns a bare 01 into 1.
  ids <- bids_labels(table[[column]], key, labels)
  twice <- intersect(ids[duplicated(ids) & !duplicated(table)], labels)
  if (length(twice) > 0L) {
    abort(
      "bids", enumerate(basename(path)), " has several rows for ",
      enumerate(paste0(key, "-", twice)), ". Keep one row for each."
    )
  }
  if (!all(labels %in% ids)) {
    absent <- paste0(key, "-", setdiff(labels, ids))
    warn("bids", enumerate(basename(path)), " has no row for ", enumerate(absent), ".")
  }
  take_rows(table[names(table) != column], match(labels, ids))
}
