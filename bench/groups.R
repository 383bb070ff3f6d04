# Groups of scenes and of real recordings: false findings, the places of true ones, the intervals of
# coupling(), subjects with few trials, and matching in power.
# Run `Rscript bench/groups.R` with MSGRANGER_DATA set, or name parts, as in `... false coverage`.
# It takes about 20 minutes of one core. To keep that short, groups are drawn from pools of fits.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "rhythms", "scenes", "group-scenes", "contrasts")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}

# The fit that msgranger() makes at a given order, with its repairs but without its tests.
repaired_fit <- function(x, order = c(2L, 2L, 1L, 1L)) {
  internal <- asNamespace("msgranger")
  suppressWarnings(suppressMessages(internal$drop_problem(
    internal$fit_setup(internal$prepare_setup(internal$new_setup(x), 1L), order)
  )))
}

# A function that gives `count` results of `make()`, which are made once, from a seed of their own.
pool <- function(seed, count, make) {
  made <- NULL
  function() {
    if (is.null(made)) made <<- withr::with_seed(seed, replicate(count, make(), simplify = FALSE))
    made
  }
}

group <- function(...) group_test(..., n_permutations = 200)
side <- function(subjects, i) lapply(subjects, `[[`, i)
by_score <- function(fits, score) {
  names(fits) <- seq_along(fits)
  group(fits, ~score, data = data.frame(subject = names(fits), score))
}
any_row <- function(result) nrow(findings(result)) > 0L

rates <- function(name, cells, runs) {
  do.call(rbind, Map(function(design, one_run, runs) {
    cbind(design, rate_row(run_cell(paste("groups", name, design), runs, one_run)[, 1L]))
  }, names(cells), cells, runs))
}

# Each subject has two recordings with the same coupling, of different numbers of trials.
difference_nulls <- function(name, subjects) {
  pairs <- function(own) any_row(group(side(own, 1), side(own, 2), TRUE))
  groups <- function(own) any_row(group(side(own[1:6], 1), side(own[-(1:6)], 2)))
  stats::setNames(list(
    function() pairs(subjects(10)), function() groups(subjects(14)),
    function() any_row(by_score(side(subjects(14), 1), stats::rlnorm(14, 0, 0.5)))
  ), paste0(name, c("; 10 pairs", "; groups of 6 and 8", "; a covariate of 14 subjects")))
}

scene_pools <- function(seed, make) {
  pools <- pool(seed, 4L, function() {
    setting <- group_setting()
    replicate(45, lapply(make(setting), repaired_fit), simplify = FALSE)
  })
  function(count) sample(one_of(pools()), count)
}

# Two channels of a recording, in 100 samples of trials that are dealt at random.
real_split <- function(recordings, first, counts) {
  x <- one_of(recordings)
  x <- x[first + 1:100, sample(dim(x)[2L], 2L), sample(dim(x)[3L], sum(counts))]
  lapply(split(seq_len(sum(counts)), rep(seq_along(counts), counts)), function(trials) {
    as_epochs(as.array(x)[, , trials], frequency(x), channel_names = c("x", "y"))
  })
}

real_pools <- function(seed, make, size = 50L) {
  muse <- read_recordings("^muse")[[1L]]
  person <- readRDS(file.path(Sys.getenv("MSGRANGER_DATA"), "recordings", "muse_n170.rds"))$subject
  people <- Filter(function(own) length(own) > 100L, split(seq_along(person), person))
  sets <- list(
    list(read_recordings(), 180L), list(read_recordings("^eeg_"), 0L),
    list(lapply(people, function(own) muse[, , own]), 0L)
  )
  pools <- Map(function(set, i) {
    pool(seed + i, size, function() lapply(make(set[[1L]], set[[2L]]), repaired_fit, c(1L, 1L, 1L)))
  }, sets, seq_along(sets))
  function(count) sample(one_of(pools)(), count)
}

false_findings <- function() {
  unmixed <- setdiff(names(nuisances), "mixing")
  unlinked <- scene_pools(1L, function(setting) {
    scene_subject(setting, one_of(10:20), with = unmixed[uniform(n = length(unmixed)) < 0.3])
  })
  linked <- scene_pools(3L, function(setting) {
    scene_subject(setting, c(12, 20), stats::rlnorm(1, log(0.4), 0.3), one_of(c(0, 0.05)))
  })
  apart <- real_pools(10L, function(recordings, first) {
    halves <- real_split(recordings, first, c(15, 15))
    halves[[1L]]$data[, "x", ] <- halves[[2L]]$data[, "x", ]
    halves[1L]
  })
  # Pairs use all of their level, and groups from a small pool share its luck. So they get the most.
  halved <- real_pools(20L, function(recordings, first) {
    real_split(recordings, first, c(12, 20))
  }, 200L)
  write_result(rates("false", c(
    list("scenes; one group of 10" = function() any_row(group(side(unlinked(10), 1)))),
    difference_nulls("scenes", linked),
    list("real; one group of 10" = function() any_row(group(side(apart(10), 1)))),
    difference_nulls("real", halved)
  ), c(200, 400, 200, 200, 200, 600, 200, 200)), "groups-false")
}

# A run is an experiment of its own, with 20 subjects. Their link varies in strength by 30%.
places <- function() {
  runs <- run_cell("groups places", 80, function() {
    setting <- group_setting()
    nats <- log_draw(0.2, 1)
    steady <- one_of(c(0, 0.05))
    made <- lapply(nats * stats::rlnorm(20, 0, 0.3), function(own) {
      scene_subject(setting, c(15, 15), c(own, 0), steady)
    })
    judge <- function(result, used) {
      errors <- misplacement(findings(result), setting, lapply(made[used], attr, "profile"))
      near <- (abs(errors) <= c(0.25, 0.05, 0.05)) %in% TRUE
      c(!is.na(errors[["start"]]), !is.na(errors[["octaves"]]), near[1L], all(near[-1L]), all(near))
    }
    with <- lapply(side(made[1:10], 1), repaired_fit)
    without <- lapply(side(made, 2), repaired_fit)
    people <- data.frame(subject = 1:20, score = rep(1:0, each = 10) + stats::rnorm(20, 0, 0.2))
    scored <- function(power) {
      fits <- stats::setNames(c(with, without[11:20]), 1:20)
      group(fits, ~score, from = "x", data = people, power = power)
    }
    c(
      judge(group(with, without[1:10], TRUE, "x"), 1:10),
      judge(group(with, without[11:20], from = "x"), 1:10),
      judge(scored("common"), 1:10), judge(scored("own"), 1:10),
      judge(compare_conditions(
        two_conditions(made[[1L]][[1L]], made[[1L]][[2L]]),
        from = "x", order = c(2, 2, 1, 1), n_permutations = 200
      ), 1L)
    )
  })
  counts <- matrix(colSums(runs), ncol = 5L, byrow = TRUE)
  colnames(counts) <- c("found", "peak_given", "peak_placed", "times_placed", "placed")
  write_result(data.frame(design = c(
    "10 pairs", "two groups of 10", "a covariate of 20 subjects", "the same at their own power",
    "one recording"
  ), experiments = nrow(runs), counts), "groups-places")
}

# In known_strength() the truth is log(1 + gain^2) everywhere, and nothing runs back. Subjects'
# strengths have a gamma distribution.
known_conditions <- function(nats, trials = c(20, 15)) {
  own <- Map(known_strength, sqrt(expm1(nats)), trials = trials)
  repaired_fit(two_conditions(own[[1L]], own[[2L]]), 4L)
}

measured <- function(fit) {
  coupling(fit, c(0.2, 0.6), c(10, 40), c("condition", "direction"))[c(1:3, 7), ]
}

covers <- function(low, high, nats) {
  truth <- c(nats, nats[1L] - nats[2L], nats[1L])
  low <= truth & truth <= high
}

coverage <- function() {
  one <- function(nats) {
    function() {
      table <- measured(known_conditions(nats))
      covers(table$strength_low, table$strength_high, nats)
    }
  }
  # The pool's strengths are scaled to have the population's means exactly. A group's interval is
  # Student's for its subjects' values, as the tests show, so each subject is measured only once.
  subjects <- pool(4L, 1L, function() {
    nats <- replicate(2, stats::rgamma(300, 6)) + stats::rgamma(300, 6)
    apply(sweep(nats, 2L, c(0.3, 0.15) / colMeans(nats), `*`), 1L, function(own) {
      measured(known_conditions(own, c(12, 10)))$strength
    })
  })
  several <- function(count) {
    function() {
      values <- subjects()[[1L]][, sample(300, count)]
      limits <- apply(values, 1L, function(own) stats::t.test(own)$conf.int)
      covers(limits[1L, ], limits[2L, ], c(0.3, 0.15))
    }
  }
  cells <- list(
    "one recording" = one(c(0.3, 0.15)), "8 subjects" = several(8L), "20 subjects" = several(20L)
  )
  asked <- c("first condition", "second condition", "their difference", "difference of directions")
  write_result(do.call(rbind, Map(function(design, one_run) {
    runs <- if (endsWith(design, "subjects")) 1000 else 200
    hits <- run_cell(paste("groups coverage", design), runs, one_run)
    cbind(design, of = asked, do.call(rbind, apply(hits, 2L, rate_row)))
  }, names(cells), cells)), "groups-coverage")
}

few_trials <- function() {
  real <- real_pools(30L, function(recordings, first) {
    halves <- real_split(recordings, first, rep(one_of(2:3), 2))
    halves[[1L]]$data[, "x", ] <- halves[[2L]]$data[, "x", ]
    halves[1L]
  })
  # All subjects hear one sound, and have a response at its onset that does not follow it.
  listeners <- function(gain) {
    sound <- ar_noise(100, 1, 0.6)[, rep(1L, 6)]
    response <- 3 * scene_bump(100, 0.3, 0.06) * sin(1:100 / 2)
    replicate(8, simplify = FALSE, fit_bss(from_series(
      x = sound, y = ar_noise(100, 6, 0.6) + response + gain * delayed(sound, 1)
    ), 2))
  }
  write_result(rates("few", list(
    "no coupling; 10 real subjects of 2 or 3 trials" = function() any_row(group(side(real(10), 1))),
    "a stimulus that drives nothing; 8 subjects" = function() any_row(group(listeners(0)))
  ), 200), "groups-few")
}

# Each design makes its data, and gives its test as a function of `match_power`.
matching <- function() {
  one <- function(test, x, ...) {
    force(x)
    function(match) test(x, ..., from = "x", order = 3, n_permutations = 200, match_power = match)
  }
  conditions <- function(spread, gains) one(compare_conditions, noisy_source(spread, 2, gains))
  covariate <- function(slope) one(regress_coupling, noisy_covariate(0.5, 1.4, slope), ~score)
  pairs <- function(spread, coupling) {
    subjects <- lapply(1:8, function(i) noisy_source(spread, 1.5, coupling, 30))
    fits <- lapply(c("a", "b"), function(label) {
      lapply(subjects, function(x) fit_bss(x[, , x$condition == label], 3))
    })
    function(match) group(fits[[1L]], fits[[2L]], TRUE, "x", match_power = match)
  }
  equal <- c(0.3, 0.3)
  cells <- list(
    "two conditions; equal coupling; power alike in all trials" = function() conditions(0, equal),
    "two conditions; equal coupling" = function() conditions(0.5, equal),
    "two conditions; coupling 0.45 and 0.3" = function() conditions(0.5, c(0.45, 0.3)),
    "a covariate; equal coupling" = function() covariate(0),
    "a covariate; coupling falls by 0.07 a unit" = function() covariate(-0.07),
    "8 pairs; equal coupling" = function() pairs(0.5, equal),
    "8 pairs; coupling 0.36 and 0.3" = function() pairs(0.5, c(0.36, 0.3))
  )
  write_result(do.call(rbind, Map(function(design, make) {
    runs <- run_cell(paste("groups matching", design), 40, function() {
      test <- make()
      differs <- function(match) smallest_p(test(match)) <= 0.05
      c(differs(FALSE), tryCatch(differs(TRUE), msgranger_error_unmatched = function(e) NA))
    })
    data.frame(
      design, runs = nrow(runs), found_unmatched = sum(runs[, 1L]),
      refused = sum(is.na(runs[, 2L])), found_matched = sum(runs[, 2L], na.rm = TRUE)
    )
  }, names(cells), cells)), "groups-matching")
}

parts <- list(
  false = false_findings, places = places, coverage = coverage, few = few_trials,
  matching = matching
)
for (part in if (length(commandArgs(TRUE)) > 0L) parts[commandArgs(TRUE)] else parts) part()
