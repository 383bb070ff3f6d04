#' Turn channels into sources
#'
#' Each electrode picks up several sources at once, and mixed channels predict each other whether or
#' not their sources are linked. `unmix()` estimates the sources, or applies a matrix that you have.
#' The result is epochs, which every analysis takes.
#'
#' @section Estimated sources:
#' What is new in each channel at each sample, its *innovation*, is correlated between mixed
#' channels. The sources are the combinations of channels whose innovations are not, which have the
#' fewest links between them, and which otherwise stay nearest to the channels. Each takes the name,
#' position and unit of its channel, and its pattern is 1 there. Channels that show no mixing are
#' left as they are. Unlike ICA, this does not assume that the sources are independent, which would
#' remove the very links that you seek.
#'
#' The estimate is made after the repairs of [msgranger_preparation], and applied to the recording
#' as you gave it. After an average reference, or the removal of components, there are fewer sources
#' than channels. Unmix all conditions of a subject together, so that they have the same sources.
#'
#' **It works if there are no more sources than channels, and little sensor noise.** Real recordings
#' have more, so their estimated sources are still mixed, and many links between them still predict.
#' A direction between sources therefore needs a lead. A link that is much faster than one sample
#' looks like mixing, and is removed with it. `vignette("accuracy")` has the figures.
#'
#' The patterns are also estimated from the first and from the second half of the trials, or of a
#' single trial. A source's `agreement` is the cosine between the two. A low one, below about 0.9,
#' says that the data do not determine the source. A high one does not show that it is real.
#'
#' @section Given matrices:
#' Where a matrix names the channels, they are matched by name. A sample of a source is missing if
#' it is missing in any channel that the source is made from.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()].
#' @param n Whole number of sources to estimate, from the channels' largest principal components.
#'   The default is as many as the channels hold.
#' @param weights Numeric matrix with a row for each source and a column for each channel, such as
#'   some rows of an inverse operator; or the path of an EEGLAB set, whose ICA weights are used.
#' @param patterns Numeric matrix with a row for each channel and a column for each source, such as
#'   the lead field of a few dipoles. The sources are fitted by least squares. If `x` has an average
#'   reference, the patterns are given it too.
#' @param channels Names or positions of the channels to unmix; the others stay as they are. The
#'   default is those that the matrix names, or else all but trigger, auxiliary and bad channels.
#' @return Epochs, with the sources first. `$weights` makes the sources from the channels,
#'   `$patterns` says how each source appears in them, and for estimated sources `$agreement` is as
#'   above. `plot()` draws the patterns.
#' @references Pascual-Marqui, R. D. et al. (2017). Innovations orthogonalization: a solution to the
#'   major pitfalls of EEG/MEG "leakage correction". arXiv:1708.05931.
#' @seealso [rereference()] for the surface Laplacian, and `vignette("many-channels")`.
#' @examples
#' set.seed(1)
#' values <- as.array(simulate_example(n_trials = 15))
#' mixing <- rbind(A = c(1, 0.6), B = c(0.3, 1)) # channel x source
#' for (trial in 1:15) values[, , trial] <- values[, , trial] %*% t(mixing)
#' x <- as_epochs(values, sampling_rate = 256)
#' sources <- unmix(x)
#' sources
#' sources$patterns
#' unmix(x, patterns = mixing)
#' @export
unmix <- function(x, n = NULL, weights = NULL, patterns = NULL, channels = NULL) {
  check_epochs(x)
  given <- c(n = !is.null(n), weights = !is.null(weights), patterns = !is.null(patterns))
  if (sum(given) > 1L) {
    abort("argument", "Give only one of ", enumerate(names(which(given))), ".")
  }
  if (!is.null(channels)) channels <- channel_names(x)[signal_channels(x, channels, "channels")]
  if (!is.null(weights)) {
    return(source_epochs(x, given_weights(x, weights, channels)))
  }
  if (!is.null(patterns)) {
    return(source_epochs(x, given_patterns(x, patterns, channels)))
  }
  if (!is.null(n)) n <- check_count(n, min = 2L)
  if (is.null(channels)) note_auxiliaries(unnamed_auxiliaries(x), "the sources")
  found <- estimate_sources(x, channels %||% default_channels(x), n)
  found$origins <- as.list(match(rownames(found$weights), channel_names(x)))
  found$units <- x$units[intersect(rownames(found$weights), names(x$units))]
  found$how <- paste("estimated with", count_of(found$lags, "lag"))
  if (sum(found$weights != 0) == ncol(found$weights)) {
    inform("unmixed", "The channels show no mixing, so each is its own source.")
  }
  source_epochs(x, found)
}

#' Replace channels by their sources
#' @param found List: the named `weights` and `patterns`; `how` they were made; each source's
#'   `origins`, as for `inherit_channel_facts()`; and perhaps their `units` and `agreement`.
#' @noRd
source_epochs <- function(x, found) {
  sources <- rownames(found$weights)
  sensors <- positions_by_channel(channel_positions(x), colnames(found$weights))
  made <- combine_channels(x, found$weights, found$origins, "source", found$units)
  made$history <- c(x$history, paste0(
    count_of(ncol(found$weights), "channel"), " unmixed into ", count_of(length(sources), "source"),
    ", ", found$how
  ))
  made$agreement <- if (!is.null(found$agreement)) stats::setNames(found$agreement, sources)
  replace_fields(
    made,
    weights = found$weights, patterns = found$patterns,
    sensors = list(positions = sensors, types = channel_types(x)[colnames(found$weights)])
  )
}
