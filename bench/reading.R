# How the time to read a file grows with its size. Rscript bench/reading.R takes about a minute.

source(file.path("bench", "common.R"))
source(file.path("tests", "testthat", "helper-files.R"))
set.seed(1)

signals <- function(n, channels = 8L, trials = 1L) {
  size <- c(n, channels, trials)
  array(round(1000 * stats::rnorm(prod(size))), size, list(NULL, paste0("E", 1:channels), NULL))
}

wide_table <- function(n) data.frame(time_ms = seq_len(n), signals(n)[, , 1L])

bids_recording <- function(n) {
  events <- data.frame(onset = 1:n / 25, duration = 0, trial_type = c("a", "b"), value = 1:2)
  tables <- list(`sub-01/eeg/sub-01_events.tsv` = table_lines(events, "\t"))
  write_bids(tables, values = signals(10L * n + 10L))
}

# For each format, a function that writes a file of `k` times the smaller size.
writers <- list(
  `FIF, raw` = function(k) write_raw_fif(signals(1e5 * k), 500L),
  `FIF, epochs` = function(k) write_fif(signals(500L, 8L, 200L * k)),
  `FIF, gzipped` = function(k) gzip_file(write_raw_fif(signals(3e4 * k), 500L)),
  npz = function(k) write_npz(x = signals(3e4 * k), fs = 250),
  `Table, gzipped` = function(k) gzip_file(put_file(table_lines(wide_table(1e4 * k)), "x.csv")),
  xlsx = function(k) write_xlsx(a = wide_table(2e3 * k)),
  OpenBCI = function(k) put_file(openbci_lines(signals(1e4 * k, 3L)), "x.txt"),
  BIDS = function(k) bids_recording(4000L * k)
)

# The mean of `n` readings in a row. One reading of a small file would end before R collects any of
# its garbage, and so leave that cost out.
seconds_to_read <- function(path, n) {
  read <- function() suppressWarnings(read_epochs(path))
  read()
  sum(system.time(for (i in seq_len(n)) read())[c("user.self", "sys.self")]) / n
}

rows <- Map(function(format, write) {
  paths <- c(write(1L), write(10L))
  seconds <- mapply(seconds_to_read, paths, c(20L, 2L), USE.NAMES = FALSE)
  size <- sum(file.size(dir(dirname(paths[2L]), full.names = TRUE)))
  data.frame(
    format, larger_mb = round(size / 1e6, 1L), smaller_s = round(seconds[1L], 3L),
    larger_s = round(seconds[2L], 3L), ratio = round(seconds[2L] / seconds[1L], 1L)
  )
}, names(writers), writers)
write_result(do.call(rbind, rows), "reading")
