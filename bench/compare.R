# The two-channel timings of this version against those of another, such as the last release.
# Usage: Rscript bench/compare.R LIBRARY, where LIBRARY holds the other. Needs MSGRANGER_DATA.
#
# The versions take turns on the same data, so a busy machine slows both alike.

source(file.path("bench", "common.R"))
other <- normalizePath(commandArgs(trailingOnly = TRUE)[1L], mustWork = TRUE)
workers <- parallel::makePSOCKcluster(2L)
libraries <- c(other, dirname(find.package("msgranger")))
invisible(parallel::clusterApply(workers, libraries, function(library) {
  library("msgranger", lib.loc = library)
  options(msgranger.threads = 1L)
}))

# Plain arrays of the paper's size, since the versions' epochs may differ.
set.seed(1)
plain <- function(x) list(values = x$data, rate = frequency(x))
data <- list(
  simulated = lapply(list(
    downsample(simulate_example(), 4), burst(28, 0.3, n_samples = 288),
    hard_null(28, n_samples = 288), paper_design(4, 0.6, 28, 288), oscillators(28, n_samples = 288)
  ), plain),
  rats = lapply(read_recordings(), function(rat) plain(rat[121:408, c("E12", "E10"), 1:28]))
)
calls <- alist(
  "Converged fit" = fit_msbss(x, order),
  "Converged fit, constant noise" = fit_msbss(x, order, noise = "constant"),
  "Search" = select_order(x, "msbss", 5, 4),
  "5,000 flips" = cluster_test(fit, n_permutations = 5000),
  "Spectrum" = granger_spectrum(fit, frequencies = stats::frequency(x) * 1:64 / 128),
  "Contrast" = compare_conditions(x, rep(c("a", "b"), 14L), order = order),
  "msgranger()" = msgranger(x)
)

#' In a worker, the processor seconds of a call
time_call <- function(call, recording) {
  x <- msgranger::as_epochs(recording$values, recording$rate)
  inputs <- list(x = x, order = c(5, 5, 3, 1, 1))
  if ("fit" %in% all.vars(call)) inputs$fit <- msgranger::fit_msbss(x, inputs$order)
  set.seed(1)
  sum(system.time(suppressWarnings(eval(call, inputs)))[1:2])
}

grid <- expand.grid(measure = names(calls), data = names(data), stringsAsFactors = FALSE)
write_result(by_row(grid[grid$data == "simulated" | grid$measure %in% names(calls)[1:3], ], \(row) {
  seconds <- rowMeans(vapply(data[[row$data]], function(recording) {
    turns <- replicate(2L, vapply(1:2, function(i) {
      parallel::clusterCall(workers[i], time_call, calls[[row$measure]], recording)[[1L]]
    }, 0))
    apply(turns, 1L, min)
  }, numeric(2L)))
  cbind(
    row,
    other = signif(seconds[1L], 3L), this = signif(seconds[2L], 3L),
    ratio = round(seconds[2L] / seconds[1L], 2L)
  )
}), "speed-compared")
parallel::stopCluster(workers)
