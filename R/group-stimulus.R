# A group whose subjects were all given the same repeated stimulus.

#' The least p-value that each link from a shared stimulus can have
#'
#' A response that all subjects have, as to the stimulus's onset, resembles its course a little by
#' chance, and does so in every subject. Flipping subjects cannot allow for that. So the link must
#' also hold in the response that they share, which is tested as one recording. That response is
#' their first principal component, since their polarities may differ.
#' @param links Data frame of channel names, `from` and `to`.
#' @param options The result of `test_options()`.
#' @return Numbers, which are zero unless half of the fits or more have one stimulus.
#' @noRd
stimulus_floors <- function(fits, links, options) {
  stimulus <- stimulus_channels(fits[[1L]]$epochs)
  if (length(stimulus) == 0L) {
    return(numeric(nrow(links)))
  }
  series <- function(fit, channel) c(gaps_to_zero(scale(c(fit$epochs$data[, channel, ]))))
  courses <- lapply(fits, series, stimulus[1L])
  alike <- outer(courses, courses, Vectorize(function(a, b) {
    length(a) == length(b) && abs(stats::cor(a, b)) > same_stimulus
  }))
  fits <- fits[alike[, which.max(colSums(alike))]]
  if (length(fits) < max(nrow(alike) / 2, 2)) {
    return(numeric(nrow(links)))
  }
  x <- fits[[1L]]$epochs
  channels <- Reduce(intersect, lapply(fits, `[[`, "channels"))
  for (channel in setdiff(channels, stimulus)) {
    x$data[, channel, ] <- svd(do.call(cbind, lapply(fits, series, channel)), 1L, 0L)$u
  }
  shared <- stats::update(fits[[1L]], x = x, channels = channels)
  ends <- list(from = unique(links$from), to = unique(links$to))
  found <- do.call(cluster_test, c(list(shared), ends, options))$table
  link <- factor(match_links(found, links), seq_len(nrow(links)))
  as.vector(tapply(found$p_value, link, min, default = 1))
}

# Two recordings of one sound correlate by more than this, whatever their gains and their noise.
same_stimulus <- 0.9
