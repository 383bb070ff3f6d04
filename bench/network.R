# The sparse mode and regions: error, power and accuracy.
# Run `Rscript bench/network.R` with MSGRANGER_DATA set.

source(file.path("bench", "common.R"))
source(file.path("tests", "testthat", "helper-ordinary.R"))
source(file.path("tests", "testthat", "helper-network.R"))

# Whether a table has any false link, and its share of the true ones.
judge <- function(table, links) {
  # A lead that says that it may be indirect claims no link.
  if (!is.null(table[["indirect"]])) table <- table[!table$indirect, ]
  found <- found_links(table, links)
  c(any(found & !links), mean(found[links]))
}
sparse_clusters <- function(x, order) {
  as.data.frame(cluster_test(fit_bss(x, order, mode = "sparse")))
}
link_row <- function(name, runs, one_run) {
  runs <- run_cell(paste("network", name), runs, one_run)
  data.frame(design = name, rate_row(runs[, 1L] > 0), found = round(100 * mean(runs[, 2L]), 1L))
}
small_network <- function(d) random_network(d, trials = 20, n = 100, size = 0.3)
links_of <- function(channels, to, from) {
  none <- matrix(FALSE, length(channels), length(channels), dimnames = list(channels, channels))
  replace(none, cbind(to, from), TRUE)
}
by_region <- function(link) {
  result <- msgranger(three_contacts(link), regions = list(A = c("x1", "x2", "x3"), B = "y"))
  found <- c("A", "B") %in% findings(result)$from
  c(found[2L] || (link == 0 && found[1L]), found[1L])
}
# Six channels of scalp EEG, of which three are from other trials, and so are linked to no other.
eeg <- as.array(read_recordings("^eeg_")[[1L]])
two_sets <- function() {
  trials <- matrix(sample.int(80L, 60L), 30L)
  channels <- sample.int(19L, 6L)
  series <- lapply(1:6, function(i) eeg[, channels[i], trials[, 1L + (i > 3L)]])
  x <- do.call(from_series, c(stats::setNames(series, letters[1:6]), rate = 128))
  found <- findings(suppressMessages(msgranger(x)))
  c(any((found$from < "d") != (found$to < "d")), NA)
}
write_result(rbind(
  link_row("6 real channels, msgranger()", 60L, two_sets),
  link_row("5 channels, msgranger()", 60L, function() {
    network <- small_network(5)
    judge(findings(msgranger(network$epochs)), network$links)
  }),
  link_row("8 channels, cluster_test()", 100L, function() {
    network <- small_network(8)
    judge(sparse_clusters(network$epochs, 4), network$links)
  }),
  link_row("chain, cluster_test()", 400L, function() {
    x <- ar_noise(100, 20, 0.6)
    z <- ar_noise(100, 20, 0.6) + 0.6 * delayed(x, 1)
    chain <- from_series(x = x, z = z, y = ar_noise(100, 20, 0.6) + 0.6 * delayed(z, 1))
    judge(sparse_clusters(chain, 4), links_of(c("x", "z", "y"), c("z", "y"), c("x", "z")))
  }),
  link_row("9 channels, one trial in blocks", 20L, function() {
    network <- random_network(9, trials = 1, n = 2000, size = 0.3)
    judge(findings(msgranger(network$epochs, order = 4)), network$links)
  }),
  link_row("region, no link", 300L, function() by_region(0)),
  link_row("region, with its link", 50L, function() by_region(0.16))
), "network-error")

# One brief burst, from the first channel to the second, among constant coefficients.
one_burst <- function(d) {
  path <- random_network(d, trials = 1)$path
  constant <- apply(path, 2:4, function(values) values[1L] * all(values == values[1L]))
  path[] <- rep(constant, each = 256)
  path[, 2, 1, ] <- outer(0.4 * exp(-((1:256 - 128) / 10)^2), c(1, 0, 0, 0))
  list(epochs = simulate_tvvar(path, n_trials = 100, sampling_rate = 128), path = path)
}
designs <- list("random network" = random_network, "one brief burst" = one_burst)
write_result(by_row(expand.grid(channels = c(5, 10), design = names(designs)), function(cell) {
  errors <- run_cell(paste("network paths", cell$channels, cell$design), 10L, function() {
    truth <- designs[[cell$design]](cell$channels)
    vapply(c("sparse", "equation"), function(mode) {
      mean((coef(fit_bss(truth$epochs, 4, mode = mode)) - truth$path[-(1:4), , , ])^2)
    }, 0)
  })
  data.frame(cell, t(signif(sqrt(colMeans(errors)), 3L)))
}), "network-paths")
