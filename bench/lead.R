# The lead test's error, power and cost, and the known direction in the rats.
# Usage: Rscript bench/lead.R, with MSGRANGER_DATA set.

source(file.path("bench", "common.R"))
for (designs in c("confounds", "fits", "ordinary", "rhythms", "leads")) {
  source(file.path("tests", "testthat", paste0("helper-", designs, ".R")))
}
rats <- read_recordings()
slow_rats <- lapply(rats, downsample, 3L)
eeg <- read_recordings("^eeg_")[[1L]]
internal <- asNamespace("msgranger")

# The significant rows of lead_test() on repaired trials. It uses no model, so the quickest will do.
default_leads <- function(x) {
  setup <- internal$new_setup(x, noise = "constant", mode = "pairwise")
  fit <- internal$fit_setup(internal$settle_setup(internal$prepare_setup(setup)), 1L)
  table <- as.data.frame(lead_test(fit))
  table[table$p_value <= 0.05, ]
}

directions <- function(table) c(x = "x", y = "y") %in% table$from

# Each gives three independent sources.
sources <- list(
  simulated = function(trials = 30L) random_rhythms(200L, trials),
  rats = function(trials = 30L, animals = slow_rats, samples = 1:200) {
    lapply(sample(animals, 3L), function(rat) {
      rat$data[samples, sample(dim(rat)[2L], 1L), sample(dim(rat)[3L], trials)] |>
        matrix(ncol = trials) |>
        ongoing()
    })
  },
  EEG = function(trials = 26L) {
    picks <- split(sample(dim(eeg)[3L], 3L * trials), 1:3)
    lapply(picks, function(picked) ongoing(eeg$data[, sample(dim(eeg)[2L], 1L), picked]))
  }
)

# Of unit variance, and without the mean over trials if there are several.
ongoing <- function(values) {
  values <- values - if (ncol(values) > 1L) rowMeans(values) else mean(values)
  values / stats::sd(values)
}

any_sources <- function(...) sample(sources, 1L)[[1L]](...)

swelling_sources <- function() {
  lapply(any_sources(), function(values) {
    u <- seq_len(nrow(values)) / nrow(values)
    values * (1 + 2 * bump(u + stats::runif(1L, -0.3, 0.3)))
  })
}

noisy_sensor <- function() {
  own <- any_sources()
  leak <- stats::runif(2L, -0.6, 0.6)
  x <- with_sensor_noise(own[[1L]] + leak[1L] * own[[2L]], stats::runif(1L, 0.3, 1))
  from_series(x = x, y = own[[2L]] + leak[2L] * own[[1L]])
}

average_reference <- function() {
  own <- any_sources()
  channels <- lapply(c(x = 1L, y = 2L, z = 3L, w = 3L), function(main) {
    weights <- replace(stats::runif(3L, 0, 0.5), main, 1)
    with_sensor_noise(Reduce(`+`, Map(`*`, own, weights)), 0.1)
  })
  rereference(do.call(from_series, channels))[, c("x", "y"), ]
}

# Half the runs are simulated, and half have three rats' whole trials at 2000 Hz.
few_sources <- function(trials) {
  if (stats::runif(1L) < 0.5) random_rhythms(600L, trials) else sources$rats(trials, rats, 1:600)
}

nulls <- c(
  lapply(sources, function(draw) function() mixed_burst(draw())),
  list(
    `changing power` = function() mixed_burst(swelling_sources()),
    `noise on one sensor` = noisy_sensor, `average reference` = average_reference,
    `five trials` = function() mixed_burst(few_sources(5L)),
    `one trial` = function() mixed_burst(few_sources(1L))
  )
)

powers <- expand.grid(sources = names(sources), mixed = c(TRUE, FALSE), stringsAsFactors = FALSE)
write_result(by_row(powers, function(cell) {
  found <- run_cell(paste("lead power", cell$sources, cell$mixed), 100L, function() {
    x <- mixed_burst(sources[[cell$sources]](), 0.5, cell$mixed)
    c(directions(default_leads(x)), c(1, -1) * phase_slope_z(x) > 2)
  })
  rates <- do.call(rbind, apply(found, 2L, rate_row))
  test <- rep(c("lead", "phase slope"), each = 2L)
  data.frame(cell, test, direction = c("right", "wrong"), rates, row.names = NULL)
}), "lead-power")

write_result(do.call(rbind, Map(function(design, draw) {
  runs <- if (grepl("trial", design)) 100L else 200L
  found <- run_cell(paste("lead null", design), runs, function() nrow(default_leads(draw())))
  data.frame(design, rate_row(found > 0L))
}, names(nulls), nulls)), "lead-error")

both_found <- function(mixed) {
  found <- default_leads(both_ways(mixed))
  near <- function(x, y) octaves(found$peak_hz, ifelse(found$from == "x", x, y)) <= 0.5
  c(all(directions(found[near(45, 10), ])), any(near(10, 45)))
}
burst_found <- function(...) directions(default_leads(mixed_burst(random_rhythms(...), 0.5)))
designs <- list(
  `both ways` = function() both_found(FALSE), `both ways, mixed` = function() both_found(TRUE),
  `five trials of 1,200 samples` = function() burst_found(1200L, 5L),
  `one trial of 6,000 samples` = function() burst_found(6000L, 1L)
)
write_result(do.call(rbind, Map(function(design, run) {
  found <- run_cell(paste("lead design", design), if (grepl("^both", design)) 50L else 30L, run)
  data.frame(design, outcome = c("right", "wrong"), do.call(rbind, apply(found, 2L, rate_row)))
}, names(designs), designs)), "lead-designs")

# Fitting is slow, so groups are drawn from pools of subjects, each with a mixing of its own.
pool <- function(gain, draw, size) {
  set.seed(size)
  suppressWarnings(replicate(size, quick_fit(mixed_burst(draw(12L), gain)), simplify = FALSE))
}
unlinked <- lapply(sources, pool, gain = 0, size = 200L)
linked <- pool(0.5, sources$simulated, 201L)
compared <- function(fits, reference, paired = FALSE) {
  smallest_p(lead_test(fits, reference = reference, paired = paired)) <= 0.05
}
equal_leads <- function(paired) {
  fits <- sample(linked, 20L)
  compared(fits[1:10], fits[11:20], paired)
}
only_right <- function(fits) identical(directions(significant(lead_test(fits))), c(TRUE, FALSE))
groups <- list(
  `no lead` = function() compared(sample(sample(unlinked, 1L)[[1L]], 10L), NULL),
  `equal leads, paired` = function() equal_leads(TRUE),
  `equal leads, two groups` = function() equal_leads(FALSE),
  `a lead` = function() only_right(sample(linked, 10L)),
  `a lead, mixed alike in all` = function() only_right(alike_subjects()),
  `a lead in one of two groups` = function() {
    compared(sample(linked, 10L), sample(unlinked$simulated, 10L))
  }
)
write_result(do.call(rbind, Map(function(design, run, runs) {
  data.frame(design, rate_row(run_cell(paste("lead group", design), runs, run)))
}, names(groups), groups, c(200L, 100L, 100L, 50L, 50L, 50L))), "lead-groups")

sizes <- data.frame(samples = c(288L, 256L, 3000L), trials = c(28L, 100L, 1L))
write_result(by_row(sizes, function(size) {
  seconds <- run_cell(paste("lead cost", size$samples), 9L, function() {
    x <- mixed_burst(random_rhythms(size$samples, size$trials), 0.5)
    fit <- internal$keep_problem(fit_bss(x, 4L))
    used <- function(code) sum(system.time(code)[1:2])
    c(used(lead_test(fit)), used(msgranger(x, order = 4L, n_permutations = 1000L)))
  })
  medians <- round(1000 * apply(seconds, 2L, stats::median))
  data.frame(size, lead_ms = medians[1L], whole_ms = medians[2L])
}), "lead-cost")
