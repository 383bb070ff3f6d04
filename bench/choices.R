# What the shortcuts cost in accuracy.
# Usage: Rscript bench/choices.R, with MSGRANGER_DATA set.

source(file.path("bench", "common.R"))
rats <- read_recordings()
eeg <- read_recordings("^eeg_")[[1L]]

random_pair <- function(x, samples, n_trials) {
  x[samples, sample(dim(x)[2L], 2L), sample(dim(x)[3L], n_trials)]
}
searches <- list(
  `paper's design` = list(runs = 100L, draw = function() {
    paper_design(sample(c(1, 2, 4, 8), 1L), sample(2:5, 1L) / 5, sample(c(1, 10), 1L))
  }),
  `burst or hard null` = list(runs = 100L, draw = function() {
    if (stats::runif(1L) < 0.5) burst(20, 0.3) else hard_null(20)
  }),
  `scalp EEG` = list(runs = 100L, draw = function() random_pair(eeg, 1:102, 28L)),
  rats = list(runs = 50L, draw = function() random_pair(sample(rats, 1L)[[1L]], 171:314, 20L))
)
write_result(do.call(rbind, Map(function(data, design) {
  outcomes <- run_cell(paste("search", data), design$runs, function() {
    x <- design$draw()
    fast <- select_order(x)
    full <- select_order(x, search = "full")
    c(identical(fast$order, full$order), free_energy(full$fit) - free_energy(fast$fit))
  })
  lost <- outcomes[outcomes[, 1L] == 0, 2L]
  data.frame(data, rate_row(outcomes[, 1L] == 1), most_nats_lost = round(max(0, lost), 1L))
}, names(searches), searches)), "search-agreement")

# A chain x -> z -> y of weak bursts, with independent or correlated noise.
chain_path <- function(u) {
  link <- 0.2 * bump(u)
  array(c(0.55, link, 0, 0, 0.3, link, 0, 0, 0.9, diag(c(-0.7, -0.2, -0.5))), c(3L, 3L, 2L))
}
truth <- aperm(vapply(3:200 / 200, chain_path, chain_path(0)), c(4L, 1:3))
between <- as.vector(slice.index(truth, 2L) != slice.index(truth, 3L))
modes <- c("joint", "equation", "pairwise")
write_result(do.call(rbind, lapply(c(0, 0.7), function(correlation) {
  outcomes <- run_cell(paste("modes", correlation), 200L, function() {
    noise <- correlation + diag(1 - correlation, 3L)
    x <- simulate_tvvar(chain_path, 200, 20, noise, channels = c("x", "z", "y"))
    vapply(modes, function(mode) {
      fit <- fit_bss(x, 2, mode = mode)
      found <- as.data.frame(cluster_test(fit, n_permutations = 200))
      links <- paste0(found$from, found$to)[found$p_value <= 0.05]
      error <- sqrt(mean((coef(fit) - truth)[between]^2))
      c(error, mean(c("xz", "zy") %in% links), any(!links %in% c("xz", "zy")))
    }, numeric(3L))[seq_len(9L)]
  })
  means <- matrix(colMeans(outcomes), 3L)
  data.frame(
    correlation,
    mode = modes, coefficient_rmse = round(means[1L, ], 4L),
    percent_true_found = round(100 * means[2L, ], 1L), percent_any_false = 100 * means[3L, ]
  )
})), "modes")
