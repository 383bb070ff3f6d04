# Estimated sources against the true inverse, and whether leads are rightly called direct.
# Run `Rscript bench/sources.R`; the last table needs MSGRANGER_DATA.

source(file.path("bench", "common.R"))
source(file.path("tests", "testthat", "helper-network.R"))

analyse <- function(x) findings(suppressMessages(msgranger(x, n_permutations = 500)))

# A lead that says that it may be indirect claims no link.
judge <- function(x, network) {
  table <- analyse(x)
  among <- function(rows) {
    replace(network$links & FALSE, cbind(table$to[rows], table$from[rows]), TRUE)
  }
  claimed <- among(!table$indirect)
  direct <- among(!table$indirect & table$verdict != "predicts")
  paths <- coef(fit_bss(x, 4, mode = "sparse"))
  c(
    false = sum(claimed & !network$links), found = sum(claimed & network$links),
    false_direct = sum(direct & !network$links), true_direct = sum(direct & network$links),
    marked = sum(among(table$indirect) & !network$links), links = sum(network$links),
    error = sqrt(mean((paths - network$path[-(1:4), , , ])^2))
  )
}
summarise_runs <- function(design, signals, runs) {
  data.frame(
    design, signals,
    runs = nrow(runs), t(signif(colMeans(runs), 3L)),
    runs_with_false_direct = sum(runs[, "false_direct"] > 0)
  )
}

ways <- list(
  `unmix()` = function(network) unmix(network$epochs),
  `true inverse` = function(network) unmix(network$epochs, patterns = network$mixing),
  channels = function(network) network$epochs
)
mixed_rows <- function(design, count, used, ...) {
  settings <- list(...)
  runs <- run_cell(paste("sources", design), count, function() {
    network <- do.call(mixed_network, settings)
    unlist(lapply(unname(ways[used]), function(way) judge(way(network), network)))
  })
  columns <- split(seq_len(ncol(runs)), rep(used, each = ncol(runs) / length(used)))
  do.call(rbind, Map(function(way, own) {
    summarise_runs(design, way, runs[, own])
  }, names(ways)[used], columns))
}
unmixed <- run_cell("sources direct", 12L, function() {
  network <- random_network(8)
  judge(network$epochs, network)
})
write_result(rbind(
  mixed_rows("symmetric mixing", 25L, 1:2, symmetric = TRUE),
  mixed_rows("uneven mixing", 25L, 1:2),
  mixed_rows("uneven mixing, as recorded", 3L, 3L),
  mixed_rows("sensor noise of 0.2", 4L, 1:2, sensor_noise = 0.2),
  mixed_rows("3 extra sources", 4L, 1:2, extra = 3),
  summarise_runs("8 channels, no mixing", "channels", unmixed)
), "sources")

untouched <- run_cell("sources unmixed", 50L, function() {
  x <- random_network(6, 40, 200)$epochs
  isTRUE(all.equal(suppressMessages(unmix(x))$data, x$data))
})
write_result(rate_row(untouched), "sources-untouched")

rat <- read_recordings("^rat_IC")[[1L]]
real <- list(
  `scalp EEG` = read_recordings("^eeg_")[[1L]],
  `rat, -0.05 to 0.1 s at 500 Hz` = downsample(rat[time(rat) > -0.05 & time(rat) < 0.1, , ], 4)
)
write_result(do.call(rbind, Map(function(name, x) {
  counts <- run_cell(paste("sources real", name), 1L, function() {
    sources <- suppressMessages(unmix(x))
    count <- function(table) {
      links <- function(rows) nrow(unique(table[rows, c("from", "to")]))
      c(predicted = links(!is.na(table$p_value)), leading = links(table$leads))
    }
    c(
      directions = ncol(sources$patterns) * (ncol(sources$patterns) - 1),
      channels = count(analyse(x)), sources = count(analyse(sources)),
      agreement = round(mean(sources$agreement), 2L)
    )
  })
  data.frame(data = name, counts)
}, names(real), real)), "sources-real")
