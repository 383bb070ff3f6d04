# A search as one t test, which is how `power_curve()` turns evidence into power.

# The search of one link acts like this many `tests`, which catch this `share` of a stated effect's
# evidence. A subject's strength has the noise of this many `terms`. These and `pilot_model` were
# set on other scenes than those of bench/power.R.
search_model <- c(tests = 20, share = 0.55, terms = 8)

#' What a power calculation needs
#' @param effects List with, for each effect, the `evidence` (noncentrality) that a unit may bring,
#'   in rising order, and the `chance` of each.
#' @param links Number: the links of the family.
#' @param lost Number: the units that go to estimating means.
#' @noRd
power_plan <- function(effects, labels, group, links, level = 0.05, lost = 1, pilot = FALSE) {
  list(
    effects = effects, labels = labels, unit = if (group) "subject" else "trial", level = level,
    tests = links * search_model[["tests"]], lost = lost, pilot = pilot, contrast = FALSE
  )
}

# Beyond this evidence every test succeeds, and `pf()` loses its precision.
sure_evidence <- 1e4

#' The chance of a p-value up to `level` from `n` units, each of which brings some `evidence`
#' @noRd
test_power <- function(evidence, n, plan, level = plan$level) {
  df <- if (flips_units(n, plan)) max(n - plan$lost, 1) else Inf
  bound <- stats::qf(level / plan$tests, 1, df, lower.tail = FALSE)
  1 - stats::pf(bound, 1, df, pmin(evidence * counted_units(n, plan), sure_evidence))
}

counted_units <- function(n, plan) if (plan$unit == "trial") n - plan$lost else n

flips_units <- function(n, plan) plan$unit == "subject" || n >= least_flipped_trials
