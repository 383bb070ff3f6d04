# What the readers of HDF5 files share: NWB, and MATLAB's version 7.3.

#' Run a reader in a copy of the R process, where the system can make one
#'
#' The HDF5 library trusts the sizes inside a file, and about one damaged file in a hundred crashes
#' it. That then ends only the copy. Its messages, warnings and error are signalled here.
#' @param read Function without arguments.
#' @noRd
read_apart <- function(read) {
  job <- if (.Platform$OS.type == "unix" && requireNamespace("hdf5r", quietly = TRUE)) {
    # Some editors forbid forking.
    tryCatch(
      parallel::mcparallel(recorded_outcome(read), mc.set.seed = FALSE, silent = TRUE),
      error = function(e) NULL
    )
  }
  if (is.null(job)) {
    return(read())
  }
  collect <- function() suppressWarnings(parallel::mccollect(job))[[1L]]
  on.exit({
    tools::pskill(job$pid, tools::SIGKILL)
    collect()
  })
  outcome <- collect()
  on.exit()
  if (!is.list(outcome)) abort_corrupt("the HDF5 library crashed on it, or ran out of memory")
  for (condition in outcome$conditions) {
    if (inherits(condition, "warning")) warning(condition) else message(condition)
  }
  if (inherits(outcome$value, "error")) stop(outcome$value)
  outcome$value
}

#' A function's `value` or error, and the other `conditions` that it signalled
#' @noRd
recorded_outcome <- function(read) {
  crash_quietly()
  conditions <- list()
  keep <- function(condition) {
    conditions[[length(conditions) + 1L]] <<- condition
    invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  value <- tryCatch(withCallingHandlers(read(), warning = keep, message = keep), error = identity)
  list(value = value, conditions = conditions)
}

#' Make `own(handle)`, which gives an hdf5r handle back, and closes it when `frame` ends
#'
#' hdf5r's `close_all()` would also close the handles that the user has to the same file.
#' @noRd
hdf5_owner <- function(frame) {
  handles <- list()
  on_leaving(frame, function() {
    for (handle in rev(handles)) handle$close()
    gc() # hdf5r leaves handles of its own to the collector, and they keep the file open
  })
  function(handle) {
    force(handle)
    handles[[length(handles) + 1L]] <<- handle
    handle
  }
}

#' Run calls to the HDF5 library, whose errors are pages long
#' @noRd
hdf5_call <- function(code) {
  tryCatch(code, error = function(condition) {
    if (inherits(condition, "msgranger_error")) stop(condition)
    abort_corrupt("the HDF5 library cannot read it")
  })
}

hdf5_attribute <- function(object, name) {
  if (object$attr_exists(name)) hdf5r::h5attr(object, name)
}

#' Refuse a file that does not start as HDF5 does, or that is shorter than it says
#' @noRd
check_hdf5_length <- function(file) {
  signature <- as.raw(c(137, 72, 68, 70, 13, 10, 26, 10))
  # Other data may come first, in a block of 512 bytes or a doubling of that.
  starts <- c(0, 2^(9:20))
  start <- Find(
    function(at) identical(read_bytes(file, at, 8), signature), starts[starts + 8 <= file$size]
  )
  if (is.null(start)) abort_corrupt("it does not start as an HDF5 file does")
  head <- as.integer(read_bytes(file, start + 8, 8))
  old <- head[1L] < 2L
  if (head[if (old) 6L else 2L] == 8L) {
    end_at <- if (old) 40 + 4 * head[1L] else 28
    check_extent(file, read_numbers(file, start + end_at, 1, "u8"))
  }
}

#' What a data set holds: "number", "text", "choice", or `NA` for anything else
#' @noRd
hdf5_kind <- function(dataset) {
  kinds <- c(H5T_INTEGER = "number", H5T_FLOAT = "number", H5T_STRING = "text", H5T_ENUM = "choice")
  type <- dataset$get_type()
  on.exit(type$close())
  unname(kinds[as.character(type$get_class())])
}

#' The dimensions of a data set of numbers, or `NULL` for any other object
#' @noRd
hdf5_numbers_size <- function(object) {
  if (inherits(object, "H5D")) {
    hdf5_call(if (hdf5_kind(object) %in% "number") as.numeric(object$dims))
  }
}

#' Read a block of numbers
#' @param first,count Numbers: where it starts in each dimension, and its size.
#' @noRd
hdf5_numbers <- function(dataset, first, count) {
  check_allocation(count)
  # With the block's own shape in memory, the library copies whole runs and not single values.
  spaces <- hdf5_call(list(dataset$get_space(), hdf5r::H5S$new(dims = count, maxdims = count)))
  on.exit(for (space in spaces) space$close())
  read <- function() {
    spaces[[1L]]$select_hyperslab(first, rep(1, length(count)), block = count)
    as.numeric(dataset$read_low_level(spaces[[1L]], spaces[[2L]]))
  }
  tryCatch(read(), error = function(e) {
    if (grepl("filter.*not registered|plugin", conditionMessage(e))) {
      abort(
        "unsupported", "Its data are compressed by a filter that this HDF5 library lacks. Save it ",
        "again with gzip or without compression."
      )
    }
    abort_corrupt("the HDF5 library cannot read its values")
  })
}
