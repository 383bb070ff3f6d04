# A FIF file's projectors: patterns over channels, such as a blink's or the average reference, that
# are stored beside the data and are to be taken out of them.

#' Read channels, with or without the projectors
#' @param stored From `fif_epochs()` or `fif_raw()`.
#' @param apply Flag, or `NULL` to leave the data as they are and say what is pending.
#' @return List: `data`, the `gain` that brings them to the file's units, and `history` if the
#'   projectors changed them.
#' @noRd
fif_projected <- function(stored, index, file, channels, apply) {
  plain <- function() list(data = stored$read(index), gain = stored$gain[index])
  basis <- if (!isFALSE(apply)) projector_basis(file, channels, pending = is.null(apply))
  if (!any(basis[index, ] != 0)) {
    return(plain())
  }
  count <- count_of(ncol(basis), "projector")
  if (is.null(apply)) {
    inform(
      "projectors", "The file has ", count, " pending. As in MNE, a raw file is read without; ",
      "mne.Epochs() would apply them, and so does `projectors = TRUE`."
    )
    return(plain())
  }
  data <- calibrate(stored$read(index), NA, stored$gain[index])$data
  scores <- projector_scores(stored$read, stored$gain * basis, length(data) / length(index))
  changed <- FALSE
  for (i in which(rowSums(basis[index, , drop = FALSE] != 0) > 0)) {
    change <- as.vector(scores %*% basis[index[i], ])
    changed <- changed || !isTRUE(max(abs(change)) <= 1e-5 * max(abs(data[, i, ])))
    data[, i, ] <- data[, i, ] - change
  }
  if (changed) {
    inform(
      "projectors", "Applied the file's ", count, ", as MNE does. `projectors = FALSE` gives the ",
      "values as they are stored."
    )
  }
  list(data = data, gain = 1, history = if (changed) paste(count, "applied"))
}

#' How much of each pattern each of `n` samples holds; the channels are read a few at a time
#' @noRd
projector_scores <- function(read, basis, n) {
  involved <- which(rowSums(basis != 0) > 0)
  step <- max(min(max_values(), 2^24) %/% n, 1)
  scores <- 0
  for (group in split(involved, (seq_along(involved) - 1L) %/% step)) {
    values <- matrix(aperm(read(group), c(1L, 3L, 2L)), n)
    scores <- scores + values %*% basis[group, , drop = FALSE]
  }
  scores
}

#' Orthonormal columns that span the projectors over the good channels, or `NULL` for none
#' @param pending Flag: whether to take only those that have not been applied.
#' @noRd
projector_basis <- function(file, channels, pending) {
  tags <- file$tags
  ids <- unique(tags$id[fif_rows(file, "vectors", "projector")])
  if (length(ids) > 1000L) abort_projectors()
  vectors <- do.call(cbind, lapply(ids, function(id) {
    file$tags <- tags[tags$id == id, ]
    if (!pending || !any(fif_numbers(file, "active", "projector") != 0)) {
      projector_vectors(file, channels)
    }
  }))
  involved <- if (!is.null(vectors)) which(rowSums(vectors != 0) > 0)
  if (length(involved) == 0L) {
    return(NULL)
  }
  if (!all(is.finite(channels$gain[involved] * channels$range[involved]))) abort_projectors()
  vectors <- vectors[involved, colSums(vectors != 0) > 0, drop = FALSE]
  parts <- svd(sweep(vectors, 2L, sqrt(colSums(vectors^2)), "/"), nv = 0L)
  # MNE drops the directions in which the vectors nearly repeat each other.
  kept <- parts$d > 0.01 * parts$d[1L]
  basis <- matrix(0, nrow(channels), sum(kept))
  basis[involved, ] <- parts$u[, kept]
  basis
}

#' One projector's vectors, as a matrix with a row for each of the file's channels
#' @noRd
projector_vectors <- function(file, channels) {
  names <- fif_names(fif_texts(file, "vector_names", "projector"))
  bytes <- fif_contents(file, "vectors", "projector")[[1L]]
  type <- fif_type(file$tags$type[fif_rows(file, "vectors", "projector")[1L]])
  values <- decode_numbers(utils::head(bytes, -12L), type %||% abort_projectors(), "big")
  size <- decode_numbers(utils::tail(bytes, 12L), "i4", "big")[1:2]
  if (!isTRUE(all(prod(size) == length(values), length(names) %in% size, size > 0, size < 1e4)) ||
        !all(is.finite(values))) {
    abort_projectors()
  }
  values <- matrix(values, size[1L])
  if (size[1L] != length(names)) values <- t(values)
  rows <- pmax(match(channels$short, names, 0L), match(channels$name, names, 0L))
  rbind(0, values)[1L + rows * !channels$bad, , drop = FALSE]
}

abort_projectors <- function() {
  abort(
    "corrupt", "Its projectors, or the calibration of their channels, are damaged. Export it ",
    "again, or give `projectors = FALSE` to read the values as they are stored."
  )
}
