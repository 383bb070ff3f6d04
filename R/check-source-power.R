# Whether the power of a source follows a tested term. Sensor noise weakens a link by a share that
# depends on that power, so a change of power can then pass for a change of coupling.

# This many stretches follow a change of power, and each still has samples enough to estimate it.
power_blocks <- 8L
# Beside a finding, a missed caution costs more than a needless one.
power_level <- c(finding = 0.01, none = 0.002)

#' The `block_powers()` of each of some channels, over the times that a fit predicts
#' @param linked The result of `linked_problem()`.
#' @param fit Its fit.
#' @noRd
source_powers <- function(linked, fit, channels) {
  skip <- nrow(fit$epochs$data) - length(fit$time)
  lapply(stats::setNames(match(channels, fit$channels), channels), function(channel) {
    block_powers(linked, channel, skip = skip)
  })
}

#' Each trial's log power in stretches of time, and then that of its changes from sample to sample
#' @param problem The result of `core_problem()`.
#' @param parts,skip Whole numbers: the parts of each stretch, and the first samples to pass over.
#' @return A trial x stretch matrix; a gap gets the mean of the other trials.
#' @noRd
block_powers <- function(problem, channel, parts = 1L, skip = 1L) {
  series <- t(matrix(problem$values[, channel] * problem$scale[channel], problem$trials))
  now <- series[-seq_len(skip), , drop = FALSE]
  member <- outer(seq_len(parts * power_blocks), time_blocks(nrow(now), parts), `==`)
  before <- series[skip - 1L + seq_len(nrow(now)), , drop = FALSE]
  logs <- lapply(list(now, now - before), function(x) {
    log(member %*% gaps_to_zero(x^2) / member %*% (1 - is.na(x)))
  })
  logs <- do.call(rbind, logs)
  logs[!is.finite(logs)] <- NA
  t(ifelse(is.na(logs), gaps_to_zero(rowMeans(logs, na.rm = TRUE)), logs))
}

time_blocks <- function(n, parts = 1L) ceiling(seq_len(n) * parts * power_blocks / n)

#' Add a caution to a regression's result for each source whose power follows a term
#' @param power List: the `values` of `source_powers()` in the design's rows; and `p_value`, a
#'   function of a term's label and some columns of such values.
#' @noRd
caution_power <- function(clusters, power) {
  pairs <- unique(clusters$links[c("term", "from")])
  found <- significant_clusters(clusters)
  blocks <- time_blocks(length(clusters$time))
  follows <- mapply(function(term, from) {
    own <- found[found$term == term & found$from == from, ]
    # A change of a link changes the power of its target, which then puts no finding in doubt.
    if (nrow(own) == 0L && from %in% found$to[found$term == term]) {
      return(FALSE)
    }
    windows <- Map(function(start, end) {
      unique(blocks[clusters$time >= start & clusters$time <= end])
    }, c(-Inf, own$start), c(Inf, own$end))
    means <- vapply(unique(windows), tabulate, integer(power_blocks), power_blocks)
    p_values <- power$p_value(term, power$values[[from]] %*% kronecker(diag(2), means))
    any(p_values <= power_level[[if (nrow(own) > 0L) "finding" else "none"]], na.rm = TRUE)
  }, pairs$term, pairs$from)
  pairs <- renumber(pairs[follows, ])
  caution <- if (nrow(pairs) > 0L) {
    paste0(
      describe_power(pairs), ". If a source is measured with noise, a change of its power can ",
      "pass for a change of the links from it"
    )
  }
  replace_fields(clusters, power_follows = pairs, facts = c(clusters$facts, Caution = caution))
}

describe_power <- function(pairs) {
  sources <- vapply(split(pairs$from, in_order(pairs$term)), toString, "")
  paste0("the power of ", sources, " follows ", names(sources), collapse = ", and ")
}

#' The p-value of least squares' F test, for each column of some values
#' @param estimates,residuals Matrices: the orthonormal coefficients of a term, and what is left.
#' @noRd
f_test <- function(estimates, residuals, df) {
  ratio <- colMeans(estimates^2) / (colSums(residuals^2) / df)
  stats::pf(ratio, nrow(estimates), df, lower.tail = FALSE)
}
