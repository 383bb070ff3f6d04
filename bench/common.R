# What the studies share. Run each from the package's root, with the package installed.

library(msgranger)
source(file.path("tests", "testthat", "helper-designs.R"))
options(msgranger.threads = 1L, msgranger.progress = FALSE)

#' Run one cell of a study, or read it back if it has been run
#'
#' Finished cells are kept in `bench/cache/`, so an interrupted study resumes; delete that folder
#' after changing the package. Run `i` of a cell has a seed made from `name` and `i` alone, so
#' results do not depend on the order of cells or on `MSGRANGER_CORES`, the number of processes.
#'
#' @param name String, unique among all studies.
#' @param runs Whole number.
#' @param one_run Function without arguments that gives a numeric or logical vector of fixed length.
#' @param variant String that tells apart cells with the same `name`, and so the same data.
#' @return A matrix with a row for each run.
run_cell <- function(name, runs, one_run, variant = "") {
  file <- paste0(utils::URLencode(name, TRUE), variant, "_", runs, ".rds")
  path <- file.path("bench", "cache", file)
  if (file.exists(path)) {
    return(readRDS(path))
  }
  first_seed <- Reduce(function(hash, code) (hash * 131 + code) %% 1999999973, utf8ToInt(name), 1)
  rows <- parallel::mclapply(seq_len(runs), function(i) {
    set.seed((first_seed * 10007 + i) %% .Machine$integer.max)
    suppressWarnings(one_run(), classes = "msgranger_warning")
  }, mc.cores = as.integer(Sys.getenv("MSGRANGER_CORES", "1")))
  failed <- Filter(function(row) inherits(row, "try-error") || is.null(row), rows)
  if (length(failed) > 0L) stop("A run of \"", name, "\" failed: ", failed[[1L]], call. = FALSE)
  result <- do.call(rbind, rows)
  dir.create(dirname(path), showWarnings = FALSE)
  saveRDS(result, paste0(path, ".part"))
  file.rename(paste0(path, ".part"), path)
  message("Done: ", name)
  result
}

#' Stack the tables that the function `row` gives for each row of the data frame `grid`
by_row <- function(grid, row) do.call(rbind, lapply(split(grid, seq_len(nrow(grid))), row))

#' A share of runs with its exact 95% interval, in percent
#' @param hits Logical vector, one for each run.
rate_row <- function(hits) {
  limits <- stats::binom.test(sum(hits), length(hits))$conf.int
  data.frame(
    runs = length(hits), percent = round(100 * mean(hits), 1L),
    lower = round(100 * limits[1L], 1L), upper = round(100 * limits[2L], 1L)
  )
}

#' The smallest p-value of a cluster test, or one if it has no cluster
#' @param clusters Anything whose `as.data.frame()` has `p_value`.
smallest_p <- function(clusters) min(1, as.data.frame(clusters)$p_value)

#' Print a table and write it to `docs/results/<name>.csv`
#' @param table Data frame.
#' @param name String.
write_result <- function(table, name) {
  dir.create(file.path("docs", "results"), showWarnings = FALSE, recursive = TRUE)
  utils::write.csv(table, file.path("docs", "results", paste0(name, ".csv")), row.names = FALSE)
  print(table, row.names = FALSE)
}

#' The real recordings whose names match, as epochs, from the folder `MSGRANGER_DATA`
#' @param pattern String: a regular expression.
read_recordings <- function(pattern = "^rat_") {
  folder <- file.path(Sys.getenv("MSGRANGER_DATA"), "recordings")
  paths <- list.files(folder, pattern, full.names = TRUE)
  if (length(paths) == 0L) {
    stop("Set MSGRANGER_DATA to the folder that holds recordings/.", call. = FALSE)
  }
  stats::setNames(lapply(paths, read_epochs), tools::file_path_sans_ext(basename(paths)))
}

#' Two channels that cannot drive each other: a random one from each of two animals
#' @param rats List of epochs.
#' @param n_trials Whole number of trials, which are drawn at random from each animal.
#' @param samples Whole numbers: the samples to keep.
null_pair <- function(rats, n_trials, samples) {
  channels <- lapply(sample(rats, 2L), function(rat) {
    rat$data[samples, sample(dim(rat)[2L], 1L), sample(dim(rat)[3L], n_trials)]
  })
  values <- aperm(array(unlist(channels), c(length(samples), n_trials, 2L)), c(1L, 3L, 2L))
  dimnames(values) <- list(NULL, c("y", "x"), NULL)
  as_epochs(values, frequency(rats[[1L]]), start = time(rats[[1L]])[samples[1L]])
}

#' Run `work` in a fresh R, and give its CPU seconds and its memory in GB: the process's peak, and
#' the peak's rise. Linux only.
in_fresh_process <- function(work, x) {
  cluster <- parallel::makePSOCKcluster(1L)
  on.exit(parallel::stopCluster(cluster))
  measure <- function(work, x) {
    library(msgranger)
    options(msgranger.threads = 1L, msgranger.memory_limit = Inf)
    peak <- function() {
      status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
      as.numeric(gsub("\\D", "", status[grep("^VmHWM", status)][1L]))[1L] * 1024 / 1e9
    }
    before <- peak()
    time <- sum(system.time(suppressWarnings(work(x)))[1:2])
    c(seconds = time, peak = peak(), rise = peak() - before)
  }
  environment(measure) <- globalenv()
  parallel::clusterCall(cluster, measure, work, x)[[1L]]
}

# Nolte et al. (2008), over all frequencies and half-overlapping stretches of `size` samples, in
# units of its jackknife error over trials. It is positive if x leads.
phase_slope_z <- function(x, size = 50L) {
  at <- outer(seq_len(size), seq(0, nrow(x$data) - size, size / 2), `+`)
  spectra <- lapply(c("x", "y"), function(channel) {
    values <- x$data[, channel, ] - rowMeans(x$data[, channel, ])
    taper <- sin(pi * (seq_len(size) - 0.5) / size)^2
    stats::mvfft(taper * matrix(values[at, ], size))[2:(size / 2), ]
  })
  trial <- outer(rep(seq_len(dim(x)[3L]), each = ncol(at)), seq_len(dim(x)[3L]), `!=`)
  sums <- function(a, b) (spectra[[a]] * Conj(spectra[[b]])) %*% cbind(TRUE, trial)
  coherency <- sums(1L, 2L) / sqrt(Re(sums(1L, 1L)) * Re(sums(2L, 2L)))
  slopes <- Im(colSums(Conj(coherency[-nrow(coherency), ]) * coherency[-1L, ]))
  slopes[1L] / (stats::sd(slopes[-1L]) * sqrt(ncol(trial)))
}
