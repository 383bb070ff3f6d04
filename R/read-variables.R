# Files of named variables, such as MATLAB's and NumPy's: finding the recording among them, and
# reading a plain array with what lies beside it. Values are the nodes of read-nodes.R.

#' Find the recording, which may lie inside structures
#' @param file A node of kind "struct".
#' @param variable String or `NULL`: a name, or a path such as `"s.lfp"`.
#' @return List: the `node`, its `path`, and the structures that hold it, nearest first, as
#'   `holders`.
#' @noRd
find_recording <- function(file, variable) {
  found <- list(node = file, path = "", holders = list())
  if (!is.null(variable)) found <- find_variable(found, check_string(variable))
  if (is_wrapper(found)) found <- likeliest_recording(found)
  refuse_complex_node(found$node, paste("The variable", enumerate(found$path)))
  if (!found$node$kind %in% c("numeric", "struct") && length(cell_trials(found$node)) == 0L) {
    abort(
      "variable", "`variable` must name an array of real numbers, a cell array of such matrices, ",
      "or a structure."
    )
  }
  found
}

# EEGLAB saves its fields either in one structure or as variables of their own.
is_wrapper <- function(found) found$node$kind == "struct" && mat_layout(found$node) == "plain"

#' The variables one level further in; a field of several structures is like a cell array
#' @noRd
inner_variables <- function(level) {
  opens <- function(found) is_wrapper(found) || !nzchar(found$path)
  do.call(c, lapply(Filter(opens, level), function(outer) {
    lapply(outer$node$fields, function(name) {
      nodes <- unname(outer$node$field(name))
      node <- list(kind = "cell", size = length(nodes), items = function() nodes)
      list(
        node = if (length(nodes) == 1L) nodes[[1L]] else node, name = name,
        path = paste0(outer$path, if (nzchar(outer$path)) ".", name),
        holders = c(if (length(nodes) == 1L) list(outer$node), outer$holders)
      )
    })
  }))
}

deepest_nesting <- 8L

find_variable <- function(top, variable) {
  level <- list(top)
  seen <- character()
  for (depth in seq_len(deepest_nesting)) {
    level <- utils::head(inner_variables(level), 1e4)
    paths <- vapply(level, `[[`, "", "path")
    hit <- paths == chartr("$/", "..", variable) | vapply(level, `[[`, "", "name") == variable
    if (any(hit)) {
      return(level[[choose_variable(NULL, paths, hit)]])
    }
    seen <- c(seen, paths)
  }
  abort_argument("variable", paste("one of", enumerate(seen, 30L)), variable)
}

#' The one recording that is nested least deeply
#' @noRd
likeliest_recording <- function(top) {
  level <- list(top)
  seen <- list()
  for (depth in seq_len(deepest_nesting)) {
    level <- utils::head(inner_variables(level), 1e4)
    seen <- c(seen, level)
    likely <- likely_recordings(lapply(level, `[[`, "node"))
    if (any(likely)) {
      return(level[[choose_variable(NULL, vapply(level, `[[`, "", "path"), likely)]])
    }
  }
  # A complex array is chosen only for want of anything else, so that the refusal can name it.
  seen <- Filter(Negate(is_wrapper), seen)
  complex <- vapply(seen, function(found) found$node$kind == "complex" && is_matrix(found$node), NA)
  seen[[choose_variable(NULL, vapply(seen, `[[`, "", "path"), complex)]]
}

likely_recordings <- function(nodes) {
  known <- vapply(nodes, mat_layout, "") != "plain"
  if (any(known)) {
    return(known)
  }
  values <- function(node) (node$kind == "numeric" && is_matrix(node)) * prod(node$size)
  arrays <- vapply(nodes, values, 0)
  cells <- vapply(nodes, function(node) sum(vapply(cell_trials(node), values, 0)), 0)
  arrays > 0 | cells > max(arrays, 0)
}

is_matrix <- function(node) sum(node$size > 1) > 1L

#' The items of a cell array, if all are matrices of real numbers
#' @noRd
cell_trials <- function(node) {
  items <- mat_items(node)
  is_trial <- function(item) item$kind == "numeric" && length(item$size) == 2L
  if (all(vapply(items, is_trial, NA))) items
}

#' Read a plain array or a cell array of trials, with the rate, times and names that lie beside it
#' @param found From `find_recording()`.
#' @noRd
read_variable <- function(found, pick, sampling_rate, dims, time_unit) {
  beside <- function(...) variable_beside(found$holders, c(...))
  rate <- mat_values(beside("fs", "srate", "sfreq", "fsample", "sampling_rate", "samplingrate"))
  parts <- list(sampling_rate = if (length(rate) == 1L) stated_rate(rate))
  sampling_rate <- parts$sampling_rate %||% sampling_rate
  names <- mat_strings(beside("channels", "channel_names", "ch_names", "labels", "label"))
  trials <- cell_trials(found$node)
  size <- (trials[[1L]] %||% found$node)$size
  time <- mat_values(beside("time", "times"))
  timed <- length(time) > 1L && length(time) %in% size && all(is.finite(time))
  if (timed) {
    grid <- time_grid(time, rep(1L, length(time)), sampling_rate, time_unit)
    if (any(grid$sample != seq_along(time))) abort("time", "Its times do not rise evenly.")
    parts <- grid[c("sampling_rate", "start")]
  }
  sampling_rate <- parts$sampling_rate %||% sampling_rate
  if (!is.null(trials)) dims <- cell_dims(trials, dims, sampling_rate)
  dims <- stored_dims(size, dims, sampling_rate)
  if (timed && size[dims == "time"] != length(time)) {
    abort("dims", "It has ", length(time), " times, which the time in `dims` does not match.")
  }
  data <- if (is.null(trials)) {
    plain_array(found$node, pick, dims, names)
  } else {
    read_cell_trials(trials, pick, dims, names)
  }
  c(parts, list(data = data))
}

variable_beside <- function(holders, names) {
  for (holder in holders) {
    name <- holder$fields[tolower(holder$fields) %in% names]
    if (length(name) > 0L) {
      return(mat_field(holder, name[1L]))
    }
  }
  NULL
}

#' The order of one trial's two dimensions; time is the one that varies, or else the longer
#' @noRd
cell_dims <- function(trials, dims, sampling_rate) {
  if (!is.null(dims) || is.null(sampling_rate)) {
    return(if (is.character(dims)) dims[standard_dims(dims) != "trial"] else dims)
  }
  sizes <- vapply(trials, function(trial) as.numeric(trial$size), numeric(2L))
  varies <- rowSums(sizes != sizes[, 1L]) > 0
  by_row <- if (any(varies)) varies[1L] else sizes[1L, 1L] >= sizes[2L, 1L]
  dims <- if (by_row) c("time", "channel") else c("channel", "time")
  warn(
    "dims", "The ", count_of(length(trials), "array"), " of ", paste(sizes[, 1L], collapse = " x "),
    " were read as trials of ", paste(dims, collapse = " x "), ". To confirm or change that, give ",
    "`dims`, such as c(", enumerate(dims), ")."
  )
  dims
}

read_cell_trials <- function(trials, pick, dims, names) {
  extent <- function(dim) vapply(trials, function(trial) prod(trial$size[dims == dim]), 0)
  n <- extent("channel")
  if (!"channel" %in% dims || any(n != n[1L])) {
    abort(
      "dims", "Read as ", paste(dims, collapse = " x "), ", its trials do not all have the same ",
      "channels. Check `dims`, or name another `variable`."
    )
  }
  check_channel_count(n[1L])
  index <- pick(if (length(names) == n[1L]) names else character(n[1L]))
  check_allocation(c(sum(extent("time")), length(index)))
  stack_trials(lapply(trials, read_channels, dims, index))
}
