# Error and power of compare_conditions(), baseline_test() and group_test(), and two real analyses.
# Run `Rscript bench/contrasts.R` with MSGRANGER_DATA set. It takes about 40 minutes of one core.

source(file.path("bench", "common.R"))
source(file.path("tests", "testthat", "helper-contrasts.R"))
rats <- read_recordings()
eeg <- read_recordings("^eeg_")[[1L]]

# Each test with its defaults, both directions included, but for the number of permutations.
contrast <- function(x, order = c(1, 1), ...) {
  compare_conditions(x, order = order, n_permutations = 200, ...)
}
baseline <- function(x, window, order = c(1, 1)) {
  baseline_test(fit_msbss(x, order), window, n_permutations = 200)
}
group <- function(...) group_test(..., n_permutations = 200)

# Simulated subjects have 100 samples, and gains of either sign whose log has an SD of `spread`.
subjects <- function(...) subject_group(..., n_samples = 100)
gains <- function(n, size, spread = 0.2) size * sample(c(-1, 1), n, TRUE) * rlnorm(n, 0, spread)
equal_bursts <- function(paired, ...) {
  own <- gains(8, 0.6)
  group(subjects(10, own, ...), subjects(10, if (paired) own else gains(8, 0.6)), paired = paired)
}
step <- function(u) 0.6 * (u > 0.5)

# Two random channels of a recording, and random trials dealt into conditions of `counts`.
random_split <- function(x, counts, samples = seq_len(dim(x)[1L])) {
  x <- x[samples, sample(dim(x)[2L], 2L), sample(dim(x)[3L], sum(counts))]
  labels <- rep(letters[seq_along(counts)], counts)
  as_epochs(as.array(x), frequency(x), time(x)[1L], channel_names = c("y", "x"), condition = labels)
}
rat_split <- function(counts, samples) random_split(sample(rats, 1L)[[1L]], counts, samples)

# Makes the second condition unlike the first in all but its coefficients.
disguise <- function(x) {
  second <- x$condition == "b"
  x$data[, , second] <- 3 * x$data[, , second] + 200 * sin(600 * time(x))
  x
}

# Cuts each trial at a random lag, so that nothing in it is locked to the time axis.
jitter_trials <- function(x, length) {
  cut <- function(trial) trial[sample(nrow(trial) - length, 1L) + seq_len(length), ]
  values <- vapply(asplit(as.array(x), 3L), cut, matrix(0, length, 2L))
  as_epochs(values, frequency(x))
}

conditions_nulls <- list(
  "equal burst; 10 and 40 trials" = function() {
    burst <- swelling(0.3, 0.3)
    contrast(two_conditions(driven_pair(10, burst), driven_pair(40, burst)))
  },
  "equal step; 10 and 30 trials; unequal noise, dynamics and evoked response" = function() {
    contrast(two_conditions(
      driven_pair(10, step, y_sd = swelling(2, 3), evoked = 5),
      driven_pair(30, step, x_sd = swelling(1, 3), y_poles = c(0.3, -0.2), x_poles = c(0.8, -0.3))
    ))
  },
  "equal constant; 6 noisy and 24 trials; t noise on 4 df" = function() {
    contrast(two_conditions(driven_pair(6, y_sd = 3, df = 4), driven_pair(24, df = 4)))
  },
  "equal constant; 12 and 24 trials; unequal source power; order searched" = function() {
    x <- two_conditions(driven_pair(12, x_sd = 2), driven_pair(24))
    contrast(x[1:100, , ], order = NULL, max_order = 2, max_scales = 2)
  },
  "rats, random split; 17 and 17 trials" = function() {
    contrast(rat_split(c(17, 17), 151:350), c(1, 1, 1))
  },
  "rats, random split; 17 and 17 trials; order searched" = function() {
    contrast(rat_split(c(17, 17), 151:350), NULL)
  },
  "rats, random split; 10 and 24 trials; unequal gain and evoked response" = function() {
    contrast(disguise(rat_split(c(10, 24), 151:350)), c(1, 1, 1))
  },
  "EEG, random split; 20 and 60 trials" = function() {
    contrast(random_split(eeg, c(20, 60)), c(1, 1, 1))
  }
)

baseline_nulls <- list(
  "constant; 20 trials; both noise levels change" = function() {
    baseline(driven_pair(20, 0.5, y_sd = swelling(1, 3), x_sd = function(u) 1 + 2 * u), c(0, 0.5))
  },
  "constant; 6 trials; baseline of 10 samples" = function() {
    baseline(driven_pair(6, 0.5, y_sd = swelling(1, 3)), c(0.1, 0.19))
  },
  "channels of two rats; 20 trials" = function() {
    baseline(null_pair(rats, 20, 101:400), c(-0.05, 0), c(1, 1, 1))
  },
  "one rat before the stimulus, cut at random lags; 20 trials" = function() {
    baseline(jitter_trials(rat_split(20, 1:195), 120), c(0, 0.02), c(1, 1, 1))
  },
  "EEG, channels of different trials; 30 trials" = function() {
    x <- random_split(eeg, c(30, 30))
    x$data[, "x", 1:30] <- x$data[, "x", 31:60]
    baseline(x[, , 1:30], c(-0.3, 0), c(1, 1, 1))
  }
)

# The ordinary nulls of groups are in groups.R. These are the ones that come nearest to failing.
group_nulls <- list(
  "one group of 8 subjects; a huge burst in one" = function() {
    group(subjects(rep(c(8, 16), 4), c(2, rep(0, 7))))
  },
  "paired; 8 subjects; equal burst; the noise doubles with it in one condition" = function() {
    equal_bursts(TRUE, y_sd = swelling(1, 1))
  },
  "paired; 8 subjects; equal burst; the source grows fivefold in one condition" = function() {
    equal_bursts(TRUE, x_sd = swelling(1, 4))
  },
  "paired; 8 subjects; named bands; equal constant; doubled source in one condition" = function() {
    own <- gains(8, 0.6)
    fits <- function(size) subjects(10, own, swelling(1, 0), x_sd = size)
    group(fits(2), fits(1), paired = TRUE, bands = list(c(8, 13), c(15, 25)))
  },
  "two groups of 8; equal burst; the noise doubles with it in one group" = function() {
    equal_bursts(FALSE, y_sd = swelling(1, 1))
  }
)

# The coefficients that predict best do differ here, though the true coupling does not.
known_failures <- list(
  "source measured with noise, and of unequal power; 20 and 20 trials" = function() {
    x <- two_conditions(driven_pair(20), driven_pair(20, x_sd = 2))
    x$data[, "x", ] <- x$data[, "x", ] + rnorm(200 * 40)
    contrast(x)
  }
)

planted <- list(
  "conditions: 0.3 plus a burst of 0.25 in 20 trials, against 0.3 in 30" = function() {
    contrast(two_conditions(driven_pair(20, swelling(0.3, 0.25)), driven_pair(30)))
  },
  "baseline: 0.3 plus a burst of 0.25; 20 trials; the first quarter as baseline" = function() {
    baseline(driven_pair(20, swelling(0.3, 0.25)), c(0, 0.5))
  },
  "one group: burst of 0.25; 10 subjects of 10 or 20 trials" = function() {
    group(subjects(rep(c(10, 20), 5), gains(10, 0.25)))
  },
  "paired: 0.3 doubled in a burst; 10 subjects; 15 and 20 trials" = function() {
    own <- gains(10, 0.3)
    group(subjects(15, own, swelling(1, 1)), subjects(20, own, swelling(1, 0)), paired = TRUE)
  },
  "two groups: 0.3 doubled in a burst; 12 subjects of 15 trials and 14 of 20" = function() {
    first <- subjects(15, gains(12, 0.3), swelling(1, 1))
    group(first, subjects(20, gains(14, 0.3), swelling(1, 0)))
  }
)

# A planted effect counts if a significant cluster of its direction and sign covers its peak.
finds_burst <- function(clusters) {
  peak <- mean(range(clusters$time))
  table <- as.data.frame(clusters)
  found <- table[table$p_value <= 0.05 & table$from == "x" & table$effect > 0, ]
  any(found$start <= peak & found$end >= peak)
}

study <- function(test, cells, runs, hit = function(clusters) smallest_p(clusters) <= 0.05) {
  rows <- Map(function(design, one_run) {
    hits <- run_cell(paste("contrasts", test, design), runs, function() hit(one_run()))
    cbind(test, design, rate_row(hits))
  }, names(cells), cells)
  do.call(rbind, rows)
}

write_result(rbind(
  study("conditions", conditions_nulls, 500), study("baseline", baseline_nulls, 500),
  study("group", group_nulls, 150), study("conditions, outside its limits", known_failures, 100)
), "contrasts-error")
write_result(study("power", planted, 200, finds_burst)[-1L], "contrasts-power")

# The real analyses. Their channels and settings were fixed before any result was seen.
set.seed(1)
cueing <- compare_conditions(eeg, channels = c("P7", "P8"))
print(summary(cueing))

animals <- lapply(rats, function(x) {
  msgranger(x[time(x) >= -0.05 & time(x) <= 0.1, c("E12", "E04"), ])
})
whisker <- group_test(animals)
print(summary(whisker))

strongest <- function(recording, clusters) {
  table <- as.data.frame(clusters)
  shown <- table[rank(table$p_value, ties.method = "first") <= 3L | table$p_value <= 0.05, ]
  numbers <- vapply(shown, is.double, TRUE)
  shown[numbers] <- signif(shown[numbers], 3L)
  cbind(recording, shown)
}
write_result(rbind(strongest("EEG", cueing), strongest("rats", whisker)), "contrasts-recordings")
