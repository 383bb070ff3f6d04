# How well robustness() tells false findings from true ones, and power_curve() foretells power.
# Run `Rscript bench/paper.R`. Trials are short and permutations few, to keep it to minutes.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "scenes", "group-scenes", "contrasts")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}
cpu <- function() sum(proc.time()[1:2])

# Robustness. Half of the scenes are mixed, since few others have a false finding.
judged <- do.call(rbind, lapply(1:6, function(part) {
  run_cell(paste("robustness", part), 10L, function() {
    chances <- ifelse(names(nuisances) == "mixing", 0.5, 0.3)
    with <- names(nuisances)[uniform(n = length(nuisances)) < chances]
    s <- scene(with = with, n = 150, trials = round(log_draw(15, 40)))
    times <- cpu()
    result <- suppressMessages(msgranger(s$epochs, n_permutations = 200))
    times[2L] <- cpu()
    table <- as.data.frame(robustness(result))
    times[3L] <- cpu()
    found <- findings(result)
    found$leads <- rep(TRUE, nrow(found)) # so that `false_lead` judges any row
    rows <- seq_len(nrow(found))
    false <- vapply(rows, function(i) judge_scene(found[i, ], s)[["false_lead"]] == 1, TRUE)
    flagged <- rows %in% table$finding[table$found %in% FALSE]
    c(
      false = sum(false), false_flagged = sum(false & flagged), true = sum(!false),
      true_flagged = sum(!false & flagged), cost = diff(times)[2L] / diff(times)[1L]
    )
  })
}))
totals <- colSums(judged)
write_result(do.call(rbind, lapply(c("false", "true"), function(kind) {
  flagged <- rate_row(seq_len(totals[[kind]]) <= totals[[paste0(kind, "_flagged")]])
  names(flagged)[1:2] <- c("findings", "percent_flagged")
  cbind(kind, scenes = nrow(judged), flagged, most_cost = round(max(judged[, "cost"]), 1L))
})), "robustness")

#' Measured and foretold power in one scene, at a pilot's size and at twice that
#' @param analyse Function of a size, which analyses new data.
#' @param stated Function of the sizes, which gives the power of the true effect; or `NULL`.
#' @param unit String: the argument of `power_curve()` that takes the sizes.
scene_power <- function(analyse, n, runs, stated = NULL, unit = "n_trials") {
  sizes <- c(n, 2 * n)
  foretold <- NULL
  measured <- vapply(sizes, function(size) {
    mean(replicate(runs, {
      result <- suppressMessages(analyse(size))
      found <- findings(result)
      best <- which(found$from == "x")[which.min(found$p_value[found$from == "x"])]
      if (size == n && length(best) > 0L) {
        curve <- do.call(power_curve, stats::setNames(list(result, sizes), c("result", unit)))
        foretold <<- rbind(foretold, curve$table$power[curve$table$finding == best])
      }
      any(found$from == "x")
    }))
  }, 0)
  errors <- if (is.null(foretold)) NA else t(foretold) - measured
  c(
    runs = 2 * runs, pilots = NROW(foretold), measured = measured,
    stated = if (is.null(stated)) c(NA, NA) else stated(sizes) - measured,
    pilot_bias = mean(errors), pilot_error = mean(abs(errors))
  )
}

#' A link's strength and band, where it has at least half of its peak
true_effect <- function(profile, setting) {
  inside <- profile[profile[, "nats"] >= max(profile[, "nats"]) / 2, , drop = FALSE]
  list(
    strength = mean(inside[, "nats"]), duration = sum(setting$envelope) / setting$rate,
    band = range(inside[, "hz"]) + c(-0.5, 0.5) * profile[1L, "hz"]
  )
}

#' The strength at which `n` trials bring about this much evidence
nats_for <- function(evidence, n, setting) evidence / (n * sum(setting$envelope) * setting$cycles)

power_designs <- list(
  recording = function() {
    setting <- group_setting(n = round(log_draw(100, 200)))
    n <- round(log_draw(12, 25))
    nats <- nats_for(log_draw(6, 40), n, setting)
    with <- c("power", "evoked", "hum")[uniform(n = 3) < 0.3]
    subject <- scene_subject(setting, 48 * n, nats, with = with)
    used <- 0
    scene_power(function(size) {
      used <<- used + size
      x <- subject[[1L]][, , used + 1 - seq_len(size)]
      msgranger(x, order = c(1, 1, 1), n_permutations = 100)
    }, n, 16L, function(sizes) {
      effect <- true_effect(attr(subject, "profile"), setting)
      do.call(power_curve, c(effect, list(n_trials = sizes)))$table$power
    })
  },
  conditions = function() {
    base <- one_of(c(0, 0.2))
    height <- uniform(0.2, 0.4)
    scene_power(function(size) {
      a <- driven_pair(size / 2, swelling(base, height), n_samples = 100)
      x <- two_conditions(a, driven_pair(size / 2, base, n_samples = 100))
      compare_conditions(x, order = 2, n_permutations = 100)
    }, 24, 10L)
  },
  group = function() {
    setting <- group_setting(n = 100)
    nats <- nats_for(log_draw(3, 12), 12, setting)
    # Groups are drawn from one pool, in which the SD of the strengths is half of their mean.
    nats <- nats * stats::rgamma(64, 4, 4)
    pool <- lapply(nats, scene_subject, setting = setting, trials = 12, with = NULL)
    fits <- lapply(pool, function(subject) fit_msbss(subject[[1L]], c(1, 1, 1)))
    effect <- true_effect(Reduce(`+`, lapply(pool, attr, "profile")) / length(pool), setting)
    analyse <- function(size) group_test(sample(fits, size), n_permutations = 100)
    scene_power(analyse, 8, 10L, function(sizes) {
      do.call(power_curve, c(effect, list(n_trials = 12, n_subjects = sizes)))$table$power
    }, "n_subjects")
  }
)
scenes <- c(recording = 10L, conditions = 4L, group = 4L)
cells <- data.frame(design = rep(names(scenes), scenes), scene = sequence(scenes))
cells <- cells[order(cells$scene), ]
cells <- cbind(cells, by_row(cells, function(cell) {
  run_cell(paste("power", cell$design, cell$scene), 1L, power_designs[[cell$design]])
}))
write_result(do.call(rbind, lapply(split(cells, cells$design), function(own) {
  points <- function(values) round(100 * mean(values, na.rm = TRUE), 1L)
  stated <- c(own$stated1, own$stated2)
  data.frame(
    design = own$design[1L], scenes = nrow(own), runs = sum(own$runs), pilots = sum(own$pilots),
    mean_power = points(c(own$measured1, own$measured2)), stated_bias = points(stated),
    stated_error = points(abs(stated)), pilot_bias = points(own$pilot_bias),
    pilot_error = points(own$pilot_error)
  )
})), "power-curve")
