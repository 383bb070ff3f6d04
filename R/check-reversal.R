# The cluster is significant already, so a lenient level is enough to confirm its direction.
reversal_level <- 0.1
# A true link loses its net influence when time is reversed; one that keeps half may be mixing.
reversal_fall <- 1 / 2

#' The time-reversal control
#'
#' Marks the significant clusters that instantaneous mixing (volume conduction, a common reference)
#' or unequal sensor noise could explain. Mixed independent sources look the same forwards and
#' backwards in time, whereas a delayed influence changes its direction (Haufe et al. 2013).
#' A mark has no error rate, so base a claim about direction on [lead_test()]. [msgranger()] runs
#' both by default.
#'
#' For each cluster, the two channels are regressed on the model's terms over the cluster's times,
#' once as recorded and once reversed. The net influence is the Granger causality in the cluster's
#' direction less that in the other. The cluster passes if reversal lowers the net influence (the
#' difference of Winkler et al. 2016) both reliably and substantially: at one-sided level 0.1 over
#' trials, or over stretches of time with fewer than ten, and by at least half of the cluster's own
#' Granger causality. No random numbers are drawn, and no p-value changes.
#'
#' @section What a mark means:
#' A mark says that the artefact cannot be ruled out, not that the link is false.
#' * With true two-way coupling, at most one direction passes at the same times, usually the
#'   stronger. The other is marked, or both are, also when they lie in different bands.
#' * A true link is often marked when the noise of the two channels is correlated, when their
#'   spectra make it look alike in both directions of time, or when its cluster is small.
#' * The verdict is on the pair as a whole at the cluster's times, since reversal moves influence
#'   between bands. It is not conditional on other channels.
#' * A hidden driver with unequal delays passes, since its delays are real.
#'
#' @param fit The result of [fit_bss()] or [fit_msbss()], or of [msgranger()].
#' @param clusters The result of [cluster_test()] for that fit. Leave it out if `fit` is the result
#'   of [msgranger()].
#' @return `clusters`, or the result of [msgranger()], whose table has the logical column
#'   `fails_reversal`: `TRUE` for a marked cluster, and `NA` for one that is not significant.
#' @references Haufe, S., Nikulin, V. V., Mueller, K.-R. and Nolte, G. (2013). A critical assessment
#'   of connectivity measures for EEG data: a simulation study. *NeuroImage* 64, 120-133.
#'
#'   Winkler, I., Panknin, D., Bartz, D., Mueller, K.-R. and Haufe, S. (2016). Validity of time
#'   reversal for testing Granger causality. *IEEE Transactions on Signal Processing* 64, 2746-2760.
#' @examples
#' set.seed(1)
#' fit <- fit_msbss(simulate_example(n_trials = 15), order = c(1, 1, 1, 1))
#' reversal_control(fit, cluster_test(fit, n_permutations = 200))
#' @export
reversal_control <- function(fit, clusters = NULL) {
  if (inherits(fit, "msgranger_result")) {
    clusters <- reversal_control(unwrap(fit, "fit"), clusters %||% fit$clusters)
    return(replace_fields(fit, clusters = clusters))
  }
  fit <- unwrap(fit, "fit")
  table <- check_clusters(clusters)$table
  if ("Regions" %in% names(clusters$facts)) {
    abort("argument", "For regions, use `lead_test()`, or `msgranger()` with `reversal = TRUE`.")
  }
  same <- identical(clusters$time, fit$time) && all(unlist(clusters$links) %in% fit$channels)
  if (!same || has_effects(clusters)) {
    abort("argument", "`clusters` is from another fit or test. Give that of `cluster_test(fit)`.")
  }
  rows <- which(table$p_value <= clusters$level)
  marks <- rep(NA, nrow(table))
  if (length(rows) > 0L) marks[rows] <- !passes_reversal(fit, table[rows, ])
  clusters$table$fails_reversal <- marks
  if (length(rows) > 0L) clusters$facts[["Reversal"]] <- describe_reversal(marks[rows])
  clusters
}

describe_reversal <- function(marks) {
  if (!any(marks)) {
    return("every significant cluster passes the time-reversal control")
  }
  paste0(
    "the time-reversal control marks ", sum(marks), " of ",
    count_of(length(marks), "significant cluster"), " (fails_reversal), which instantaneous ",
    "mixing or unequal sensor noise could explain; see ?reversal_control"
  )
}

#' Whether each cluster passes the control
#' @param table Data frame of clusters.
#' @noRd
passes_reversal <- function(fit, table) {
  edges <- block_edges(fit, match(table$start, fit$time), match(table$end, fit$time))
  places <- cbind(locate_links(fit, table), first = edges[, 1L], last = edges[, 2L])
  key <- do.call(paste, places)
  evidence <- reversal_evidence(fit, places[!duplicated(key), ])
  passes <- evidence$p_value <= reversal_level & evidence$fall >= reversal_fall * evidence$causality
  passes[match(key, unique(key))] %in% TRUE
}

#' The `causality` forwards, the `fall` of the net influence on reversal, and the fall's `p_value`
#' @param places Rows of `locate_links()`, with the `first` and `last` of their predicted samples.
#' @return A data frame with a row for each.
#' @noRd
reversal_evidence <- function(fit, places) {
  equation <- paste(places$part, places$target)
  places$noise <- match(equation, unique(equation))
  noise <- lapply(which(!duplicated(equation)), function(i) {
    noise_sd(fit$parts[[places$part[i]]], places$target[i])[, sample_blocks(fit), drop = FALSE]
  })
  evidence <- with_runner("Reversing", nrow(places), fit$control$threads, function(runner) {
    as.data.frame(core_reversal(core_problem(fit), fit$parts[[1L]], places, noise, runner))
  })
  df <- replace(evidence$df, evidence$df < 1, NA)
  cbind(evidence, p_value = stats::pt(evidence$score, df, lower.tail = FALSE))
}
