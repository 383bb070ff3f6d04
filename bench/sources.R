# Estimated sources against the true inverse, and whether leads are rightly called direct.
# Run `Rscript bench/sources.R`.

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
  summarise_runs("8 channels, no mixing", "channels", unmixed)
), "sources")

# What unmixing cannot undo, by the test of bands.
limits <- list(
  `sensor noise of 0.2` = list(sensor_noise = 0.2), `3 extra sources` = list(extra = 3)
)
write_result(do.call(rbind, Map(function(design, settings) {
  runs <- run_cell(paste("sources limits", design), 5L, function() {
    network <- do.call(mixed_network, settings)
    as.vector(vapply(ways, function(way) {
      clusters <- cluster_test(fit_bss(way(network), 4, mode = "sparse"), n_permutations = 200)
      found <- found_links(as.data.frame(clusters), network$links)
      c(sum(found & !network$links), sum(found & network$links))
    }, c(0, 0)))
  })
  means <- matrix(colMeans(runs), 2L)
  data.frame(design, signals = names(ways), runs = 5L, false = means[1L, ], found = means[2L, ])
}, names(limits), limits)), "sources-limits")
