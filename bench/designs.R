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
group <- function(fits, formula, data = NULL, term = NULL) {
  group_test(fits, formula = formula, data = data, term = term, n_permutations = 200)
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

subject_nulls <- list(
  equal = function() {
    people <- covariates(c(3, 3, 4, 6))
    fits <- subjects(
      people, 8 + 4 * (people$a + people$b), 0.5,
      x_sd = 1 + 2 * people$loud, y_sd = 2 - people$loud
    )
    c(
      `a log-normal covariate` = rejects(group(fits, ~skewed, people)),
      `a covariate that changes power and noise` = rejects(group(fits, ~loud, people)),
      `cells of 3, 3, 4 and 6, the smaller ones with fewer trials` = rejects(
        group(fits, ~ a * b, people)
      )
    )
  },
  differing = function() {
    people <- covariates(rep(4, 4))
    fits <- subjects(people, 12, 0.3 + 0.2 * (people$a + people$b) + 0.08 * people$score)
    c(
      `a covariate that correlates with one that matters` = rejects(
        group(fits, ~ score + related, people, "related")
      ),
      `an interaction beside two real main effects` = rejects(group(fits, ~ a * b, people, "a:b"))
    )
  },
  within = function() {
    fits <- lapply(rlnorm(8, 0, 0.2), function(gain) {
      known <- covariates(c(4, 5, 6, 9))
      size <- gain * (0.3 + 0.2 * (known$a + known$b))
      fit_msbss(varying_pair(known, size / 2, size, x_sd = 1 + known$loud, n_samples = 40), c(1, 1))
    })
    c(`within 8 subjects: that interaction, and a covariate that changes power` = rejects(
      group(fits, ~ a * b + loud, term = c("a:b", "loud"))
    ))
  },
  rats = function() {
    people <- covariates(c(2, 3, 3, 4))
    fits <- lapply(10 + 10 * people$a, function(n) fit_msbss(rat_pair(n)[21:70, , ], c(1, 1)))
    c(`12 pairs of a rat's channels; a made-up log-normal covariate and factor` = rejects(
      group(stats::setNames(fits, people$subject), ~ skewed + a, people)
    ))
  }
)

if (asked("trials")) write_result(study("trials", trial_nulls, 500), "designs-error-trials")
if (asked("subjects")) write_result(study("subjects", subject_nulls, 500), "designs-error-subjects")
