# Random recordings with a known truth, and a judge of every claim that is made about them. A scene
# combines links, rhythms and nuisances at random, so that no rule can be fitted to a list of
# designs. The study in bench/ uses them too.

log_draw <- function(low, high) exp(stats::runif(1, log(low), log(high)))
one_of <- function(values, prob = NULL) values[[sample.int(length(values), 1, prob = prob)]]
uniform <- function(low = 0, high = 1, n = 1) stats::runif(n, low, high)
scene_bump <- function(n, at, width) exp(-((1:n / n - at) / width)^2)

# One source's own activity, as time x trial: a 1/f floor and up to two rhythms.
simulated_activity <- function(n, trials, rate) {
  values <- ar_noise(n, trials, uniform(0.5, 0.97))
  for (i in seq_len(one_of(0:2))) {
    cycles <- log_draw(6 / n, 0.25)
    root <- exp(-pi * cycles / uniform(3, 8))
    poles <- c(2 * root * cos(2 * pi * cycles), -root^2)
    values <- values + uniform(0.3, 1.2) * ar_noise(n, trials, poles)
  }
  values / stats::sd(values)
}

smooth_spectrum <- function(values) {
  steps <- diff(values)
  power <- rowMeans(Mod(stats::mvfft(steps * sin(pi * seq_len(nrow(steps)) / nrow(values))))^2)
  c(stats::filter(power, rep(0.2, 5), circular = TRUE))[seq_len(nrow(steps) %/% 2) + 1]
}

# A link passes the whole source, or one band of it, after a delay and under an envelope. Its gain
# gives it a clarity (Granger causality x samples) of 50 to 1,500, as far as `most` allows.
random_link <- function(from, to, own, rate, most) {
  n <- nrow(own[[1]])
  u <- (1:n - 1) / n
  on <- uniform(0.2, 0.55)
  off <- min(on + uniform(0.2, 0.6), 1)
  envelope <- one_of(list(
    rep(1, n), as.numeric(u >= on), as.numeric(u >= on & u <= off),
    sin(pi * pmin(pmax((u - on) / (off - on), 0), 1))^2
  ))
  a <- c(0, 0)
  b <- c(1, 0, 0)
  if (uniform() < 0.5) {
    cycles <- log_draw(min(10 / n, 0.2), 0.3)
    root <- exp(-pi * cycles / 2)
    a <- c(2 * root * cos(2 * pi * cycles), -root^2)
    b <- c(1, 0, -1)
  }
  hz <- seq_len((n - 1) %/% 2) * rate / (n - 1)
  z <- exp(-2i * pi * hz / rate)
  passed <- Mod((b[1] + b[3] * z^2) / (1 - a[1] * z - a[2] * z^2))^2
  ratio <- passed * smooth_spectrum(own[[from]]) / smooth_spectrum(own[[to]])
  clarity <- function(gain) mean(log1p(gain^2 * ratio)) * sum(envelope^2) * ncol(own[[1]])
  wanted <- log_draw(50, 1500)
  gain <- sqrt(most / max(ratio))
  if (clarity(gain) > wanted) {
    gain <- stats::uniroot(function(g) clarity(g) - wanted, c(0, gain), tol = gain * 1e-3)$root
  }
  list(
    from = from, to = to, a = a, b = b, gain = one_of(c(-1, 1)) * gain, envelope = envelope,
    lag = sample.int(max(2, min(round(0.025 * rate), n %/% 25)), 1), hz = hz,
    profile = log1p(gain^2 * ratio), clarity = clarity(gain)
  )
}

run_links <- function(sources, links) {
  passed <- lapply(links, function(link) 0 * sources[[1]])
  for (t in 3:nrow(sources[[1]])) {
    for (i in seq_along(links)) {
      link <- links[[i]]
      input <- if (t > link$lag) link$gain * link$envelope[t] * passed[[i]][t - link$lag, ] else 0
      sources[[link$to]][t, ] <- sources[[link$to]][t, ] + input
    }
    for (i in seq_along(links)) {
      link <- links[[i]]
      passed[[i]][t, ] <- link$b %*% sources[[link$from]][t - 0:2, ] +
        link$a %*% passed[[i]][t - 1:2, ]
    }
  }
  sources
}

# What labs do to two channels, in the order in which it happens. "power" acts before the links.
nuisances <- list(
  power = function(v, n, trials, rate) {
    lapply(v, `*`, log_draw(0.4, 3)^scene_bump(n, uniform(0.3, 0.7), 0.15))
  },
  evoked = function(v, n, trials, rate) {
    size <- stats::rnorm(trials, 1, uniform(0, 0.4))
    at <- uniform(0.25, 0.5)
    lapply(v, function(m) {
      peak <- at + uniform(0, 0.03)
      m + uniform(1, 4) * outer(scene_bump(n, peak, 0.05) * sin(60 * (1:n / n - peak)), size)
    })
  },
  mixing = function(v, n, trials, rate) {
    leak <- uniform(0.1, 0.5, 2) * one_of(c(-1, 1))
    reference <- uniform(0, 0.7) * simulated_activity(n, trials, rate)
    list(v[[1]] + leak[1] * v[[2]] + reference, v[[2]] + leak[2] * v[[1]] + reference)
  },
  sensor = function(v, n, trials, rate) {
    lapply(v, function(m) m + uniform(0.1, 0.7) * stats::sd(diff(m)) * stats::rnorm(length(m)))
  },
  hum = function(v, n, trials, rate) {
    phase <- outer(2 * pi * one_of(c(50, 60)) * (1:n - 1) / rate, uniform(0, 2 * pi, trials), `+`)
    lapply(v, function(m) m + uniform(0.1, 0.6) * sin(phase + uniform(-1, 1)))
  },
  artefact = function(v, n, trials, rate) {
    for (j in sample.int(trials, 2)) {
      blink <- uniform(5, 20) * scene_bump(n, uniform(), 0.03)
      for (i in 1:2) v[[i]][, j] <- v[[i]][, j] + uniform(0.3, 1) * blink
    }
    v
  },
  filter = function(v, n, trials, rate) {
    edge <- uniform(0.3, 0.4)
    lapply(v, apply, 2, function(one) zero_phase(one[c(30:2, 1:n, n - 1:29)], edge)[29 + 1:n])
  },
  gap = function(v, n, trials, rate) {
    for (j in sample.int(trials, one_of(1:4))) {
      lost <- sample.int(n - 20, 1) + seq_len(one_of(c(1, 5, 20)))
      for (i in one_of(list(1, 2, 1:2, 1:2))) v[[i]][lost, j] <- NA
    }
    v
  }
)

# What else labs do. A scene has these only if they are named.
rarer_nuisances <- list(
  drift = function(v, n, trials, rate) {
    drifts <- outer(seq(-1, 1, length.out = n), stats::rnorm(trials, sd = uniform(1, 5)))
    lapply(v, function(m) m + uniform(0.5, 1) * drifts + rep(stats::rnorm(trials), each = n))
  },
  line = function(v, n, trials, rate) {
    phase <- outer(2 * pi * uniform(0.08, 0.45) * 1:n, uniform(0, 2 * pi, trials), `+`)
    lapply(v, function(m) m + uniform(0.1, 0.6) * sin(phase + uniform(-1, 1)))
  },
  highpass = function(v, n, trials, rate) {
    edge <- uniform(2, 6) / n
    padded <- c(n:2, 1:n, (n - 1):1)
    lapply(v, apply, 2, function(one) zero_phase(one[padded], edge, 2, TRUE)[n - 1 + 1:n])
  },
  loud = function(v, n, trials, rate) {
    gains <- replace(rep(1, trials), sample.int(trials, 2), uniform(3, 20, 2))
    lapply(v, function(m) m * rep(gains, each = n))
  },
  clipping = function(v, n, trials, rate) {
    limit <- uniform(2, 3)
    lapply(v, function(m) pmin(pmax(m, -limit), limit))
  },
  rounding = function(v, n, trials, rate) {
    lapply(v, function(m) {
      step <- uniform(0.5, 2) * stats::sd(diff(m), na.rm = TRUE)
      round(m / step) * step
    })
  }
)

# `kind` is "none", "one" (x drives y) or "both". `with` names the nuisances.
scene <- function(kind = one_of(c("none", "one", "both"), c(0.25, 0.45, 0.3)),
                  with = names(nuisances)[uniform(n = length(nuisances)) < 0.3],
                  activity = simulated_activity, rate = one_of(c(128, 250, 500, 1000)),
                  n = round(log_draw(150, 500)), trials = round(log_draw(15, 60))) {
  spoil <- function(v, names) {
    all <- c(nuisances, rarer_nuisances)
    for (name in intersect(names, with)) v <- all[[name]](v, n, trials, rate)
    v
  }
  own <- spoil(list(activity(n, trials, rate), activity(n, trials, rate)), "power")
  links <- switch(kind,
    none = list(), one = list(random_link(1, 2, own, rate, 3)),
    both = list(random_link(1, 2, own, rate, 0.7), random_link(2, 1, own, rate, 0.7))
  )
  v <- spoil(run_links(own, links), c(names(rarer_nuisances), names(nuisances)[-1L]))
  list(
    epochs = from_series(x = v[[1]], y = v[[2]], rate = rate), links = links, kind = kind,
    with = with, time = (1:n - 1) / rate
  )
}

# Judges a table of findings. NA means that the question does not arise in this scene.
#   false_link   a finding in a scene with neither a link nor mixing
#   false_lead   a lead where no link runs that way, at those times and frequencies
#   stray        such a row without a lead, in an unmixed scene with a link
#   found, led   the share of clear links with a true row, and with a true lead
#   placed       of those found, the share whose first row lies in the link and has half of its core
#   peak         of the peaks given, the share at which the link has half its largest strength
#   early        a begun_by before the link began
#   rows         true rows for each link that was found
judge_scene <- function(found, scene) {
  low <- ifelse(is.na(found$low_hz), 0, found$low_hz)
  high <- ifelse(is.na(found$high_hz), Inf, found$high_hz)
  step <- scene$time[2]
  duration <- found$end - found$start
  shared <- function(span) pmax(pmin(found$end, span[2]) - pmax(found$start, span[1]) + step, 0)
  true <- logical(nrow(found))
  each <- vapply(scene$links, function(link) {
    on <- range(scene$time[link$envelope > 0.02])
    core <- range(scene$time[link$envelope >= 0.5])
    band <- range(link$hz[link$profile >= 0.1 * max(link$profile)]) + c(-1, 1) * link$hz[1]
    mine <- found$from == c("x", "y")[link$from] & shared(on) >= 0.25 * (duration + step) &
      low <= band[2] & high >= band[1]
    true <<- true | mine
    first <- which(mine)[1]
    clear <- if (link$clarity >= 45) 1 else NA
    at_peak <- stats::approx(link$hz, link$profile, found$peak_hz[first], rule = 2)$y
    c(
      clear * any(mine), clear * any(mine & found$leads),
      (shared(on) >= 0.8 * duration & shared(core) >= 0.5 * diff(core))[first],
      at_peak >= 0.5 * max(link$profile),
      if (on[1] > 0) (found$begun_by < on[1] - step)[first] else NA,
      if (any(mine)) sum(mine) else NA
    )
  }, c(found = 0, led = 0, placed = 0, peak = 0, early = 0, rows = 0))
  unmixed <- if ("mixing" %in% scene$with) NA else TRUE
  linked <- scene$kind != "none"
  c(
    false_link = if (linked) NA else unmixed * (nrow(found) > 0),
    false_lead = any(found$leads & !true),
    stray = if (linked) unmixed * any(!found$leads & !true) else NA, rowMeans(each, na.rm = TRUE)
  )
}

# Two unrelated, low-passed channels with four gaps in common.
lowpassed_with_gaps <- function() {
  lost <- c(outer(0:9, sample.int(90, 4) + 102 * (sample.int(40, 4) - 1), `+`))
  one <- function() {
    matrix(replace(zero_phase(ar_noise(4480, 1, 0.9), 0.31)[200 + 1:4080], lost, NA), 102)
  }
  from_series(x = one(), y = one(), rate = 128)
}

# Granger causality from x to y is log(1 + gain^2) at every time and frequency.
known_strength <- function(gain = 0.4, lag = 3, trials = 30) {
  x <- ar_noise(250, trials, 0.6)
  y <- ar_noise(250, trials, 0.6) + gain * delayed(x, lag)
  from_series(x = x[51:250, ], y = y[51:250, ], rate = 250)
}

# x drives y throughout, and y drives x as strongly after the sample `from`.
late_feedback <- function(from = 70) {
  x <- matrix(stats::rnorm(8000), 200)
  y <- matrix(stats::rnorm(8000), 200)
  for (t in 2:200) {
    x[t, ] <- x[t, ] + 0.3 * x[t - 1, ] + 0.3 * (t > from) * y[t - 1, ]
    y[t, ] <- y[t, ] + 0.3 * y[t - 1, ] + 0.3 * x[t - 1, ]
  }
  from_series(x = x, y = y)
}

# After Nolte et al. (2010), from their description: x drives y in an AR(10), under a mixture of
# three independent AR(10) sources, in a ratio from 0 to 1. The coefficients' law is our guess.
nolte_challenge <- function() {
  source <- function(input = 0) {
    repeat {
      a <- stats::rnorm(10, sd = 0.25)
      if (min(Mod(polyroot(c(1, -a)))) > 1) break
    }
    c(stats::filter(uniform(-0.5, 0.5, 7000) + input, a, "recursive"))
  }
  x <- source()
  input <- stats::filter(c(numeric(10), x), c(0, stats::rnorm(10, sd = 0.25)), sides = 1)[-(1:10)]
  signal <- cbind(x, source(input))[-(1:1000), ]
  mixed <- (replicate(3, source()) %*% matrix(stats::rnorm(6), 3))[-(1:1000), ]
  share <- uniform()
  z <- (1 - share) * signal / norm(signal, "F") + share * mixed / norm(mixed, "F")
  from_series(x = z[, 1, drop = FALSE], y = z[, 2, drop = FALSE])
}
