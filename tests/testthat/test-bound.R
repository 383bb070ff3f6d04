# Channels in unlike units, with an evoked response and noise that is correlated and swells.
tiny_epochs <- function(samples, channels, trials, gaps = FALSE) {
  data <- array(stats::rnorm(samples * channels * trials), c(samples, channels, trials))
  data[, 2, ] <- data[, 2, ] + 0.6 * data[, 1, ]
  data <- data * seq(0.5, 2, length.out = samples)
  for (t in 2:samples) data[t, , ] <- data[t, , ] + 0.7 * cos(t / 3) * data[t - 1, channels:1, ]
  data <- (data + sin(seq_len(samples))) * rep(seq_len(channels), each = samples)
  if (gaps) {
    data[6, 1, 1] <- NA
    data[samples - 0:3, , 2] <- NA
    data[samples, , -1] <- NA # one trial alone has the last sample
  }
  dimnames(data) <- list(NULL, letters[seq_len(channels)], NULL)
  as_epochs(data, sampling_rate = 100)
}

# No two are equal and none is one, so that a swap or a lost logarithm shows.
odd_priors <- bss_priors(
  initial_variance = 0.4, transition_mean = 0.8, transition_scale = 0.2, state_scale = 0.3,
  noise_df = 3.5, noise_scale = 2.5, level_scale = 0.6
)

tiny_fits <- withr::with_seed(1, {
  cases <- list(
    "one trial" = list(tiny_epochs(16, 2, 1), order = 2),
    "raw data" = list(tiny_epochs(11, 2, 3), order = 1, remove_evoked = FALSE, standardize = FALSE),
    "three channels" = list(tiny_epochs(10, 3, 3), order = 1),
    "gaps and scales" = list(tiny_epochs(16, 2, 4, gaps = TRUE), order = c(2, 0, 1))
  )
  fits <- list()
  for (name in names(cases)) {
    for (noise in c("constant", "varying")) {
      fitter <- if (length(cases[[name]]$order) == 1) fit_bss else fit_msbss
      fits[[paste0(name, ", ", noise, " noise")]] <-
        do.call(fitter, c(cases[[name]], list(noise = noise, priors = odd_priors)))
    }
  }
  by_link <- replace_fields(odd_priors, variances = "link")
  fits[["a variance for each link"]] <- fit_bss(tiny_epochs(16, 2, 3), 2, priors = by_link)
  fits
})

# A fit that stops far from the optimum, where no term of the gradient vanishes.
stop_early <- function(fit, passes, ...) {
  suppressWarnings(
    update(fit, control = vb_control(max_iterations = passes, ...)),
    classes = "msgranger_warning_convergence"
  )
}

test_that("the free energy is the mean of log p - log q over draws from the factors", {
  withr::local_seed(2)
  fits <- c(tiny_fits, list(
    "the paper's priors" = update(tiny_fits[["raw data, constant noise"]], priors = paper_priors()),
    "an early stop" = stop_early(tiny_fits[["three channels, varying noise"]], 2)
  ))
  for (name in names(fits)) {
    draws <- draw_bound(fits[[name]], 8000)
    error <- stats::sd(draws) / sqrt(length(draws))
    # A single lost log(2) / 2 would lie outside the margin.
    expect_lt(4 * error, log(2) / 2, label = name)
    expect_lt(abs(mean(draws) - free_energy(fits[[name]])), 4 * error, label = name)
  }
})

test_that("the posterior and the HPD statistic equal those of a dense solve", {
  for (name in names(tiny_fits)) {
    fit <- tiny_fits[[name]]
    model <- plain_model(fit)
    path <- path_factor(model)
    covariance <- solve(path$precision)
    expected <- list(mean = path$mean, variance = diag(covariance))
    expect_fields(fit$parts[[1]], expected, 1e-8, name)
    expect_identical(nobs(fit), length(model$observations))

    terms <- sum(fit$order)
    wald <- vapply(seq_len(model$n), function(t) {
      at <- (t - 1) * model$k + terms + seq_len(terms)
      sum(path$mean[at] * solve(covariance[at, at], path$mean[at]))
    }, 0)
    pointwise <- as.data.frame(granger(fit, from = "b", to = "a"))
    expect_lt(relative_error(pointwise$statistic[pointwise$band == "overall"], wald), 1e-8)
  }
})

test_that("the gradient matches central differences", {
  withr::local_seed(3)
  for (name in names(tiny_fits)) {
    fit <- stop_early(tiny_fits[[name]], 3)
    problem <- core_problem(fit)
    bound <- function(shift) core_bound(problem, fit$parts[[1]], shift)
    size <- length(bound(numeric())$gradient)
    point <- stats::rnorm(size, sd = 0.02)
    differences <- apply(diag(1e-5, size), 2, function(step) {
      (bound(point + step)$value - bound(point - step)$value) / 2e-5
    })
    error <- abs(bound(point)$gradient - differences) / (abs(differences) + 0.01)
    expect_lt(max(error), 1e-4, label = name)
  }
})

test_that("with one coefficient, the first step in its hyperparameters is Newton's", {
  withr::local_seed(4)
  # The coefficient fades fast, so that no floor on the curvature applies.
  fading <- stats::filter(stats::rnorm(300, sd = 0.2), 0.6, "recursive")
  path <- array(0, c(300, 2, 2, 1))
  path[, 1, 1, 1] <- fading
  setup <- new_setup(simulate_tvvar(path, n_trials = 40), noise = "constant")
  problem <- core_problem(setup)
  part <- list(targets = 1L, sources = 1L, order = 1L, skip = 1L)
  part <- fit_parts(setup, problem, list(part))[[1]]
  size <- length(core_bound(problem, part, numeric())$gradient)
  bound <- function(shift) core_bound(problem, part, c(shift, numeric(size - 3)))
  shift <- c(0.01, 0.002, -0.02)
  hessian <- apply(diag(1e-5, 3), 2, function(step) {
    (bound(shift + step)$gradient - bound(shift - step)$gradient)[1:3] / 2e-5
  })
  here <- bound(shift)
  expect_equal(here$step[1:3], -solve(hessian, here$gradient[1:3]), tolerance = 1e-5)
})

test_that("plain VB-EM never lowers the free energy, and the accelerated fit ends no lower", {
  for (name in names(tiny_fits)) {
    fit <- tiny_fits[[name]]
    trace <- stop_early(fit, 300, method = "plain", tolerance = 1e-12)$parts[[1]]$trace
    expect_gt(length(trace), 20)
    expect_gt(min(diff(trace)), -1e-9, label = name)
    expect_true(fit$converged)
    # Each may be short of the same optimum, the accelerated fit by about its tolerance.
    expect_gt(free_energy(fit), max(trace) - 2 * fit$control$tolerance, label = name)
  }
})
