# Every claim of msgranger() with its defaults, on random scenes and on outside benchmarks.
# Run `Rscript bench/scenes.R` with MSGRANGER_DATA set.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "scenes")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}
recording <- function(name) readRDS(file.path(Sys.getenv("MSGRANGER_DATA"), "recordings", name))
analyse <- function(x) findings(suppressMessages(msgranger(x)))

# Sets of recordings at one rate. Those of a set cannot influence each other.
eeg <- recording("eeg_spatial_cueing.rds")$x[, 1:19, ]
muse <- recording("muse_n170.rds")
families <- list(
  list(rate = 2000, recordings = lapply(read_recordings(), as.array)),
  list(rate = 128, recordings = list(eeg[, , 1:40], eeg[, , 41:80])),
  list(rate = 256, recordings = lapply(paste0("subject", c(1:3, 11)), function(one) {
    muse$x[, , muse$subject == one]
  }))
)

#' A `scene()` whose two sources are random channels of two real recordings
real_scene <- function(...) {
  family <- one_of(families)
  most <- do.call(pmin, unname(lapply(family$recordings, dim)))
  left <- sample(family$recordings, 2L)
  activity <- function(n, trials, rate) {
    own <- left[[1L]]
    left <<- left[-1L]
    times <- sample.int(nrow(own) - n + 1L, 1L) + seq_len(n) - 1L
    values <- own[times, sample.int(ncol(own), 1L), sample.int(dim(own)[3L], trials)]
    values <- values - rowMeans(values)
    values / stats::mad(values)
  }
  scene(
    ...,
    activity = activity, rate = family$rate, n = min(most[1L], round(log_draw(150, 500))),
    trials = min(most[3L], round(log_draw(20, 60)))
  )
}

#' Runs in cells of 100, so that an interrupted study loses little
run_hundreds <- function(name, runs, one_run, ...) {
  do.call(rbind, lapply(paste(name, seq_len(runs / 100L)), run_cell, 100L, one_run, ...))
}

judged <- function(name, runs, draw) {
  run_hundreds(paste("scenes", name), runs, function() {
    drawn <- draw()
    result <- suppressMessages(msgranger(drawn$epochs))
    found <- findings(result)
    present <- stats::setNames(names(nuisances) %in% drawn$with, names(nuisances))
    unmixed <- c(
      has_peak = mean(!is.na(found$peak_hz)), has_bound = mean(!is.na(found$begun_by)),
      serious = any(as.data.frame(result$diagnosis)$severity == "serious")
    )
    c(judge_scene(found, drawn), if (present[["mixing"]]) NA * unmixed else unmixed, present)
  })
}
unmixed <- function() setdiff(names(nuisances)[uniform(n = length(nuisances)) < 0.3], "mixing")
draws <- list(simulated = scene, real = real_scene)
linked <- Map(judged, names(draws), 500L, draws)
nulls <- Map(function(name, draw) {
  judged(paste(name, "null"), 500L, function() draw("none", unmixed()))
}, names(draws), draws)

measures <- setdiff(colnames(linked[[1L]]), names(nuisances))
both <- do.call(rbind, linked)
linked$`both, with mixing` <- both[both[, "mixing"] == 1, ]
write_result(do.call(rbind, Map(function(name, runs) {
  values <- lapply(measures, function(measure) {
    stats::na.omit(c(runs[, measure], if (measure == "false_link") nulls[[name]][, measure]))
  })
  data.frame(
    scenes = name, measure = measures, runs = lengths(values),
    mean = round(vapply(values, mean, 0), 3L),
    error = round(vapply(values, function(x) stats::sd(x) / sqrt(length(x)), 0), 3L)
  )
}, names(linked), linked)), "scenes")

unrelated <- rbind(both, do.call(rbind, nulls))
unrelated <- unrelated[!is.na(unrelated[, "false_link"]), ]
write_result(by_row(data.frame(nuisance = setdiff(names(nuisances), "mixing")), function(row) {
  cbind(row, rate_row(unrelated[unrelated[, row$nuisance] == 1, "false_link"] > 0))
}), "scenes-nuisances")

write_result(by_row(data.frame(nuisance = names(rarer_nuisances)), function(row) {
  cbind(row, rate_row(run_cell(paste("scenes rarer", row$nuisance), 50L, function() {
    nrow(analyse(one_of(draws)("none", row$nuisance)$epochs)) > 0L
  })))
}), "scenes-rarer")

strengths <- expand.grid(gain = c(0.2, 0.4, 1, 2, 4), lag = c(1, 8, 20))
write_result(by_row(strengths, function(cell) {
  runs <- run_cell(paste("strength", toString(cell)), 20L, function() {
    found <- analyse(known_strength(cell$gain, cell$lag))
    unlist(found[found$from == "x", c("strength", "strength_low", "strength_high")][1L, ])
  }) / log1p(cell$gain^2)
  data.frame(
    cell, ratio = round(mean(runs[, 1L], na.rm = TRUE), 3L),
    rate_row((runs[, 2L] <= 1 & runs[, 3L] >= 1) %in% TRUE)
  )
}), "scenes-strength")

# Leads both ways count as no answer, and a wrong answer costs ten right ones.
answer <- function(x) {
  found <- analyse(x)
  diff(c("y", "x") %in% found$from[found$leads])
}
cut <- run_hundreds("scenes nolte", 1000L, function() {
  x <- cut_epochs(nolte_challenge(), length = 2)
  z <- phase_slope_z(x, 100L)
  c(answer(x), sign(z) * (abs(z) > 2))
})
uncut <- run_hundreds("scenes nolte", 1000L, function() answer(nolte_challenge()), "uncut")
answers <- list(
  `msgranger(), in pieces` = cut[, 1L], `phase slope index` = cut[, 2L],
  `msgranger(), uncut` = uncut
)
write_result(do.call(rbind, Map(function(test, runs) {
  points <- (runs > 0) - 10 * (runs < 0)
  data.frame(
    test, runs = length(runs), right = sum(runs > 0), wrong = sum(runs < 0),
    score = round(1000 * mean(points)), error = round(1000 * stats::sd(points) / sqrt(length(runs)))
  )
}, names(answers), answers)), "scenes-nolte")

cells <- recording("retina_lgn.rds")
runs <- do.call(rbind, lapply(seq_along(cells), function(i) {
  run_cell(paste("scenes retina", i), 1L, function() {
    pair <- cells[[i]]
    found <- analyse(as_epochs(pair$x, pair$sampling_rate, dims = c("time", "channel", "trial")))
    forward <- found$from == colnames(pair$x)[1L]
    timed <- abs(found$delay[forward] - pair$delay) <= 1.01 / pair$sampling_rate
    c(
      predicted = any(forward), led = any(found$leads[forward]),
      reversed = any(found$leads[!forward]), delay = any(timed, na.rm = TRUE)
    )
  })
}))
write_result(data.frame(pairs = nrow(runs), t(colSums(runs))), "scenes-retina")

# E12 lies over the stimulated cortex, and these are its known targets.
rats <- read_recordings()
pairs <- expand.grid(
  other = c("E10", "E14", "E04"), rat = names(rats), factor = 1:2, stringsAsFactors = FALSE
)
write_result(by_row(pairs, function(pair) {
  counts <- run_cell(paste("scenes rats", toString(pair)), 1L, function() {
    x <- rats[[pair$rat]][, c("E12", pair$other), ]
    leads <- subset(analyse(if (pair$factor > 1L) downsample(x, pair$factor) else x), leads)
    early <- leads$start >= 0.003 & leads$start <= 0.025 & leads$end <= 0.05
    c(
      leads = sum(early & leads$from == "E12"), follows = sum(early & leads$to == "E12"),
      artefact = sum(leads$start > -0.003 & leads$start < 0.003 & leads$end < 0.008),
      lasting_leads = sum(!early & leads$from == "E12" & leads$start < 0.025 & leads$end > 0.008),
      lasting_follows = sum(!early & leads$to == "E12" & leads$start < 0.025 & leads$end > 0.008)
    )
  })
  data.frame(pair[1:2], hz = 2000 / pair$factor, counts)
}), "scenes-rats")
