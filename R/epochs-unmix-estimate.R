# Sources from a constant autoregression: its innovations are made uncorrelated, and then rotated so
# that the fewest links are left.

# The order is chosen between these. Too few lags would leave links among the innovations.
unmixing_lags <- c(least = 4L, most = 10L)
# Each half of the data needs this many observations for a regressor.
observations_each <- 3L
# The chance that channels which are not mixed at all are taken to be.
mixing_level <- 0.01
# Two like sources that drive each other alike are also an unlinked sum and difference. This pull
# towards the channels outweighs what that turn gains, and barely bends one that the data demand.
channel_pull <- 20

#' Estimate the sources of some channels
#' @param x Epochs.
#' @param channels Character vector.
#' @param n Whole number of sources, or `NULL` for as many as the channels hold.
#' @return A list: the `weights`, sources x channels, and `patterns`, channels x sources, in the
#'   recording's units; each source's `agreement`; and the `lags` of the autoregression.
#' @noRd
estimate_sources <- function(x, channels, n) {
  setup <- new_setup(x, channels, mode = "sparse")
  if (length(stimulus_channels(setup$epochs)) > 0L) {
    abort(
      "channel", enumerate(stimulus_channels(setup$epochs)), " is the same in every trial, and so ",
      "is no mixture of sources. Name the other `channels`."
    )
  }
  problem <- core_problem(settle_setup(prepare_setup(setup)))
  space <- source_space(problem, n)
  values <- problem$values %*% space$basis
  lags <- most_unmixing_lags(values, problem$trials)
  halves <- half_weights(values, problem$trials, lags)
  found <- with_runner("Unmixing", 1L, 1L, function(runner) {
    sums <- lapply(halves, function(weights) {
      products <- core_lag_products(values, problem$trials, lags, weights, runner)
      list(products = products, count = sum(weights)^2 / sum(weights^2) * problem$weight)
    })
    sums <- c(list(Map(`+`, sums[[1L]], sums[[2L]])), sums)
    lags <<- unmixing_order(sums[[1L]], ncol(values))
    lapply(sums, function(own) source_patterns(constant_model(own, space, lags), space, runner))
  })
  patterns <- lapply(found, function(own) space$basis %*% own * problem$scale)
  own <- diag(patterns[[1L]][space$channels, ])
  weights <- solve(found[[1L]], t(space$basis / problem$scale)) * own
  dimnames(weights) <- list(channels[space$channels], channels)
  list(
    weights = weights, lags = lags, agreement = pattern_agreement(patterns),
    patterns = structure(divide_columns(patterns[[1L]], own), dimnames = rev(dimnames(weights)))
  )
}

#' Where the sources are sought
#' @param problem The result of `core_problem()` in the sparse mode.
#' @return A list: an orthonormal `basis`, channels x sources, and the `channels` that name them.
#' @noRd
source_space <- function(problem, n) {
  d <- ncol(problem$values)
  rank <- d - ncol(problem$absent)
  if (!is.null(n) && n > rank) {
    abort(
      "argument", "`n` is ", n, ", but the ", d, " channels hold only ",
      count_of(rank, "independent signal"), ". Lower it, or leave it out."
    )
  }
  basis <- diag(d)
  if (rank < d) basis <- qr.Q(qr(problem$absent), complete = TRUE)[, -seq_len(d - rank)]
  if (isTRUE(n < rank)) {
    covariance <- crossprod(complete_rows(problem$values %*% basis))
    basis <- basis %*% eigen(covariance, symmetric = TRUE)$vectors[, seq_len(n)]
  }
  # A tie among the channels is the same in every subject, so they all get the same names.
  if (ncol(basis) == rank) {
    return(list(basis = basis, channels = spanning_rows(qr.Q(qr(basis * problem$scale)), 0.5)))
  }
  list(basis = basis, channels = spanning_rows(basis, 0.99))
}

#' As many rows of a basis as it has columns, each the first with a `share` of the most that is new
#' @noRd
spanning_rows <- function(basis, share) {
  rows <- integer()
  for (step in seq_len(ncol(basis))) {
    left <- rowSums(basis^2)
    row <- which(left >= share * max(left))[1L]
    basis <- basis - tcrossprod(basis %*% basis[row, ], basis[row, ]) / left[row]
    rows <- c(rows, row)
  }
  sort(rows)
}

#' Which observations have `lags` complete ones before them: a logical trial x time matrix
#' @noRd
with_complete_past <- function(values, trials, lags) {
  seen <- matrix(!is.na(rowSums(values)), trials)
  usable <- seen
  for (lag in seq_len(lags)) usable <- usable & c(logical(trials * lag), seen)[seq_along(seen)]
  usable
}

most_unmixing_lags <- function(values, trials) {
  for (lags in rev(seq_len(unmixing_lags[["most"]]))) {
    needed <- 2L * observations_each * (lags + 1L) * ncol(values)
    usable <- sum(with_complete_past(values, trials, lags))
    if (usable >= needed && (lags == 1L || usable >= sum(!is.na(values[, 1L])) / 2)) {
      return(lags)
    }
  }
  abort(
    "too_short", "Only ", count_of(usable, "sample"), " have all channels, but ", ncol(values),
    " sources need ", big_number(needed), ". Lower `n`, use more data, or leave out the ",
    "`channels` with many gaps."
  )
}

#' The observations' weights in the first and in the second half of the trials, or of the only one
#'
#' A loud trial counts as much as a typical one.
#' @noRd
half_weights <- function(values, trials, lags) {
  usable <- with_complete_past(values, trials, lags)
  steps <- rowSums(diff(values, lag = trials)^2)
  loudness <- rowMeans(matrix(steps, trials), na.rm = TRUE)
  weights <- usable * pmin(1, stats::median(loudness, na.rm = TRUE) / loudness, na.rm = TRUE)
  first <- t(matrix(cumsum(t(usable)), ncol = trials)) <= sum(usable) / 2
  list(as.vector(weights * first), as.vector(weights * !first))
}

#' The Cholesky factor of the products of lags 1 to `lags`, and then of the present
#' @param sums List: the `products` from `core_lag_products()`, and the `count` of observations.
#' @noRd
lag_factor <- function(sums, d, lags) {
  index <- c(d + seq_len(lags * d), seq_len(d))
  products <- sums$products[index, index]
  # The floor keeps a channel that is silent in one half, or wholly predictable, from breaking it.
  chol(products + diag(1e-10 * mean(diag(products)), length(index)))
}

#' The order by Akaike's criterion
#' @noRd
unmixing_order <- function(sums, d) {
  most <- nrow(sums$products) %/% d - 1L
  present <- lag_factor(sums, d, most)[, most * d + seq_len(d)]
  orders <- min(unmixing_lags[["least"]], most):most
  criterion <- vapply(orders, function(lags) {
    left <- crossprod(present[-seq_len(lags * d), ])
    sums$count * determinant(left)$modulus[[1L]] + 2 * lags * d^2
  }, 0)
  orders[which.min(criterion)]
}

#' The least-squares autoregression
#' @return A list: the `slopes`, targets x regressors; their `precision`, the inverse of the
#'   regressors' products; the innovations' products as `noise`; and the `count` of observations.
#' @noRd
constant_model <- function(sums, space, lags) {
  d <- ncol(space$basis)
  factor <- lag_factor(sums, d, lags)
  past <- seq_len(lags * d)
  list(
    slopes = t(backsolve(factor[past, past], factor[past, -past])),
    precision = chol2inv(factor[past, past]), noise = crossprod(factor[-past, -past]),
    count = sums$count - lags * d
  )
}

#' The patterns of sources with white innovations, in the coordinates of the space's basis
#' @noRd
source_patterns <- function(model, space, runner) {
  near <- space$basis[space$channels, ]
  noise <- near %*% tcrossprod(model$noise, near)
  correlation <- as_correlation(noise)
  whole <- nrow(near) == nrow(space$basis)
  sets <- if (whole) mixed_sets(correlation, model$count) else list(seq_len(nrow(near)))
  # The symmetric root keeps each source nearest to its channel (Pascual-Marqui et al. 2017).
  root <- rotation <- diag(nrow(near))
  for (set in sets) root[set, set] <- matrix_power(correlation[set, set], 0.5)
  patterns <- solve(near, root * sqrt(diag(noise)))
  links <- white_links(model, patterns)
  for (set in sets) {
    own <- matrix(links[set, set, ], length(set))
    rotation[set, set] <- core_sparsest_rotation(own, channel_pull, runner)
  }
  patterns %*% rotation
}

matrix_power <- function(symmetric, power) {
  spectrum <- eigen(symmetric, symmetric = TRUE)
  spectrum$vectors %*% (t(spectrum$vectors) * pmax(spectrum$values, 0)^power)
}

#' The sets of two or more channels that their innovations' correlations connect
#' @noRd
mixed_sets <- function(correlation, count) {
  limit <- -stats::qnorm(mixing_level / 2 / choose(nrow(correlation), 2L)) / sqrt(max(count, 1))
  connected <- stats::as.dist(abs(correlation) <= limit)
  sets <- stats::cutree(stats::hclust(connected, "single"), h = 0.5)
  Filter(function(set) length(set) > 1L, unname(split(seq_along(sets), sets)))
}

#' The coefficients between sources, as to x from x term
#'
#' The terms combine the lags so that, on average over sources, their errors are independent and an
#' absent link has a squared size of one. No rotation changes that average.
#' @noRd
white_links <- function(model, patterns) {
  d <- ncol(patterns)
  lags <- ncol(model$slopes) %/% d
  block <- function(lag) (lag - 1L) * d + seq_len(d)
  slopes <- solve(patterns, model$slopes)
  links <- vapply(seq_len(lags), function(lag) slopes[, block(lag)] %*% patterns, patterns)
  metric <- tcrossprod(patterns)
  errors <- outer(seq_len(lags), seq_len(lags), Vectorize(function(a, b) {
    sum(model$precision[block(a), block(b)] * metric)
  }))
  whitener <- matrix_power(errors * lags / (d * max(model$count, 1)), -0.5)
  array(matrix(links, ncol = lags) %*% whitener, c(d, d, lags))
}

#' For each source, the cosine between its patterns in the two halves
#' @param patterns List of three matrices: from all the data, and from each half.
#' @noRd
pattern_agreement <- function(patterns) {
  unit <- lapply(patterns, function(own) divide_columns(own, sqrt(colSums(own^2))))
  halves <- lapply(unit[-1L], function(own) own[, best_matches(abs(crossprod(unit[[1L]], own)))])
  pmin(abs(colSums(halves[[1L]] * halves[[2L]])), 1)
}

#' A different column for each row, from the most similar pair on
#' @noRd
best_matches <- function(similarity) {
  columns <- integer(nrow(similarity))
  for (step in seq_along(columns)) {
    at <- arrayInd(which.max(similarity), dim(similarity))
    columns[at[1L]] <- at[2L]
    similarity[at[1L], ] <- similarity[, at[2L]] <- -Inf
  }
  columns
}
