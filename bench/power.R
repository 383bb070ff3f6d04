# How well power_curve() foretells the share of analyses that find a planted effect.
# Run `Rscript bench/power.R`. It takes a quarter of an hour on one core.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "scenes", "group-scenes")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}

# The sizes of a scene's analyses, as multiples of its pilot's.
multiples <- rep(c(1, 1, 1, 2, 2, 3), 5L)

#' The flat band that has the sum of a link's spectrum, and the sum of its squares
#' @param nats,hz Numbers: the spectrum, from one step above 0 Hz on.
flat_effect <- function(nats, hz, duration) {
  strength <- sum(nats^2) / sum(nats)
  list(strength = strength, duration = duration, band = c(1, 1 + hz[1L] * sum(nats) / strength))
}

#' One recording with a `random_link()`, which gives new trials whenever it is asked
#' @param evidence Number: twice the link's strength x seconds x Hz, at a gain of one.
#' @param late Flag: whether the first fifth of the trial must be without the link.
#' @return A list: the `effect`, the `baseline`, and `draw()`, which takes each trial's gain.
link_source <- function(evidence, trials, late = FALSE) {
  n <- round(log_draw(100, 200))
  rate <- one_of(c(128, 250, 500))
  with <- c("evoked", "hum")[uniform(n = 2) < 0.3]
  own <- replicate(2, simulated_activity(n, trials, rate), simplify = FALSE)
  repeat {
    link <- random_link(1, 2, own, rate, 3)
    if (!late || all(link$envelope[seq_len(n %/% 5)] == 0)) break
  }
  ratio <- expm1(link$profile) / link$gain^2
  samples <- sum(link$envelope^2)
  miss <- function(gain) log(mean(log1p(exp(gain)^2 * ratio)) * samples / evidence)
  link$gain <- exp(stats::uniroot(miss, c(-12, 8))$root)
  used <- 0
  draw <- function(gains) {
    v <- lapply(own, function(values) values[, used + seq_along(gains)])
    used <<- used + length(gains)
    v[[2L]] <- v[[2L]] + (run_links(v, list(link))[[2L]] - v[[2L]]) * rep(gains, each = n)
    for (name in with) v <- nuisances[[name]](v, n, length(gains), rate)
    from_series(x = v[[1L]], y = v[[2L]], rate = rate)
  }
  list(
    effect = flat_effect(log1p(link$gain^2 * ratio), link$hz, samples / rate),
    baseline = c(0, (n %/% 5 - 1) / rate), draw = draw
  )
}

# A scene is a list: the pilot's size `n`, a function that will `analyse` new data of some size, and
# the arguments that state its true `effect`, if they can.
recording_scene <- function(number) {
  n <- round(log_draw(12, 25))
  source <- link_source(log_draw(12, 70) / n, n * sum(multiples))
  list(n = n, effect = source$effect, analyse = function(size) msgranger(source$draw(rep(1, size))))
}

contrast_scene <- function(number) {
  kind <- c("conditions", "covariate", "conditions", "baseline")[number %% 4L + 1L]
  n <- 2 * round(log_draw(11, 18))
  # These factors give the three kinds about the same evidence.
  evidence <- log_draw(12, 70) / n * c(conditions = 4, covariate = 12, baseline = 1.5)[[kind]]
  source <- link_source(evidence, n * sum(multiples), late = kind == "baseline")
  shared <- one_of(c(0, 0.5))
  list(n = n, analyse = function(size) {
    if (kind == "baseline") {
      return(msgranger(source$draw(rep(1, size)), baseline = source$baseline))
    }
    u <- if (kind == "conditions") rep(0:1, size / 2) else uniform(n = size)
    x <- as_epochs(source$draw(shared + u), metadata = data.frame(u))
    if (kind == "conditions") compare_conditions(x, c("a", "b")[u + 1]) else regress_coupling(x, ~u)
  })
}

# Groups are drawn from a pool, which is fitted at the order that a study of a pilot's size gets.
group_scene <- function(number) {
  paired <- number %% 4L == 0L
  narrow <- paired || number %% 2L == 1L
  n <- round(log_draw(8, 12))
  setting <- group_setting(n = 100)
  trials <- round(log_draw(10, 20))
  spread <- uniform(0.3, 0.8)
  samples <- if (narrow) sum(setting$envelope) else setting$n
  nats <- log_draw(8, 40) / (trials * samples * if (narrow) 1.3 * setting$cycles else 1)
  pool <- lapply(nats * stats::rgamma(16 * n, spread^-2, spread^-2), function(own) {
    sizes <- if (paired) c(1.5 * own, 0) else own * narrow
    scene_subject(setting, rep(trials, 1 + paired), sizes, own * !narrow, with = NULL)
  })
  chosen <- lapply(pool[seq_len(n)], function(x) fit_msbss(x[[1L]], select_order(x[[1L]])$order))
  order <- group_test(chosen)$compared$fits[[1L]]$order
  fits <- lapply(pool, lapply, fit_msbss, order)
  profile <- Reduce(`+`, lapply(pool, attr, "profile")) / length(pool)
  if (!narrow) profile[, "nats"] <- nats
  effect <- flat_effect(profile[, "nats"], profile[, "hz"], samples / setting$rate)
  list(
    n = n, effect = if (!paired) c(effect, n_trials = trials, spread = spread),
    analyse = function(size) {
      own <- sample(fits, size)
      group_test(lapply(own, `[[`, 1L), if (paired) lapply(own, `[[`, 2L), paired = paired)
    }
  )
}

forecast_columns <- c("once", "twice", "low", "high", "needed")

#' The power at a pilot's size and at twice that, its interval at the first, and the size needed
#' @param given List: the arguments of `power_curve()` that give the effect.
#' @param unit String: the argument that takes the sizes.
forecast <- function(given, n, unit, finding = 1L) {
  curve <- do.call(power_curve, c(given, stats::setNames(list(n * 1:2), unit)))
  own <- curve$table[curve$table$finding == finding, ]
  c(own$power, own$power_low[1L], own$power_high[1L], curve$needed$n[finding] / n)
}

#' A row for the stated effect, and one for each analysis: whether it found the link, and if so what
#' it foretells as a pilot
run_scene <- function(scene, unit) {
  none <- rep(NA, length(forecast_columns))
  pilots <- vapply(multiples, function(multiple) {
    result <- scene$analyse(multiple * scene$n)
    found <- findings(result)
    tested <- if (is.null(found[["effect"]])) c("p_value", "p_lead", "p_lag") else "p_value"
    least <- do.call(pmin, c(found[tested], na.rm = TRUE))
    best <- order(found$from != "x", least, -found$strength)[1L]
    if (!"x" %in% found$from) c(0, none) else c(1, forecast(list(result), scene$n, unit, best))
  }, c(0, none))
  stated <- if (is.null(scene$effect)) none else forecast(scene$effect, scene$n, unit)
  c(NA, stated, pilots)
}

#' Give each forecast the measured power of its scene
#'
#' That is a probit in the root of the size, with a slope for each scene and one intercept. A pilot
#' is left out of the fit that judges it.
with_measured <- function(rows) {
  probit <- function(...) suppressWarnings(stats::glm(..., family = stats::binomial("probit")))
  intercept <- stats::coef(probit(found ~ factor(scene):sqrt(multiple), data = rows))[[1L]]
  by_row(rows[!is.na(rows$once), ], function(row) {
    others <- rows[rows$scene == row$scene & rows$run != row$run & !is.na(rows$found), ]
    fit <- probit(found ~ 0 + sqrt(multiple) + offset(intercept), data = cbind(others, intercept))
    roots <- sqrt(c(1, 2, if (is.na(row$needed)) Inf else row$needed))
    probits <- intercept + stats::coef(fit)[[1L]] * roots
    noise <- mean((stats::dnorm(probits) * roots)[1:2]) * sqrt(stats::vcov(fit)[[1L]])
    cbind(row, measured = t(stats::pnorm(probits)), noise)
  })
}

#' @param sizes Which of the two sizes are judged.
summarise_forecasts <- function(rows, source, sizes = 1:2) {
  points <- function(values) round(100 * mean(values, na.rm = TRUE), 1L)
  measured <- as.matrix(rows[paste0("measured.", sizes)])
  errors <- as.matrix(rows[c("once", "twice")[sizes]]) - measured
  data.frame(
    source, scenes = length(unique(rows$scene)), forecasts = nrow(rows),
    mean_power = points(measured), bias = points(errors), error = points(abs(errors)),
    measured_noise = points(rows$noise), power_at_needed = points(rows$measured.3),
    # A measured power of nearly one is within an interval that ends at nearly one.
    covered = points(abs(measured[, 1L] - (rows$low + rows$high) / 2) <=
                       (rows$high - rows$low) / 2 + 0.01)
  )
}

designs <- list(recording = recording_scene, contrast = contrast_scene, group = group_scene)
scenes <- c(recording = 20L, contrast = 16L, group = 16L)
write_result(do.call(rbind, lapply(names(designs), function(design) {
  unit <- if (design == "group") "n_subjects" else "n_trials"
  rows <- with_measured(do.call(rbind, lapply(seq_len(scenes[[design]]), function(scene) {
    values <- run_cell(paste("foretold power", design, scene), 1L, function() {
      suppressMessages(run_scene(designs[[design]](scene), unit))
    })
    values <- matrix(values, length(multiples) + 1L, byrow = TRUE)
    colnames(values) <- c("found", forecast_columns)
    data.frame(scene, run = seq_len(nrow(values)), multiple = c(0, multiples), values)
  })))
  cbind(design, runs = scenes[[design]] * length(multiples), rbind(
    if (any(rows$multiple == 0)) summarise_forecasts(rows[rows$multiple == 0, ], "stated"),
    summarise_forecasts(rows[rows$multiple == 1, ], "pilot"),
    summarise_forecasts(rows[rows$multiple == 3, ], "larger pilot", 1L)
  ))
})), "power-curve")
