# R's own formats. R can only load them whole, so channels are picked afterwards.

read_rds <- function(path, pick, sampling_rate = NULL, dims = NULL, time_unit = NULL,
                     columns = NULL, keep_bad = FALSE) {
  object <- load_or_abort(readRDS(path))
  object_parts(object, pick, sampling_rate, dims, time_unit, columns, keep_bad)
}

read_rda <- function(path, pick, sampling_rate = NULL, dims = NULL, variable = NULL,
                     time_unit = NULL, columns = NULL, keep_bad = FALSE) {
  store <- new.env(parent = emptyenv())
  names <- load_or_abort(load(path, store))
  objects <- mget(names, store)
  likely <- vapply(objects, function(x) is.list(x) || (is.numeric(x) && is.array(x)), NA)
  if (!any(likely)) likely <- vapply(objects, is.complex, NA) # so that the refusal names the cause
  object <- objects[[choose_variable(variable, names, likely)]]
  object_parts(object, pick, sampling_rate, dims, time_unit, columns, keep_bad)
}

load_or_abort <- function(code) {
  tryCatch(suppressWarnings(code), error = function(condition) {
    abort_corrupt("R cannot load it (", conditionMessage(condition), ")")
  })
}

object_parts <- function(object, pick, sampling_rate, dims, time_unit, columns, keep_bad) {
  if (is.complex(object)) abort_complex("Its array")
  if (is.numeric(object) && is.array(object) && !stats::is.ts(object) && !names_its_dims(object)) {
    dims <- stored_dims(dim(object), dims, sampling_rate)
  }
  settings <- Filter(Negate(is.null), list(dims = dims, time_unit = time_unit, columns = columns))
  marked <- inherits(object, c("data.frame", "eeg_data", "eeg_epochs", "eeg_lst"))
  if (marked) settings$keep_bad <- keep_bad
  x <- do.call(function(...) as_epochs(object, sampling_rate, ...), settings)
  index <- pick(channel_names(x))
  parts <- epochs_parts(keep_channels(x, index))
  parts$triggers <- which(channel_names(x)[index] %in% x$triggers)
  dimnames(parts$data)[[2L]] <- names(index)
  parts$settled <- TRUE
  parts
}
