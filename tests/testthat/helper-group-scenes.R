# Groups of the random recordings in helper-scenes.R. The study in bench/ uses them too.

# What the subjects of one experiment share: their time axis, and a link that passes one band of x
# to y for a part of the trial.
group_setting <- function(rate = one_of(c(128, 250, 500)), n = 160) {
  on <- uniform(0.25, 0.5)
  u <- (1:n - 1) / n
  list(
    rate = rate, n = n, cycles = log_draw(0.07, 0.28), time = (1:n - 1) / rate,
    envelope = as.numeric(u >= on & u <= on + uniform(0.25, 0.4))
  )
}

# A subject with a spectrum, a delay, a sign and nuisances of their own, as epochs for each of some
# conditions. `nats` is the link's strength at its centre in each, and `steady` that of a second,
# broad link that lasts throughout. The attribute `profile` has the first link's true spectrum.
scene_subject <- function(setting, trials, nats = 0, steady = 0,
                          with = names(nuisances)[uniform(n = length(nuisances)) < 0.3]) {
  n <- setting$n
  spoil <- function(v, names) {
    for (name in intersect(names, with)) v <- nuisances[[name]](v, n, sum(trials), setting$rate)
    v
  }
  own <- replicate(2, simulated_activity(n, sum(trials), setting$rate), simplify = FALSE)
  root <- exp(-pi * setting$cycles / 2)
  a <- c(2 * root * cos(2 * pi * setting$cycles), -root^2)
  cycles <- seq_len((n - 1) %/% 2) / (n - 1)
  z <- exp(-2i * pi * cycles)
  powers <- smooth_spectrum(own[[1]]) / smooth_spectrum(own[[2]])
  ratio <- Mod((1 - z^2) / (1 - a[1] * z - a[2] * z^2))^2 * powers
  link <- list(from = 1, to = 2, lag = one_of(1:3))
  gains <- one_of(c(-1, 1)) *
    sqrt(expm1(rep_len(nats, length(trials))) / stats::approx(cycles, ratio, setting$cycles)$y)
  broad <- list(
    a = c(0, 0), b = c(1, 0, 0), gain = sqrt(expm1(steady) / stats::median(powers)),
    envelope = rep(1, n)
  )
  own <- spoil(own, "power")
  condition <- rep(seq_along(trials), trials)
  for (i in seq_along(trials)) {
    narrow <- list(a = a, b = c(1, 0, -1), gain = gains[i], envelope = setting$envelope)
    sources <- lapply(own, function(values) values[, condition == i])
    own[[2]][, condition == i] <- run_links(sources, list(c(link, narrow), c(link, broad)))[[2]]
  }
  v <- spoil(own, names(nuisances)[-1L])
  structure(
    lapply(seq_along(trials), function(i) {
      from_series(x = v[[1]][, condition == i], y = v[[2]][, condition == i], rate = setting$rate)
    }),
    profile = cbind(hz = cycles * setting$rate, nats = log1p(gains[1]^2 * ratio))
  )
}

# How far the first finding from x to y lies from what was planted: its peak in octaves, and its
# start and end in seconds. `profiles` are those of the subjects.
misplacement <- function(found, setting, profiles) {
  found <- found[found$from == "x", ]
  best <- found[which.min(found$p_value)[1], ]
  truth <- Reduce(`+`, profiles)
  peak <- truth[which.max(truth[, "nats"]), "hz"] / length(profiles)
  on <- range(setting$time[setting$envelope > 0])
  c(octaves = log2(best$peak_hz / unname(peak)), start = best$start - on[1], end = best$end - on[2])
}

# The source is measured with noise, and its size varies over trials by `spread`, in log units.
noisy_source <- function(spread, ratio = 1.4, coupling = c(0.3, 0.3), trials = 60) {
  each <- function(values) rep(values, each = 100)
  size <- rep(c(1, ratio), each = trials) * stats::rlnorm(2 * trials, 0, spread)
  x <- ar_noise(100, 2 * trials, 0.6) * each(size)
  y <- ar_noise(100, 2 * trials, 0.5) + each(rep(coupling, each = trials)) * delayed(x, 1)
  from_series(x = x + stats::rnorm(length(x)), y = y, condition = rep(c("a", "b"), each = trials))
}

# The same over a covariate: for each of its units the source's size is `ratio` times as large, and
# the coupling grows by `slope`.
noisy_covariate <- function(spread, ratio = 1.4, slope = 0, trials = 120) {
  each <- function(values) rep(values, each = 100)
  score <- stats::rnorm(trials)
  x <- ar_noise(100, trials, 0.6) * each(ratio^score * stats::rlnorm(trials, 0, spread))
  y <- ar_noise(100, trials, 0.5) + each(0.3 + slope * score) * delayed(x, 1)
  as_epochs(from_series(x = x + stats::rnorm(length(x)), y = y), metadata = data.frame(score))
}
