# The benchmark: passes, fits, searches and tests as ratios, and peak memory.
# Usage: Rscript bench/speed.R, on an idle machine. The rows on rats need MSGRANGER_DATA.

source(file.path("bench", "common.R"))
source(file.path("bench", "pass.R"))
options(msgranger.memory_limit = Inf)

rows <- list()
record <- function(measure, value, unit) {
  rows[[measure]] <<- data.frame(measure, value = signif(value, 3L), unit)
  message(measure, ": ", signif(value, 3L), " ", unit)
}

#' The least time of a few runs, in seconds: the processor's, which a busy machine changes less
#' @param clocks Names of the entries of `system.time()` to add.
seconds <- function(work, runs = 3L, clocks = c("user.self", "sys.self")) {
  min(replicate(runs, sum(system.time(suppressWarnings(work()), gcFirst = FALSE)[clocks])))
}

print(pass_setting())
passes <- benchmark_passes()
passes[-(1:4)] <- signif(passes[-(1:4)], 3L)
write_result(passes, "speed-passes")
kfas <- passes$kfas[passes$size == "paper"]

# Data of the paper's size, from five designs.
set.seed(1)
order <- c(5, 5, 3, 1, 1)
designs <- list(
  function() downsample(simulate_example(), 4), function() burst(28, 0.3, n_samples = 288),
  function() hard_null(28, n_samples = 288), function() paper_design(4, 0.6, 28, 288),
  function() oscillators(28, n_samples = 288)
)
simulated <- lapply(rep(designs, 3L), function(design) design())
over <- function(data, measure) stats::median(vapply(data, measure, 0))

measure_fits <- function(data, label) {
  for (noise in c("constant", "varying")) {
    name <- paste0(label, ", ", noise, " noise")
    record(paste("Passes to within 0.05 nats,", name), over(data, function(x) {
      tight <- vb_control(tolerance = 1e-6)
      fit <- suppressWarnings(fit_msbss(x, order, noise = noise, control = tight))
      trace <- fit$parts[[1L]]$trace
      which(trace > max(trace) - 0.05)[1L]
    }), "passes")
    fit_time <- over(data, function(x) seconds(function() fit_msbss(x, order, noise = noise), 2L))
    record(paste("Converged fit,", name), fit_time / kfas, "KFAS passes")
  }
  record(paste("Converged fit,", label), fit_time, "s")
  search <- vapply(data, function(x) seconds(function() select_order(x, "msbss", 5, 4), 1L), 0)
  record(paste("Search, median,", label), stats::median(search) / fit_time, "fits")
  record(paste("Search, slowest,", label), max(search) / fit_time, "fits")
  fit_time
}
fit_time <- measure_fits(simulated, "simulated")

x <- simulated[[1L]]
fit <- fit_msbss(x, order)
in_fits <- function(measure, work) record(measure, seconds(work) / fit_time, "fits")
in_fits("5,000 flips, all bands, both directions", function() {
  cluster_test(fit, n_permutations = 5000)
})
in_fits("Spectrum, 64 frequencies, 200 draws", function() granger_spectrum(fit, frequencies = 1:64))
in_fits("Contrast, 1,000 permutations", function() {
  compare_conditions(x, rep(c("a", "b"), 14L), order = order, n_permutations = 1000)
})

# 2,664 samples leave 2,640 to predict, ten times the 264.
growing <- list(
  `a burst` = function(trials, samples) burst(trials, 0.3, n_samples = samples),
  `constant coefficients` = function(trials, samples) simulate_tvvar(diag(0.5, 2L), samples, trials)
)
sizes <- list(base = c(28, 288), samples = c(28, 2664), trials = c(280, 288))
for (design in names(growing)) {
  costs <- lapply(sizes, function(size) {
    data <- replicate(10L, growing[[design]](size[1L], size[2L]), simplify = FALSE)
    each <- vapply(data, function(x) {
      time <- sum(system.time(fit <- fit_msbss(x, order))[1:2])
      c(time, length(fit$parts[[1L]]$trace))
    }, numeric(2L))
    memory <- in_fresh_process(function(x) fit_msbss(x, c(5, 5, 3, 1, 1)), data[[1L]])[["rise"]]
    c(rowMeans(each), memory)
  })
  for (grown in c("samples", "trials")) {
    measures <- paste0("Ten times the ", grown, ", ", design, ", ", c("time", "passes", "memory"))
    Map(record, measures, costs[[grown]] / costs$base, "times")
  }
}

many <- simulate_tvvar(diag(0.5, 8L), 288, 28)
analyse_pairs <- function(threads) {
  set.seed(1)
  fit <- fit_msbss(many, order, mode = "pairwise", control = vb_control(threads = threads))
  as.data.frame(cluster_test(fit))
}
stopifnot(identical(analyse_pairs(1L), analyse_pairs(2L)))
times <- vapply(1:2, function(n) seconds(function() analyse_pairs(n), 2L, "elapsed"), 0)
record("Two threads, 28 pairs fitted and tested", times[1L] / times[2L], "times as fast")

eight <- in_fresh_process(function(x) cluster_test(fit_msbss(x, c(2, 1, 1))), many)
record("8 channels, joint, 56 links, time", eight[["seconds"]] / kfas, "KFAS passes")
record("8 channels, joint, 56 links, peak memory", eight[["peak"]], "GB")

if (nzchar(Sys.getenv("MSGRANGER_DATA"))) {
  rats <- read_recordings()
  measure_fits(lapply(rats, function(rat) rat[121:408, c("E12", "E10"), 1:28]), "rats")
  largest <- rats[[which.max(vapply(rats, function(rat) dim(rat)[3L], 0))]]
  links <- in_fresh_process(
    function(x) cluster_test(fit_msbss(x, c(2, 1, 1), mode = "equation")), largest
  )
  record("15 channels, by equation, 210 links, time", links[["seconds"]] / kfas, "KFAS passes")
  record("15 channels, by equation, 210 links, peak memory", links[["peak"]], "GB")
}
write_result(do.call(rbind, rows), "speed")
