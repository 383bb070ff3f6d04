#' Test when one channel drives another
#'
#' Is there coupling from one channel to another, when, and in which band? Give this function a
#' fitted model. It finds the stretches of time with evidence of coupling, overall and in each band,
#' and gives each a p-value that is corrected for everything that was tested. [msgranger()] calls it
#' for you.
#'
#' It follows the logic of the cluster permutation tests for ERPs. A statistic measures the evidence
#' for the link at each sample. A *cluster* is a run of samples at which that statistic is above a
#' threshold, and its *mass* is the sum of the excess. Each cluster is then compared with the
#' strongest clusters in permutations of the data, which hold no coupling.
#'
#' @section Reading the result:
#' A significant cluster says that there is coupling in that direction somewhere within it. Its
#' `start` and `end` are not confidence limits. The test smooths over time, which spreads an effect
#' by a few times the cluster's `time_scale`, also to before its true onset. Before you trust a
#' cluster, check the model with [diagnose()].
#'
#' No one amount of smoothing suits both brief and lasting coupling, so several `time_scales` are
#' tried. Where their clusters overlap, the strongest is reported. It is then widened through brief
#' dips below the threshold, as far as that adds to its mass, but only over times that are in a
#' cluster at some time scale. `start`, `end` and `mass` describe the widened cluster, and `p_value`
#' belongs to the run from which it grew.
#'
#' @section Bands that you name:
#' The model's own bands are octaves of its coefficients. They overlap widely, and coupling through
#' a 10 Hz rhythm need not show in the band that holds 10 Hz. To ask about frequencies, name them:
#' `bands = list(theta = c(4, 8), alpha = c(8, 13))`. The test then asks whether what is new in the
#' source within that band predicts the target. Do not band-pass the data first: that spoils any
#' Granger causality, and the bands need no new fit.
#'
#' A band must end below half the sampling rate, begin at one cycle a trial or more, and be at least
#' two cycles a trial wide. Its edges are soft, so a strong effect can also reach a neighbouring
#' band. [findings()] of [msgranger()] says where the effect peaks.
#'
#' @section Methods:
#' Keep the default, `"flip"`, unless you have a reason not to. It predicts the target without the
#' source, and asks whether the source's past explains the errors of that prediction. It stays valid
#' when the target also drives the source, when the channels' noise is correlated, and when their
#' variance changes over time.
#'
#' With ten trials or more, its permutations flip the signs of whole trials. Fewer trials allow too
#' few such flips, so the test runs several other schemes and reports the largest p-value, which is
#' valid if any one scheme is. One flips the signs of single samples. With five to nine trials,
#' another shuffles the trials of the prediction errors. With fewer, one randomises their phases,
#' and one flips the signs of brief waves, which allows for the response to a strong stimulus.
#'
#' `"shuffle"` pairs the source's trials with the wrong trials of the other channels, fits the model
#' again, and clusters the statistic of [granger()]. It is slow, since each permutation needs a fit.
#' It is exact when the source is independent of the other channels, which is more than having no
#' influence on the target.
#'
#' The paper does not say what it permutes, so these schemes are the package's own.
#' `vignette("method")` describes them.
#'
#' @section Where the test is not valid:
#' The test finds prediction, which other things than influence can give. In simulations it
#' reported a false link:
#'
#' * nearly always with a **hidden driver** that reaches the channels at different delays, which no
#'   check can reliably notice;
#' * nearly always with **instantaneous mixing**, as from a common reference or volume conduction,
#'   and often with sensor noise on the driver alone. [lead_test()] is not misled by
#'   either;
#' * somewhat more often than `level` with a mild **filter that looks ahead** (zero-phase) on one
#'   channel. Filter all channels alike, and causally where timing matters.
#'
#' When one direction is strong, downsampling or too low an order can add a weaker link the other
#' way. Mains hum and drifts give false links too, unless the fit comes from [msgranger()], which
#' removes them; see [msgranger_preparation].
#'
#' `vignette("accuracy")` gives the measured rates.
#'
#' @param fit The result of [fit_bss()], [fit_msbss()] or [msgranger()].
#' @param from,to Channel names, or indices into the channels that are analysed: the driving and the
#'   driven channels of the links to test. The default is every pair, in both directions. Testing
#'   fewer links gives more power.
#' @param method String: how the data are permuted, `"flip"` or the much slower `"shuffle"`.
#' @param n_permutations Whole number of permutations, the observed data included. No p-value can be
#'   below one over this number. If fewer permutations exist, all are used, and there is a warning
#'   if they are too few for `level`.
#' @param cluster_level Number between 0 and 1: the uncorrected level that a sample must reach to
#'   join a cluster. It affects which effects are found most easily, and is not the error rate.
#' @param level Number between 0 and 1: a cluster counts as significant, and is shown, if its
#'   corrected p-value is at most this.
#' @param family String: what the p-values are corrected for. `"all"` corrects over all the times,
#'   time scales, bands and directions tested, and `"direction"` corrects within each direction
#'   only.
#' @param bands The bands to test. Either a named list of lower and upper edges in Hz, such as
#'   `list(theta = c(4, 8), alpha = c(8, 13))`; or a character vector of the model's own bands as
#'   they are printed, such as `"overall"` or `"32-64 Hz"`. The default is all of the model's.
#' @param time_scales Positive numbers: the widths over which `"flip"` smooths, in samples or, for
#'   bands that you name, in tenths of the band's cycle. Small ones suit brief coupling, and large
#'   ones weak and lasting coupling. Choose them before you see the result.
#' @param x,object The result of a cluster test.
#' @param row.names,optional,... Not used.
#' @return An object of class `msgranger_clusters`. `as.data.frame()` gives a row for every cluster,
#'   significant or not: `from`, `to`, `band`, `start` and `end` (seconds), `mass`, `p_value` and
#'   `time_scale` (seconds; `NA` where the fit set it). `summary()` gives the facts that a methods
#'   section needs.
#' @references Maris, E. and Oostenveld, R. (2007). Nonparametric statistical testing of EEG- and
#'   MEG-data. *Journal of Neuroscience Methods* 164, 177-190.
#' @examples
#' set.seed(1)
#' fit <- fit_msbss(simulate_example(n_trials = 15), order = c(1, 1, 1, 1))
#' clusters <- cluster_test(fit)
#' clusters
#' @export
cluster_test <- function(fit, from = NULL, to = NULL, method = c("flip", "shuffle"),
                         n_permutations = 1000, cluster_level = 0.2, level = 0.05,
                         family = c("all", "direction"), bands = NULL, time_scales = c(3, 10, 30)) {
  checks <- describe_checks(list(checks_of(fit)))
  fit <- unwrap(fit, "fit")
  method <- check_choice(method, c("flip", "shuffle"))
  options <- test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  links <- fit_links(fit, from, to)
  score <- band_score(fit, links, options, method)
  scheme <- if (method == "flip") flip_scheme(linked_problem(fit, links), n_permutations)
  clusters <- test_by_region(band_clusters(fit, links, score, scheme), fit)
  replace_fields(clusters, facts = c(clusters$facts, checks), sites = fitted_sites(list(fit)))
}
