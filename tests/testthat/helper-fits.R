# Data and fits that several test files use.

quick_burst <- function(n_trials = 12, seed = 1, strength = 0.6) {
  withr::with_seed(seed, burst(n_trials, strength, n_samples = 100))
}

# Epochs with the same rate and start, whose array has been through `change`.
changed <- function(x, change) as_epochs(change(as.array(x)), frequency(x), start = time(x)[1])

# What `with_runner()` gives the core, for tests that call the core themselves.
plain_runner <- list(threads = 1L, report = identity)

seeded_clusters <- function(fit, ...) {
  as.data.frame(withr::with_seed(7, cluster_test(fit, n_permutations = 200, ...)))
}

significant <- function(clusters) {
  table <- as.data.frame(clusters)
  table[table$p_value <= 0.05, ]
}

# The test's smallest p-value in each of `runs` seeded runs.
smallest_p_values <- function(runs, test) {
  withr::local_options(msgranger.threads = 1)
  vapply(seq_len(runs), function(i) min(1, withr::with_seed(i, test())$table$p_value), 0)
}
