# The time and memory of msgranger() with its defaults, beside another version and a peer.
# Usage: Rscript bench/whole.R LIBRARY [PYTHON], with MSGRANGER_DATA set, on an idle machine with
# two cores. LIBRARY holds the other version, and PYTHON has mne-connectivity.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "network")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}
arguments <- commandArgs(trailingOnly = TRUE)
libraries <- c(
  other = normalizePath(arguments[1L], mustWork = TRUE), this = dirname(find.package("msgranger"))
)

#' One version's costs in a fresh process. The data go as an array, since epochs may differ.
#' @param repeats Whole number of calls, of which the quickest counts.
measure <- function(x, library = libraries[["this"]], threads = 1L, repeats = 1L) {
  cluster <- parallel::makePSOCKcluster(1L)
  on.exit(parallel::stopCluster(cluster))
  work <- function(values, rate, library, threads, repeats) {
    library("msgranger", lib.loc = library)
    options(msgranger.threads = threads, msgranger.progress = FALSE)
    x <- as_epochs(values, rate, dims = c("time", "channel", "trial"))
    megabytes <- function(key) {
      as.numeric(gsub("\\D", "", grep(key, readLines("/proc/self/status"), value = TRUE))) / 1e3
    }
    before <- megabytes("^VmRSS")
    times <- matrix(0, 5L, repeats)
    for (i in seq_len(repeats)) {
      set.seed(1)
      times[, i] <- system.time(result <- suppressWarnings(msgranger(x)))
      if (i == 1L) peak <- megabytes("^VmHWM") - before
    }
    c(
      seconds = min(times[3L, ]), peak_mb = peak, result_mb = utils::object.size(result) / 1e6,
      estimate_mb = 1e3 * estimate_memory(x, result$fit$order, mode = result$fit$mode)
    )
  }
  environment(work) <- globalenv()
  parallel::clusterCall(cluster, work, as.array(x), frequency(x), library, threads, repeats)[[1L]]
}

#' The seconds of lm.fit() for the constant model of order 4
baseline <- function(x) {
  data <- as.array(x)
  lagged <- function(lag) apply(data[5:nrow(data) - lag, , ], 2L, c)
  regressors <- do.call(cbind, lapply(1:4, lagged))
  targets <- lagged(0)
  system.time(for (i in 1:5) stats::lm.fit(regressors, targets))[["elapsed"]] / 5
}

muse <- function() {
  all <- readRDS(file.path(Sys.getenv("MSGRANGER_DATA"), "recordings", "muse_n170.rds"))
  values <- all$x[, , all$subject == "subject11"]
  as_epochs(values, all$sampling_rate, dims = c("time", "channel", "trial"))
}
paper_pair <- function() withr::with_seed(1L, downsample(simulate_example(), 4))
network <- function(d, ...) function() withr::with_seed(1L, random_network(d, ...)$epochs)
compared <- list(
  pair = paper_pair, Muse = muse, `16 channels` = network(16), `64 channels` = network(64),
  rat = function() read_recordings("^rat_IC")[[1L]]
)
write_result(do.call(rbind, Map(function(name, make) {
  cell <- run_cell(paste("whole", name), 1L, function() {
    x <- make()
    repeats <- if (name == "pair") 5L else 1L
    other <- measure(x, libraries[["other"]], repeats = repeats)
    c(other = other, measure(x, repeats = repeats), baseline = baseline(x))
  })
  data.frame(data = name, signif(cbind(cell, faster = cell[, 1L] / cell[, "seconds"]), 3L))
}, names(compared), compared)), "whole")

threaded <- list(pair = paper_pair, `32 channels` = network(32))
write_result(do.call(rbind, Map(function(name, make) {
  cell <- run_cell(paste("whole threads", name), 1L, function() {
    repeats <- if (name == "pair") 5L else 1L
    seconds <- function(threads) measure(make(), threads = threads, repeats = repeats)[["seconds"]]
    c(one = seconds(1L), two = seconds(2L))
  })
  data.frame(data = name, signif(cbind(cell, faster = cell[, 1L] / cell[, 2L]), 3L))
}, names(threaded), threaded)), "whole-threads")

linked <- function(samples, trials) {
  x <- ar_noise(samples, trials, 0.5)
  from_series(x = x, y = ar_noise(samples, trials, 0.5) + 0.2 * delayed(x, 2), rate = 100)
}
sizes <- data.frame(
  samples = c(1000, 2000, 4000, 12000, 40000, 150000, 250, 2500, 250),
  trials = c(rep(1, 6L), 30, 30, 300)
)
write_result(by_row(sizes, function(size) {
  cell <- run_cell(paste("whole size", toString(size)), 1L, function() {
    x <- linked(size$samples, size$trials)
    seconds <- function(x) measure(x, repeats = 3L)[["seconds"]]
    in_pieces <- if (size$trials == 1) seconds(cut_epochs(x, length = 2)) else NA
    c(seconds = seconds(x), in_pieces = in_pieces)
  })
  data.frame(size, signif(cell, 3L))
}), "whole-sizes")

if (length(arguments) > 1L) {
  x <- paper_pair()
  file <- tempfile()
  writeBin(as.vector(as.array(x)), file)
  script <- file.path("bench", "peer.py")
  seconds <- system2(arguments[2L], c(script, file, dim(x), frequency(x)), stdout = TRUE)
  ours <- measure(x, repeats = 5L)[["seconds"]]
  times <- data.frame(peer = seconds[1L], seconds = seconds[2L], msgranger = ours)
  write_result(times, "whole-peer")
}
