#' Split signals into the bands that the multiscale model uses
#'
#' What do the model's bands look like in your data? This function splits each signal into `scales`
#' bands, each an octave wide, and a *smooth* that holds all lower frequencies. The parts add up to
#' the signal. [fit_msbss()] does this itself, so you need the function only to look at them.
#'
#' At sampling rate \eqn{f_s}, scale \eqn{j} covers about \eqn{f_s / 2^{j+1}} to \eqn{f_s / 2^j} Hz.
#' At 512 Hz, for example, scale 1 is 128-256 Hz and scale 3 is 32-64 Hz. The filters overlap
#' broadly, so these edges are soft.
#'
#' The method is the causal a trous Haar wavelet transform. Unlike a Morlet transform, it never uses
#' a later sample, so it cannot move an effect back in time. The first sample of a trial stands in
#' for those before it, which distorts the first \eqn{2^j - 1} values of scale \eqn{j}. The fits
#' never use those values.
#'
#' @param x Epochs, or a numeric vector.
#' @param scales Whole number of scales.
#' @return For a vector, a matrix with a column for each scale and one for the smooth. For epochs,
#'   an object of class `msgranger_atrous`: `as.array()` gives time x channel x trial x band, and
#'   `as.data.frame()` gives `time`, `channel`, `trial`, `band` and `value`.
#' @param row.names,optional,... Not used.
#' @examples
#' parts <- atrous(sin(1:64 / 3), scales = 2)
#' all.equal(rowSums(parts), sin(1:64 / 3))
#'
#' atrous(simulate_example(n_trials = 2), scales = 4)
#' @export
atrous <- function(x, scales) {
  is_vector <- is.numeric(x) && is.null(dim(x))
  if (!is_vector) check_object(x, "epochs", "as_epochs() or read_epochs(), or a numeric vector")
  values <- if (is_vector) as.numeric(x) else x$data
  scales <- check_count(scales, max = 30L)
  if (2^scales > NROW(values)) {
    abort(
      "too_short", count_of(scales, "scale"), " need ", 2^scales, " samples, but `x` has ",
      NROW(values), ". Lower `scales`."
    )
  }
  if (any(is.infinite(values))) {
    abort("infinite", "`x` has infinite values. Set them to NA to treat them as gaps.")
  }
  if (is_vector) {
    return(structure(core_atrous(values, scales), dimnames = list(NULL, part_names(scales))))
  }
  parts <- apply(values, 2:3, core_atrous, scales = scales)
  dim(parts) <- c(nrow(values), scales + 1L, dim(values)[2:3])
  parts <- aperm(parts, c(1L, 3L, 4L, 2L))
  dimnames(parts) <- list(NULL, channel_names(x), NULL, band_labels(scales, x$sampling_rate))
  new_object(list(parts = parts, time = sample_times(x)), "atrous")
}

#' @export
print.msgranger_atrous <- function(x, ...) {
  size <- dim(as.array(x))
  cat_wrapped(
    "A trous Haar transform of ", count_of(size[2L], "channel"), ", ", count_of(size[3L], "trial"),
    " and ", count_of(size[1L], "sample")
  )
  cat_wrapped("Bands: ", toString(dimnames(x$parts)[[4L]]), " (the smooth)")
  invisible(x)
}

#' @rdname atrous
#' @export
as.array.msgranger_atrous <- function(x, ...) check_object(x, "atrous", "atrous()")$parts

#' @rdname atrous
#' @export
as.data.frame.msgranger_atrous <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  labels <- dimnames(as.array(x))
  grid <- expand.grid(
    time = x$time, channel = labels[[2L]], trial = seq_len(dim(x$parts)[3L]),
    band = factor(labels[[4L]], labels[[4L]]), KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE
  )
  cbind(grid, value = as.vector(x$parts))
}

part_names <- function(scales) c(paste0("scale", seq_len(scales)), "smooth")

band_labels <- function(scales, sampling_rate) {
  edges <- short_number(c(sampling_rate / 2^seq_len(scales + 1L), 0))
  paste0(edges[-1L], "-", edges[-length(edges)], " Hz")
}
