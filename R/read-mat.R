# MATLAB files, which may hold an EEGLAB set, a FieldTrip structure or plain arrays.

read_mat <- function(path, pick, sampling_rate = NULL, dims = NULL, variable = NULL,
                     time_unit = NULL) {
  file <- open_mat(path)
  found <- find_recording(file, variable)
  switch(mat_layout(found$node),
    eeglab = read_eeglab(found$node, pick, path),
    fieldtrip = read_fieldtrip(found$node, pick),
    read_variable(found, pick, sampling_rate, dims, time_unit)
  )
}

is_mat_hdf5 <- function(path) {
  file <- open_binary(path)
  identical(as.integer(read_bytes(file, 124, 4)), c(0L, 2L, 73L, 77L))
}

open_mat <- function(path, frame = parent.frame()) {
  if (is_mat_hdf5(path)) {
    return(open_mat_hdf5(path, frame))
  }
  file <- open_binary(path, frame)
  ending <- as.integer(read_bytes(file, 124, 4))
  little <- identical(ending, c(0L, 1L, 73L, 77L))
  if (!little && !identical(ending, c(1L, 0L, 77L, 73L))) {
    abort_corrupt("it is not a MATLAB file of version 5 to 7.3, as save -v7 writes")
  }
  open_mat_v5(file, if (little) "little" else "big", frame)
}
