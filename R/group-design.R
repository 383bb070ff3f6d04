# How the subjects of one group, of pairs or of two groups are matched and resampled.

#' The position in `reference` of each subject of `fits`
#' @noRd
match_pairs <- function(fits, reference) {
  if (length(fits) != length(reference)) {
    abort(
      "incompatible", "Paired lists must have the same subjects, but `fits` has ", length(fits),
      " and `reference` has ", length(reference), ". Leave out those without both conditions."
    )
  }
  named <- !is.null(names(fits)) && !anyDuplicated(names(fits))
  if (!named || !any(setdiff(names(fits), "") %in% names(reference))) {
    return(seq_along(fits))
  }
  positions <- match(names(fits), names(reference))
  if (anyNA(positions)) {
    abort(
      "incompatible", "`reference` has no subject named ", enumerate(names(fits)[is.na(positions)]),
      ". Give both lists the same names, or remove them with `unname()` to pair by position."
    )
  }
  positions
}

#' How subjects are resampled
#' @param n,n_other Whole numbers: the lengths of `fits` and `reference`.
#' @param sides The result of `side_names()`.
#' @return A list with the design's `name`, its `signs` and for two groups its `members` (resamples
#'   x subjects), whether only `positive` effects count, the `df` of its t statistic, and the
#'   `weights` that turn the subjects' values into the effect, and how many `distinct` resamples
#'   exist.
#' @noRd
group_design <- function(n, n_other, paired, count, sides = c("fits", "reference")) {
  sides <- paste0("`", sides, "`")
  if (n_other > 0L && !paired) {
    members <- group_members(n, n_other, count)
    signs <- sign_flips(n + n_other, count)
    return(list(
      signs = signs, members = members, positive = FALSE, df = n + n_other - 2,
      weights = rep(c(1 / n, -1 / n_other), c(n, n_other)),
      distinct = distinct_splits(n, n_other),
      name = paste0(
        "strength in ", sides[1L], " (", n, " subjects) minus ", sides[2L], " (", n_other,
        " subjects); ",
        "cluster mass, by the larger p-value of ", count_of(nrow(members), "permutation"), " and ",
        count_of(nrow(signs), "sign flip"), " of subjects"
      )
    ))
  }
  signs <- sign_flips(n, count)
  list(
    signs = signs, positive = !paired, df = n - 1, weights = rep(1 / n, n), distinct = 2^(n - 1),
    name = paste0(
      if (paired) paste0("strength in ", sides[1L], " minus ", sides[2L], ", paired"),
      if (!paired) "strength above zero",
      " (", n, " subjects); cluster mass, by ", count_of(nrow(signs), "sign flip"), " of subjects"
    )
  )
}

# Swapping two groups of one size changes nothing, so the first subject can stay where it is.
distinct_splits <- function(n, n_other) choose(n + n_other, n) / if (n == n_other) 2 else 1

#' Ways to pick the first group, as rows of ones and zeros; the observed one is first
#' @noRd
group_members <- function(n, n_other, count) {
  total <- n + n_other
  distinct <- distinct_splits(n, n_other)
  if (distinct > count) {
    return((permutations(total, count) <= n) + 0)
  }
  picks <- utils::combn(total, n)[, seq_len(distinct)]
  t(apply(picks, 2L, tabulate, total)) + 0
}

#' Each fit's subject, for `fits` and then `reference`; only a pair's two fits share one
#' @param sides The result of `side_names()`.
#' @noRd
subject_names <- function(fits, reference, paired, sides) {
  own <- function(x) {
    given <- names(x) %||% character(length(x))
    make.unique(ifelse(is.na(given) | !nzchar(given), as.character(seq_along(x)), given))
  }
  people <- c(own(fits), if (paired) own(fits) else if (!is.null(reference)) own(reference))
  if (paired || !anyDuplicated(people)) people else
    paste(rep(sides, c(length(fits), length(reference))), people)
}

#' Say at once if a group is too small for the level, and then evaluate `test`
#' @param distinct,count Numbers: the resamples that exist, and the subjects.
#' @noRd
with_group_size <- function(distinct, count, options, test) {
  if (1 / distinct <= options$level) {
    return(test)
  }
  warn(
    "permutations", describe_small_group(count, distinct, options$level),
    " coupling() still gives their strengths, with intervals."
  )
  suppressWarnings(test, classes = "msgranger_warning_permutations")
}

describe_small_group <- function(count, distinct, level) {
  paste0(
    "With ", count, " subjects no p-value of a group test can be below ",
    short_number(1 / distinct, 3L), ", so it cannot find anything at level ", level,
    ". One group or pairs need ", ceiling(1 - log2(level)), " subjects."
  )
}
