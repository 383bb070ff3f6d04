# Sign flips and permutations. The first row of each is the identity; when no more than `count`
# exist, they are all there.

#' Sign flips, `count` x `n`. A flip and its mirror image give one statistic, so count as one.
#' @noRd
sign_flips <- function(n, count) {
  if (2^(n - 1) <= count) {
    bits <- outer(seq_len(2^(n - 1)) - 1, 2^(seq_len(n) - 1), `%/%`) %% 2
    return(1 - 2 * bits)
  }
  rbind(1, matrix(1 - 2 * (stats::runif((count - 1) * n) < 0.5), count - 1L))
}

#' Sign flips whose sums the core can take by the fast Walsh transform; see `Flips` in the core
#'
#' Each random flip comes with its products with sixteen Walsh patterns. Those form a group, so the
#' observed data are one of sixteen alike, as every random flip is, and the test keeps its level.
#' @noRd
patterned_flips <- function(n, count) {
  batch <- flip_batch[["bases"]] * flip_batch[["patterns"]]
  if (2^(n - 1) <= count || count < 2L * batch) {
    return(sign_flips(n, count))
  }
  row <- seq_len(count) - 1L
  bases <- flip_batch[["bases"]] * ceiling(count / batch)
  signs <- rbind(1, matrix(1 - 2 * (stats::runif((bases - 1) * n) < 0.5), bases - 1L))
  walsh <- Reduce(`%x%`, rep(list(rbind(1, c(1, -1))), log2(flip_batch[["patterns"]])))
  signs[row %/% batch * flip_batch[["bases"]] + row %% flip_batch[["bases"]] + 1L, ] *
    walsh[row %% batch %/% flip_batch[["bases"]] + 1L, (seq_len(n) - 1L) %% ncol(walsh) + 1L]
}

flip_batch <- c(bases = 8L, patterns = 16L)

#' Orders of `1:n`, one in each row
#' @noRd
permutations <- function(n, count) {
  if (n > 12L || factorial(n) > count) {
    draws <- matrix(stats::runif((count - 1) * n), n)
    return(rbind(seq_len(n), t(matrix(row(draws)[order(col(draws), draws)], n))))
  }
  orders <- matrix(1L)
  for (size in seq_len(n)[-1L]) {
    orders <- do.call(rbind, lapply(size:1, function(last) cbind(orders + (orders >= last), last)))
  }
  unname(orders)
}

#' Rank trials by their contents, so that a seed gives the same result in any order of trials
#' @param problem The result of `core_problem()`.
#' @noRd
trial_ranks <- function(problem) {
  sizes <- rowSums(matrix(abs(problem$values), problem$trials), na.rm = TRUE)
  rank(sizes, ties.method = "first")
}

#' Turn orders of ranked trials into orders of the trials as they stand
#' @noRd
trial_orders <- function(ranks, count) {
  orders <- permutations(length(ranks), count)
  matrix(order(ranks)[orders[, ranks]], nrow(orders))
}

#' Evaluate `code` under a seed of its own, and leave the user's random numbers as they were
#' @noRd
with_own_seed <- function(seed, code) {
  if (is.null(globalenv()$.Random.seed)) stats::runif(1L)
  state <- globalenv()$.Random.seed
  on.exit(assign(".Random.seed", state, envir = globalenv())) # nolint
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  code
}

#' Resamples, with a `pilot` of others that set the scale on which tests are compared
#'
#' The pilot is the same whatever the user's seed, so a cluster's score is too, and only the count
#' of resamples that reach it varies. Flips are `exact` if all that exist are used, and
#' need no pilot if that is so from the start.
#' @param draw Function of a count, which gives that many resamples.
#' @param count,pilot Whole numbers: how many resamples, and how many the test began with.
#' @noRd
with_pilot <- function(draw, count, pilot = count) {
  scheme <- draw(count)
  flips <- if (is.null(scheme$signs)) Inf else 2^(ncol(scheme$signs) - 1)
  scheme$exact <- flips <= count
  if (flips > pilot) scheme$pilot <- with_own_seed(1L, draw(min(pilot, pilot_size)))
  scheme
}

# A tail is then estimated from 100 resamples, to a tenth of its unit, at half the default's cost.
pilot_size <- 512L

# With fewer trials there are under 512 sign flips, too few for a small p-value.
least_flipped_trials <- 10L

#' The resamples of a test of prediction that suit a number of trials
#' @param problem The result of `core_problem()` or `linked_problem()`.
#' @param count,pilot As for `with_pilot()`.
#' @noRd
flip_scheme <- function(problem, count, pilot = count) {
  with_pilot(function(count) draw_flips(problem, count), count, pilot)
}

draw_flips <- function(problem, count) {
  if (isTRUE(problem[["block"]] > 1L)) {
    return(list(
      name = paste(count_of(count, "sign flip"), "of stretches of time"),
      signs = patterned_flips(64L, count), factors = rep(1, count) # the core's kStretchSigns
    ))
  }
  ranks <- trial_ranks(problem)
  n <- length(ranks)
  if (n >= least_flipped_trials) {
    signs <- patterned_flips(n, count)[, ranks]
    return(list(
      name = paste(count_of(nrow(signs), "sign flip"), "of trials"), signs = signs,
      factors = centring_factors(signs, problem$groups)
    ))
  }
  scheme <- list(count = count, seeds = sample.int(.Machine$integer.max, 2L + (n < 5L)))
  times <- paste(count_of(count, "sign flip"), "of times")
  if (n < 5L) {
    name <- paste0("the largest p-value of ", times, ", as many of brief waves, and as many ")
    return(c(scheme, name = paste0(name, "phase randomisations")))
  }
  scheme$orders <- trial_orders(ranks, count)
  c(scheme, name = paste(
    "the larger p-value of", times, "and", count_of(nrow(scheme$orders), "permutation"), "of trials"
  ))
}

#' Give each flip back the variance that removing the means over trials took from it
#' @param groups Whole numbers: the set of trials whose mean each trial lost; or `NULL` for none.
#' @noRd
centring_factors <- function(signs, groups) {
  if (is.null(groups)) {
    return(rep(1, nrow(signs)))
  }
  sizes <- tabulate(groups)
  means <- rowsum(t(signs), groups) / sizes
  sum(sizes - 1) / (sum(sizes - 2) + colSums(means^2))
}

#' Flips of trials or, if those are too few, of stretches of time; see `LeadScore` in the core
#' @param problem The result of `paired_problem()`.
#' @param flips The `flip_scheme()` of the same trials. The tests share its flips if they can, so
#'   that what they have in common is not paid for twice.
#' @noRd
lead_scheme <- function(problem, count, pilot = count, flips = flip_scheme(problem, count, pilot)) {
  trials <- problem$trials
  if (trials >= least_flipped_trials) {
    return(c(flips, depth = 0L))
  }
  depth <- if (trials >= 4L) 1L else 2L # for at least 27 signs
  pieces <- 3L^(depth + 1L)
  columns <- outer(trial_ranks(problem), trials * (seq_len(pieces) - 1L), `+`)
  with_pilot(count = count, pilot = pilot, function(count) {
    list(
      name = paste(count_of(count, "sign flip"), "of stretches of time"), depth = depth,
      signs = patterned_flips(trials * pieces, count)[, columns],
      factors = c(1, rep(trials / (trials - max(0L, problem$groups)), count - 1L))
    )
  })
}

#' Those of a scheme's resamples that no seed changes
#' @noRd
fixed_resamples <- function(scheme) {
  if (is.null(scheme$pilot)) scheme else replace_fields(scheme$pilot, depth = scheme$depth)
}
