#' @section Where to start:
#' Make epochs with [read_epochs()] or [as_epochs()], give them to [msgranger()], and print and
#' [plot()][plot.msgranger_result] the result. [msgranger_glossary] explains the terms.
#'
#' | To | Use | Tutorial |
#' |---|---|---|
#' | Run the whole analysis | [msgranger()], [findings()] | `vignette("msgranger")` |
#' | Prepare a recording | [cut_epochs()], [downsample()] | `vignette("preprocessing")` |
#' | Choose and fit a model | [select_order()], [fit_msbss()] | `vignette("checking")` |
#' | Test and describe a link | [cluster_test()], [granger_spectrum()] | `vignette("msgranger")` |
#' | Tell direction from mixing | [lead_test()] | `vignette("direction")` |
#' | Check the result | [diagnose()] | `vignette("checking")` |
#' | Compare within a subject | [baseline_test()], [compare_conditions()] | `vignette("groups")` |
#' | Generalise over subjects | [group_test()] | `vignette("groups")` |
#' | Test covariates and designs | [regress_coupling()], [trial_coupling()] | `vignette("study")` |
#' | Analyse a BIDS folder | [read_bids()] | `vignette("bids")` |
#' | Run many analyses | [msgranger_study()] | `vignette("many-channels")` |
#'
#' `vignette("formats")` lists the files that can be read, and `vignette("accuracy")` gives the
#' measured error rates and the limits. `vignette("method")` has the mathematics, and
#' `citation("msgranger")` the paper to cite.
#'
#' @section Options:
#' * `msgranger.threads`, `msgranger.memory_limit` and `msgranger.progress`: see [vb_control()].
#' * `msgranger.max_values`: see [read_epochs()].
#'
#' @aliases msgranger-package NULL
#' @useDynLib msgranger, .registration = TRUE
#' @importFrom Rcpp sourceCpp
"_PACKAGE"
