# A list of recordings that stay on disk until one is asked for.

#' Describe a recording without reading it
#' @param files Character vector: the paths of its runs, named by run if they have labels.
#' @param participant Data frame with one row.
#' @param steps List: `arguments` of `read_epochs()`; `events` and `window`; and `preprocess`.
#' @noRd
new_recording <- function(name, files, participant, steps) {
  new_object(c(list(name = name, files = files, participant = participant), steps), "recording")
}

is_recording <- function(x) inherits(x, "msgranger_recording")

# lintr does not see a generic that is defined in another file.
#' @export
as_epochs.msgranger_recording <- function(x, sampling_rate = NULL, # nolint: object_name_linter.
                                          start = NULL, ...) {
  check_object(x, "recording", "read_bids()")
  epochs <- naming_recording(x$name, {
    runs <- lapply(x$files, function(path) do.call(read_epochs, c(list(path), x$arguments)))
    if (!is.null(x$window)) warn_eventless_runs(runs, x$events, x$files)
    epochs <- join_runs(runs)
    rm(runs)
    if (!is.null(x$window)) epochs <- cut_epochs(epochs, x$events, x$window)
    if (is.null(x$preprocess)) epochs else check_epochs(x$preprocess(epochs), "preprocess(x)")
  })
  if (nargs() > 1L) as_epochs(epochs, sampling_rate, start, ...) else epochs
}

#' Name the runs that will give no trial, unless none will, which `cut_epochs()` refuses
#' @noRd
warn_eventless_runs <- function(runs, labels, files) {
  found <- vapply(runs, has_events, NA, labels)
  if (any(found) && !all(found)) {
    warn(
      "events", "No trial comes from ", enumerate(basename(files[!found]), Inf), ", where no ",
      if (is.null(labels)) "event is marked" else paste("event is labelled", enumerate(labels)),
      ". Check its events, or leave it out with `run`."
    )
  }
}

#' Put a recording's name before the package's messages, warnings and errors
#' @noRd
naming_recording <- function(name, code) {
  named <- function(condition) {
    condition$message <- paste0(name, ": ", condition$message)
    condition
  }
  withCallingHandlers(
    code,
    msgranger_message = function(m) {
      message(named(m))
      invokeRestart("muffleMessage")
    },
    msgranger_warning = function(w) {
      warning(named(w))
      invokeRestart("muffleWarning")
    },
    msgranger_error = function(e) stop(named(e))
  )
}

#' The rows of `participants.tsv` for a named list, or `NULL` if it has no unread recording
#' @noRd
participants_of <- function(recordings) {
  recordings <- unclass(recordings)
  if (!any(vapply(recordings, is_recording, NA))) {
    return(NULL)
  }
  table <- bind_rows(Map(function(x, name) {
    if (is_recording(x)) x$participant else data.frame(participant_id = name)
  }, recordings, names(recordings)))
  same <- identical(table$participant_id, names(recordings))
  bind_columns(if (!same) list(recording = names(recordings)), table)
}

#' @export
`[[.msgranger_recordings` <- function(x, i, ...) {
  if (length(i) != 1L || !isTRUE(i %in% if (is.character(i)) names(x) else seq_along(x))) {
    abort_argument("i", paste("the position or name of one of", enumerate(names(x))), i)
  }
  recording <- .subset2(x, i)
  if (is_recording(recording)) as_epochs(recording) else recording
}

#' @export
`$.msgranger_recordings` <- function(x, name) {
  if (name == "participants") participants_of(x) else if (name %in% names(x)) x[[name]]
}

#' @export
`[.msgranger_recordings` <- function(x, i) {
  kept <- unclass(x)[i]
  if (any(vapply(kept, is.null, NA))) {
    abort_argument("i", paste("positions or names among", enumerate(names(x))), i)
  }
  structure(kept, class = class(x))
}

#' @export
print.msgranger_recordings <- function(x, ...) {
  cat_wrapped(count_of(length(x), "recording"), ", each read when it is used")
  runs <- vapply(unclass(x), function(one) if (is_recording(one)) length(one$files) else NA, 0)
  table <- bind_columns(participants_of(x), list(runs = unname(runs)))
  if (length(x) > 0L) print(utils::head(table, 30L), row.names = FALSE)
  if (length(x) > 30L) cat("... and", length(x) - 30L, "more; $participants has them all\n")
  invisible(x)
}

# Without this, an editor that shows the workspace would read every recording.
#' @importFrom utils str
#' @export
str.msgranger_recordings <- function(object, ...) {
  cat_wrapped("List of ", count_of(length(object), "recording"), ": ", enumerate(names(object)))
}
