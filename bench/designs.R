# Error, power and cost of regress_coupling(), of group_test() with a formula, of trial_coupling()
# and of the analyses of rest; and one real analysis. Run `Rscript bench/designs.R` with
# MSGRANGER_DATA set, or name some of its parts, as in `Rscript bench/designs.R trials rest`. It
# takes about 25 minutes of one core.

source(file.path("bench", "common.R"))
source(file.path("tests", "testthat", "helper-contrasts.R"))
source(file.path("tests", "testthat", "helper-regression.R"))
rats <- read_recordings()
eeg <- read_recordings("^eeg_")[[1L]]
asked <- function(part) part %in% commandArgs(TRUE) || length(commandArgs(TRUE)) == 0L

# Each test with its defaults, both directions included, but for the order and the permutations.
regress <- function(x, formula, term = NULL, order = c(1, 1)) {
  regress_coupling(x, formula, term = term, order = order, n_permutations = 200)
}
group <- function(fits, formula, data = NULL, term = NULL, from = NULL) {
  group_test(fits, formula = formula, data = data, term = term, from = from, n_permutations = 200)
}
rejects <- function(clusters) smallest_p(clusters) <= 0.05

# A cell gives a named flag for each of the tests that it makes on one set of data.
study <- function(test, cells, runs) {
  do.call(rbind, Map(function(name, one_run) {
    hits <- run_cell(paste("designs", test, name), runs, one_run)
    cbind(test, design = colnames(hits), do.call(rbind, apply(hits, 2L, rate_row)))
  }, names(cells), cells))
}

# `related` correlates with `score` at 0.7, and `a` and `b` have cells of the sizes in `counts`.
covariates <- function(counts) {
  n <- sum(counts)
  score <- rnorm(n)
  data.frame(
    subject = paste0("s", seq_len(n)), score, related = 0.7 * score + sqrt(0.51) * rnorm(n),
    skewed = rlnorm(n), loud = runif(n), a = rep(c(0, 1, 0, 1), counts) > 0,
    b = rep(c(0, 0, 1, 1), counts) > 0
  )
}

# Two random channels and some random trials of a recording.
real_pair <- function(x, count, samples = seq_len(dim(x)[1L])) {
  x <- x[samples, sample(dim(x)[2L], 2L), sample(dim(x)[3L], count)]
  as_epochs(as.array(x), frequency(x), time(x)[1L], channel_names = c("y", "x"))
}
rat_pair <- function(count) real_pair(sample(rats, 1L)[[1L]], count, 181:280)

trial_nulls <- list(
  skewed = function() {
    x <- varying_pair(covariates(rep(10, 4)), burst = 0.3, n_samples = 60)
    c(`a log-normal covariate` = rejects(regress(x, ~skewed)))
  },
  loud = function() {
    known <- covariates(rep(10, 4))
    x <- varying_pair(
      known, 0, 0.6,
      x_sd = 1 + 2 * known$loud, y_sd = 2 - known$loud, evoked = 6 * known$loud, n_samples = 60
    )
    c(`a covariate that changes power, noise and the evoked response` = rejects(regress(x, ~loud)))
  },
  related = function() {
    known <- covariates(rep(10, 4))
    x <- varying_pair(known, 0.3 + 0.1 * known$score, 0.2 * known$score, n_samples = 60)
    c(`a covariate that correlates with one that matters` = rejects(
      regress(x, ~ score + related, "related")
    ))
  },
  interaction = function() {
    known <- covariates(rep(12, 4))
    x <- varying_pair(known, 0.1 + 0.3 * known$a, 0.4 * known$b, n_samples = 60)
    c(`an interaction beside two real main effects` = rejects(regress(x, ~ a * b, "a:b")))
  },
  unbalanced = function() {
    known <- covariates(c(5, 8, 12, 25))
    x <- varying_pair(known, burst = 0.3, y_sd = 3 - known$a - known$b, n_samples = 60)
    c(`cells of 5, 8, 12 and 25, the smaller ones noisier` = rejects(regress(x, ~ a * b)))
  },
  rats = function() {
    x <- as_epochs(rat_pair(34), metadata = covariates(c(5, 7, 10, 12)))
    c(`rats; a made-up log-normal covariate and factor` = rejects(regress(x, ~ skewed + a)))
  },
  eeg = function() {
    x <- as_epochs(real_pair(eeg, 60), metadata = covariates(c(8, 12, 16, 24)))
    c(`EEG; a made-up covariate and 2 x 2 design` = rejects(regress(x, ~ score + a * b)))
  }
)

# Subjects' coefficients have random signs, and sizes whose log has an SD of 0.2.
subjects <- function(people, n_trials, size, ...) {
  gains <- size * sample(c(-1, 1), nrow(people), TRUE) * rlnorm(nrow(people), 0, 0.2)
  varying_subjects(people, n_trials, base = gains / 2, burst = gains, ..., n_samples = 40)
}

# The simulations test x to y alone, which gives the coupled direction all of the level.
rejects_x <- function(...) rejects(group(..., from = "x"))

subject_nulls <- list(
  equal = function() {
    people <- covariates(c(3, 3, 4, 6))
    fits <- subjects(
      people, 8 + 4 * (people$a + people$b), 0.5,
      x_sd = 1 + 2 * people$loud, y_sd = 2 - people$loud
    )
    c(
      `a log-normal covariate` = rejects_x(fits, ~skewed, people),
      `a covariate that changes power and noise` = rejects_x(fits, ~loud, people),
      `cells of 3, 3, 4 and 6, the smaller with fewer trials` = rejects_x(fits, ~ a * b, people)
    )
  },
  differing = function() {
    people <- covariates(rep(4, 4))
    fits <- subjects(people, 12, 0.3 + 0.2 * (people$a + people$b) + 0.08 * people$score)
    c(
      `a covariate that correlates with one that matters` =
        rejects_x(fits, ~ score + related, people, "related"),
      `an interaction beside two real main effects` = rejects_x(fits, ~ a * b, people, "a:b")
    )
  },
  within = function() {
    fits <- lapply(rlnorm(8, 0, 0.2), function(gain) {
      known <- covariates(c(4, 5, 6, 9))
      size <- gain * (0.3 + 0.2 * (known$a + known$b))
      fit_msbss(varying_pair(known, size / 2, size, x_sd = 1 + known$loud, n_samples = 40), c(1, 1))
    })
    c(
      `within 8 subjects: that interaction, and a covariate that changes power` =
        rejects_x(fits, ~ a * b + loud, term = c("a:b", "loud"))
    )
  },
  rats = function() {
    people <- covariates(c(2, 3, 3, 4))
    fits <- lapply(10 + 10 * people$a, function(n) fit_msbss(rat_pair(n)[21:70, , ], c(1, 1)))
    c(`12 pairs of a rat's channels; a made-up log-normal covariate and factor` = rejects(
      group(stats::setNames(fits, people$subject), ~ skewed + a, people)
    ))
  }
)

# The coupling depends on a score in the middle fifth of the trial. Least squares is told that
# window, the lag and the target's own order.
middle <- function(u) as.numeric(u > 0.4 & u <= 0.6)
told_rows <- function(x) {
  now <- which(middle(seq_len(dim(x)[1L]) / dim(x)[1L]) > 0)
  at <- function(channel, lag) as.vector(x$data[now - lag, channel, ])
  trial <- rep(seq_len(dim(x)[3L]), each = length(now))
  data.frame(y = at("y", 0), y1 = at("y", 1), y2 = at("y", 2), x1 = at("x", 1), trial)
}
last_p <- function(model) utils::tail(stats::coef(summary(model))[, 4L], 1L)
both_find <- function(design, model, clusters) {
  found <- findings(clusters)
  middle <- mean(range(clusters$time))
  found <- found$from == "x" & found$start <= middle & found$end >= middle
  stats::setNames(c(last_p(model) <= 0.05, any(found)), paste0(design, c(": told", ": tested")))
}
trial_power <- function(design, base, mean) {
  function() {
    known <- data.frame(score = as.vector(scale(rnorm(60))))
    x <- varying_pair(known, base, mean + 0.074 * known$score, course = middle)
    rows <- told_rows(x)
    rows$score <- known$score[rows$trial]
    both_find(design, stats::lm(y ~ y1 + y2 + x1 + x1:score, rows), regress(x, ~score))
  }
}
planted_trials <- list(
  window = trial_power("60 trials; a coupling of 0.3 in the window only", 0, 0.3),
  lasting = trial_power("60 trials; a coupling of 0.3 throughout", 0.3, 0),
  none = trial_power("60 trials; no coupling on average", 0, 0)
)
planted_subjects <- list(window = function() {
  people <- data.frame(subject = paste0("s", 1:20), score = as.vector(scale(rnorm(20))))
  size <- 0.4 + 0.07 * people$score + rnorm(20, 0, 0.07)
  fits <- varying_subjects(people, 20, base = 0, burst = size, course = list(middle))
  slopes <- vapply(fits, function(fit) {
    stats::coef(stats::lm(y ~ y1 + y2 + x1, told_rows(fit$epochs)))[["x1"]]
  }, 0)
  both_find(
    "20 subjects; a coupling of 0.4 in the window only", stats::lm(slopes ~ people$score),
    group(fits, ~score, people)
  )
})

# Correlations of single-trial values with what was planted in 60 trials.
single_trials <- function() {
  known <- data.frame(gain = runif(60, 0, 0.8), size = rlnorm(60, 0, 0.4))
  follows <- function(x, planted, window = NULL) {
    stats::cor(trial_coupling(fit_msbss(x, c(1, 1)), "x", "y", window)$estimate, planted)
  }
  blank <- data.frame(row.names = 1:60)
  real <- real_pair(eeg, 60)
  real$data[, "x", ] <- real_pair(eeg, 60)$data[, "x", ]
  driven <- function(gain, size) {
    n <- dim(real)[1L]
    passed <- rbind(0, diff(real$data[-n, "x", ]), 0)[c(1L, seq_len(n - 1L)), ]
    real$data[, "y", ] <- real$data[, "y", ] + passed * rep(gain, each = n)
    real$data <- real$data * rep(size, each = 2L * n)
    real
  }
  gained <- varying_pair(blank, known$gain)
  c(
    `a gain from 0 to 0.8; 100 samples` = follows(gained, known$gain),
    `the same; 20 samples` = follows(gained, known$gain, c(0.4, 0.59)),
    `the size of both channels` =
      follows(varying_pair(blank, 0.4, x_sd = known$size, y_sd = known$size), known$size),
    `the size of the source` = follows(varying_pair(blank, 0.4, x_sd = known$size), known$size),
    `EEG; a gain from 0 to 0.8` = follows(driven(known$gain, 1), known$gain),
    `EEG; the size of both channels` = follows(driven(0.4, known$size), known$size)
  )
}

rest <- function(...) cut_epochs(resting_pair(...), length = 1)
resting <- list(
  single = function() {
    found <- function(gain) findings(msgranger(rest(30, gain), order = 6, n_permutations = 200))
    coupled <- found(0.4)
    c(
      `30 s without coupling: any finding` = nrow(found(0)) > 0L,
      `30 s with coupling: its peak within a quarter octave` =
        any(coupled$from == "x" & abs(log2(coupled$peak_hz / 10)) <= 0.25, na.rm = TRUE)
    )
  },
  groups = function() {
    fits <- function(seconds) {
      lapply(0.6 * rlnorm(6, 0, 0.2), function(gain) fit_bss(rest(seconds, gain), 6))
    }
    c(`equal coupling in 6 recordings of 10 s and 6 of 40 s: any difference` = rejects(
      group_test(fits(10), fits(40), from = "x", n_permutations = 200)
    ))
  }
)

# Seconds of processor time, and the megabytes that R held at most beyond what it had before.
cost <- function(call, size, work) {
  before <- sum(gc(reset = TRUE)[, 2L])
  seconds <- system.time(work)[["user.self"]]
  data.frame(call, size, seconds, megabytes = sum(gc()[, 6L]) - before)
}
costs <- function() {
  set.seed(1)
  trials <- lapply(c(60, 60, 600), function(n) {
    known <- covariates(rep(n / 4, 4))
    x <- varying_pair(known, burst = 0.3, n_samples = 300)
    order <- c(2, 2, 1, 1)
    rbind(
      cost("compare_conditions", n, compare_conditions(x, known$a, order = order)),
      cost("regress_coupling", n, regress_coupling(x, ~ score + a + b, order = order))
    )
  })
  people <- covariates(rep(50, 4))[sample(200), ]
  fits <- varying_subjects(people, 20, burst = 0.3)
  groups <- lapply(c(20, 20, 200), function(n) {
    own <- seq_len(n)
    cost("group_test", n, group_test(fits[own], ~ score + related + a, data = people[own, ]))
  })
  # The first of each only loads the code.
  do.call(rbind, c(trials[-1L], groups[-1L]))
}

if (asked("trials")) write_result(study("trials", trial_nulls, 500), "designs-error-trials")
if (asked("subjects")) write_result(study("subjects", subject_nulls, 100), "designs-error-subjects")
if (asked("power")) {
  write_result(rbind(
    study("power, trials", planted_trials, 200), study("power, subjects", planted_subjects, 100)
  )[-1L], "designs-power")
}
if (asked("single")) {
  values <- run_cell("designs single trials", 50, single_trials)
  write_result(data.frame(
    planted = colnames(values), runs = nrow(values), correlation = round(colMeans(values), 3L),
    std_error = round(apply(values, 2L, stats::sd) / sqrt(nrow(values)), 3L)
  ), "designs-single-trials")
}
if (asked("rest")) write_result(study("rest", resting, 200)[-1L], "designs-rest")
if (asked("cost")) write_result(costs(), "designs-cost")

# The real analysis. Its channels and settings were fixed before any result was seen.
if (asked("faces")) {
  muse <- readRDS(file.path(Sys.getenv("MSGRANGER_DATA"), "recordings", "muse_n170.rds"))
  x <- as_epochs(
    muse$x, muse$sampling_rate, muse$time[1L],
    dims = c("time", "channel", "trial"), condition = muse$condition
  )
  set.seed(1)
  people <- lapply(split(seq_along(muse$subject), muse$subject), function(own) {
    regress_coupling(x[, c("TP9", "TP10"), own], ~condition)
  })
  results <- c(people, list(group = group_test(lapply(people, `[[`, "fit"), ~condition)))
  lapply(results, print)
  write_result(do.call(rbind, Map(function(subject, clusters) {
    table <- as.data.frame(clusters)
    best <- table[order(table$p_value, -table$mass)[1L], ]
    numbers <- vapply(best, is.double, TRUE)
    cbind(subject, replace(best, numbers, signif(best[numbers], 3L)))
  }, names(results), results)), "designs-faces")
}
