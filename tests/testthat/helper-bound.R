# The model of vignette("method") in plain R. Of a fit it reads the data, the settings and the
# factors' parameters, and it calls nothing of the package.

# The data as the model sees them, time x channel x trial.
prepared_data <- function(fit) {
  data <- fit$epochs$data
  if (fit$remove_evoked) {
    evoked <- apply(data, 1:2, function(x) if (sum(!is.na(x)) > 1) mean(x, na.rm = TRUE) else NA)
    data <- sweep(data, 1:2, evoked)
  }
  if (fit$standardize) {
    data <- sweep(data, 2, apply(data, 2, mean, na.rm = TRUE))
    data <- sweep(data, 2, sqrt(apply(data^2, 2, mean, na.rm = TRUE)), "/")
  }
  data
}

# One channel's terms, from its past with the latest sample first. A Haar smooth is a block's mean.
past_terms <- function(past, order) {
  scales <- length(order) - 1
  smooth <- function(j, from) mean(past[from + seq_len(2^j)])
  terms <- lapply(seq_along(order), function(j) {
    vapply((seq_len(order[j]) - 1) * 2^min(j, scales), function(from) {
      if (j > scales) smooth(scales, from) else smooth(j - 1, from) - smooth(j, from)
    }, 0)
  })
  unlist(terms)
}

# The complete observations of a joint fit: `time`, `trial`, targets `z` and regressors `x`.
plain_observations <- function(fit) {
  data <- prepared_data(fit)
  lags <- dim(data)[1] - length(fit$time)
  grid <- expand.grid(time = seq_along(fit$time), trial = seq_len(dim(data)[3]))
  observations <- Map(function(time, trial) {
    window <- data[time + lags:0, , trial]
    if (!anyNA(window)) {
      x <- c(apply(window[-1, , drop = FALSE], 2, past_terms, fit$order))
      list(time = time, trial = trial, z = window[1, ], x = x)
    }
  }, grid$time, grid$trial)
  Filter(Negate(is.null), observations)
}

# The normal factor of each channel's level, as that of its n - 1 steps; `to_level` sums them up.
level_factors <- function(factors) {
  n <- nrow(factors$noise_level)
  lapply(seq_along(factors$level_smoothness), function(a) {
    to_level <- scale(outer(seq_len(n), seq_len(n - 1), ">"), scale = FALSE)
    precision <- diag(factors$level_smoothness[a], n - 1) +
      factors$level_information[a] * crossprod(to_level)
    list(
      mean = diff(factors$noise_level[, a]), precision = precision, to_level = to_level,
      variance = diag(to_level %*% solve(precision, t(to_level)))
    )
  })
}

plain_model <- function(fit) {
  factors <- fit$parts[[1]]$factors
  d <- length(fit$channels)
  trials <- dim(fit$epochs$data)[3]
  c(factors, list(
    priors = fit$priors, observations = plain_observations(fit), levels = level_factors(factors),
    w = array(factors$noise_precision, c(d, d, trials)), d = d, trials = trials,
    n = length(fit$time), k = d^2 * sum(fit$order),
    weight = if (fit$remove_evoked) 1 - 1 / trials else 1
  ))
}

# E[exp(-level_a - level_b)] at one time.
expected_rescaling <- function(model, time) {
  if (length(model$levels) == 0) {
    return(1)
  }
  variance <- vapply(model$levels, function(level) level$variance[time], 0)
  tcrossprod(exp(variance / 2 - model$noise_level[time, ])) * exp(diag(variance))
}

# The normal factor of the whole path, with coefficients within times.
path_factor <- function(model) {
  n <- model$n
  k <- model$k
  earlier <- diag(n)[-n, ]
  innovations <- diag(n)[-1, ] %x% diag(k) - earlier %x% diag(model$transition_mean)
  # There is a variance for each link, or one for all.
  expand <- function(values) rep(values, each = k / length(values))
  steps <- expand(model$state_precision)
  first <- model$initial_precision
  if (length(first) == 0) first <- 1 / model$priors$initial_variance
  precision <- crossprod(innovations * sqrt(steps)) +
    crossprod(earlier) %x% diag(steps * model$transition_variance) +
    diag(c(expand(first), numeric((n - 1) * k)))
  score <- numeric(n * k)
  for (one in model$observations) {
    at <- (one$time - 1) * k + seq_len(k)
    design <- diag(model$d) %x% t(one$x)
    noise <- model$weight * model$w[, , one$trial] * expected_rescaling(model, one$time)
    precision[at, at] <- precision[at, at] + t(design) %*% noise %*% design
    score[at] <- score[at] + t(design) %*% noise %*% one$z
  }
  list(mean = solve(precision, score), precision = precision)
}

# Each draw_*() gives `count` draws as `value`, and as `ratio` its share of log p - log q. Variances
# are drawn as precisions, which changes both densities by the same Jacobian.

draw_normal <- function(count, factor) {
  root <- chol(factor$precision)
  white <- matrix(stats::rnorm(nrow(root) * count), nrow(root))
  list(
    value = t(factor$mean + backsolve(root, white)),
    ratio = -colSums(stats::dnorm(white, log = TRUE)) - sum(log(diag(root)))
  )
}

draw_gamma <- function(count, shape, rate, prior_rate) {
  value <- stats::rgamma(count, shape, rate)
  list(
    value = value,
    ratio = stats::dgamma(value, 1 / 2, prior_rate, log = TRUE) -
      stats::dgamma(value, shape, rate, log = TRUE)
  )
}

# The ratio of centred normal `deviations` (draws x variables), of their shared precision, whose
# factor has mean `precision`, and of its half-Cauchy auxiliary.
half_cauchy_ratio <- function(deviations, precision, scale) {
  auxiliary <- draw_gamma(nrow(deviations), 1, precision + scale^-2, scale^-2)
  shape <- (ncol(deviations) + 1) / 2
  drawn <- draw_gamma(nrow(deviations), shape, shape / precision, auxiliary$value)
  auxiliary$ratio + drawn$ratio + rowSums(stats::dnorm(deviations, 0, drawn$value^-0.5, log = TRUE))
}

draw_transition <- function(count, mean, variance, priors) {
  a <- draw_normal(count, list(mean = mean, precision = matrix(1 / variance)))
  # A fit does not keep q(alpha). It is the fixed point of the updates of alpha and delta.
  squares <- (mean - priors$transition_mean)^2 + variance
  excess <- function(x) x * (squares / 2 + 1 / (x + priors$transition_scale^-2)) - 1
  precision <- stats::uniroot(excess, c(0, 2 / squares), tol = 1e-9)$root
  a$ratio <- a$ratio +
    half_cauchy_ratio(a$value - priors$transition_mean, precision, priors$transition_scale)
  a
}

draw_path <- function(count, model) {
  path <- draw_normal(count, path_factor(model))
  a <- lapply(seq_len(model$k), function(i) {
    draw_transition(count, model$transition_mean[i], model$transition_variance[i], model$priors)
  })
  first <- seq_len(model$k)
  innovations <- path$value[, -first] -
    unlist(lapply(a, `[[`, "value")) * path$value[, seq_len(model$k * (model$n - 1))]
  by_group <- function(values, precisions, scale) {
    group <- rep_len(rep(seq_along(precisions), each = model$k / length(precisions)), ncol(values))
    Reduce(`+`, lapply(seq_along(precisions), function(g) {
      half_cauchy_ratio(values[, group == g, drop = FALSE], precisions[g], scale)
    }))
  }
  spread <- sqrt(model$priors$initial_variance)
  path$ratio <- path$ratio + total_ratio(a) +
    by_group(innovations, model$state_precision, model$priors$state_scale) +
    if (length(model$initial_precision) > 0) {
      by_group(path$value[, first], model$initial_precision, spread)
    } else {
      rowSums(stats::dnorm(path$value[, first], 0, spread, log = TRUE))
    }
  path
}

draw_level <- function(count, factor, smoothness, priors) {
  steps <- draw_normal(count, factor)
  list(
    value = steps$value %*% t(factor$to_level),
    ratio = steps$ratio + half_cauchy_ratio(steps$value, smoothness, priors$level_scale)
  )
}

# The log determinant of each matrix of draws x d x d, by elimination.
log_determinants <- function(w) {
  d <- dim(w)[2]
  total <- 0
  for (i in seq_len(d)) {
    total <- total + log(w[, i, i])
    for (j in seq_len(d)[-seq_len(i)]) w[, j, ] <- w[, j, ] - w[, j, i] / w[, i, i] * w[, i, ]
  }
  total
}

# `w` and `rate`, the inverse of the scale matrix, are both draws x d x d.
log_wishart <- function(w, df, rate) {
  d <- dim(w)[2]
  ((df - d - 1) * log_determinants(w) - rowSums(w * rate) + df * log_determinants(rate / 2)) / 2 -
    d * (d - 1) / 4 * log(pi) - sum(lgamma((df + 1 - seq_len(d)) / 2))
}

draw_noise <- function(count, model) {
  nu <- model$priors$noise_df
  prior_df <- nu + model$d - 1
  prior_rate <- array(0, c(count, model$d, model$d))
  ratio <- 0
  for (a in seq_len(model$d)) {
    least <- model$priors$noise_scale^-2
    shape <- (1 + model$trials * prior_df) / 2
    auxiliary <- draw_gamma(count, shape, nu * sum(model$w[a, a, ]) + least, least)
    prior_rate[, a, a] <- 2 * nu * auxiliary$value
    ratio <- ratio + auxiliary$ratio
  }
  trial <- vapply(model$observations, `[[`, 0, "trial")
  value <- vector("list", model$trials)
  for (j in seq_len(model$trials)) {
    df <- prior_df + model$weight * sum(trial == j)
    w <- value[[j]] <- aperm(stats::rWishart(count, df, model$w[, , j] / df))
    rate <- array(rep(df * solve(model$w[, , j]), each = count), dim(w))
    ratio <- ratio + log_wishart(w, prior_df, prior_rate) - log_wishart(w, df, rate)
  }
  list(value = value, ratio = ratio)
}

total_ratio <- function(draws) Reduce(`+`, lapply(draws, `[[`, "ratio"), 0)

# Draws of log p - log q, whose mean is the free energy.
draw_bound <- function(fit, count) {
  model <- plain_model(fit)
  d <- model$d
  path <- draw_path(count, model)
  noise <- draw_noise(count, model)
  levels <- lapply(seq_along(model$levels), function(a) {
    draw_level(count, model$levels[[a]], model$level_smoothness[a], model$priors)
  })
  log_determinant <- lapply(noise$value, log_determinants)
  likelihood <- 0
  for (one in model$observations) {
    level <- matrix(0, count, d)
    for (a in seq_along(levels)) level[, a] <- levels[[a]]$value[, one$time]
    coefficients <- path$value[, (one$time - 1) * model$k + seq_len(model$k)]
    e <- (rep(one$z, each = count) - coefficients %*% (diag(d) %x% one$x)) * exp(-level)
    squares <- rowSums(c(noise$value[[one$trial]]) * e[, rep(1:d, d)] * e[, rep(1:d, each = d)])
    likelihood <- likelihood - rowSums(level) +
      (log_determinant[[one$trial]] - squares - d * log(2 * pi)) / 2
  }
  model$weight * likelihood + total_ratio(c(list(path, noise), levels))
}
