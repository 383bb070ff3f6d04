finding_of <- function(fit, check, ...) {
  table <- as.data.frame(diagnose(fit, ...))
  table$severity <- as.character(table$severity)
  table[table$check == check, ]
}

test_that("whiteness is the Box-Pierce test, and names a missed link's direction", {
  set.seed(1)
  fit <- fit_bss(oscillators(1, n_samples = 2000), 1, noise = "constant")
  scaled <- residuals(fit)[, "x", 1]
  found <- finding_of(fit, "whiteness")
  excess <- unname(Box.test(scaled, 20)$statistic - 20) / 1999
  expect_equal(found$value, excess / (1 + excess), tolerance = 1e-3)
  expect_identical(found$severity, "serious")
  late <- array(0, c(2, 2, 5), list(c("y", "x"), NULL, NULL))
  late[1, 2, 5] <- 0.25
  found <- finding_of(fit_bss(simulate_tvvar(late, 500, 20), 1), "whiteness")
  expect_match(found$finding, "of \"y\" is predictable from past residuals of \"x\"")
  expect_equal(found$value, 0.25^2 / (1 + 0.25^2), tolerance = 0.25)
  expect_identical(found$severity, "minor")
})

test_that("the largest root is that of the companion matrix", {
  set.seed(2)
  fit <- fit_msbss(chain(5), c(2, 1, 1), mode = "equation")
  lags <- coef(fit, basis = "lags")
  exact <- vapply(c(1, 90, 196), function(at) {
    max(Mod(eigen(rbind(matrix(lags[at, , , ], 3), diag(1, 9, 12)))$values))
  }, 0)
  expect_lt(max(abs(largest_roots(fit, c(1, 90, 196)) - exact)), 0.005)
  for (radius in c(0.2, 0.99, 1.01, 3)) {
    for (angle in c(0.05, 1, 3)) {
      root <- core_largest_root(cbind(-radius^2, 2 * radius * cos(angle)))
      expect_equal(root, radius, tolerance = 0.005)
    }
  }
  expect_identical(core_largest_root(matrix(0, 2, 4)), 0)
})

test_that("a stretch of growth is found, and when it is", {
  set.seed(3)
  growing <- function(u) diag(c(if (u > 0.7) 1.06 else 0.5, 0.5))
  found <- finding_of(fit_bss(simulate_tvvar(growing, 100, 40), 1), "stability")
  expect_identical(found$severity, "minor")
  expect_equal(found$value, 0.3, tolerance = 0.25)
})

test_that("a fit that has not converged is serious", {
  set.seed(4)
  expect_warning(fit <- fit_bss(burst(5), 2, control = vb_control(max_iterations = 2)))
  expect_identical(finding_of(fit, "convergence")$severity, "serious")
})

test_that("noisy and quiet trials are named as the user numbers them", {
  set.seed(5)
  x <- burst(20)
  x$data[, "y", 2] <- 0
  x$data[, "x", 7] <- x$data[, "x", 7] * 3
  expect_warning(fit <- fit_bss(x, 2), class = "msgranger_warning_dead_trial")
  found <- finding_of(fit, "outlying trials")
  expect_match(found$finding, "\"x\" in trial 7 ")
  expect_equal(found$value, 3, tolerance = 0.15)
  x$data[, "x", 7] <- x$data[, "x", 7] * 3
  expect_identical(finding_of(fit_bss(x[, , -2], 2), "outlying trials")$severity, "minor")
  x$data[, "y", 2] <- x$data[, "y", 1] / 10
  found <- finding_of(fit_bss(x, 2, remove_evoked = FALSE), "outlying trials")
  expect_identical(found$severity, "serious")
  expect_match(found$remedy, "trials 2, 7,")
})

test_that("heavy tails are found, and a spike is located", {
  set.seed(6)
  expect_identical(finding_of(fit_bss(burst(20, df = 5), 2), "heavy tails")$severity, "minor")
  x <- burst(20)
  x$data[151, "y", 4] <- 9 # a larger one would be left out as an artefact
  expect_match(finding_of(fit_bss(x, 2), "heavy tails")$finding, "\"y\".*in trial 4 at 1.5")
})

test_that("line noise is found at its frequency, also beside gaps", {
  set.seed(7)
  x <- simulate_example(6)
  x$data[, "B", ] <- x$data[, "B", ] + 10 * sin(outer(2 * pi * 60 * time(x), runif(6, 0, 6), `+`))
  x$data[100, "B", 1] <- NA
  fit <- fit_bss(x, 2)
  found <- finding_of(fit, "line noise")
  expect_identical(found$severity, "serious")
  expect_match(found$finding, "\"B\" at 60 Hz")
  expect_match(found$remedy, "prepare = TRUE", fixed = TRUE)
  expect_identical(finding_of(fit, "line noise", line_frequency = 50)$severity, "ok")
})

test_that("the zero-lag correlation is that of the innovations", {
  set.seed(8)
  found <- finding_of(fit_bss(hard_null(20, correlation = -0.6), 2), "zero-lag correlation")
  expect_equal(found$value, 0.6, tolerance = 0.05)
  expect_match(found$finding, "correlate at -0.")
  coupled <- fit_bss(oscillators(20, x_to_y = function(u) 0.8), 2)
  expect_identical(finding_of(coupled, "zero-lag correlation")$severity, "ok")
})

test_that("the advice on a common reference, and then on a shared contact, works", {
  set.seed(9)
  contacts <- paste0("A", 1:5)
  values <- array(rnorm(100 * 5 * 10), c(100, 5, 10), list(NULL, contacts, NULL))
  x <- as_epochs(sweep(values, c(1, 3), matrix(rnorm(1000), 100), `+`), 100)
  check <- function(x, ...) finding_of(fit_bss(x, 1, ...), "zero-lag correlation")
  expect_match(check(x)$remedy, "sources from unmix()", fixed = TRUE)

  bipolar <- rereference(x, "bipolar", contacts)
  elsewhere <- as_epochs(as.array(bipolar), 100)
  for (neighbours in list(bipolar, elsewhere)) {
    remedy <- check(neighbours)$remedy
    expect_match(remedy, "share a contact")
    expect_no_match(remedy, "bipolar", ignore.case = TRUE)
    advised <- eval(str2lang(sub(".*`channels = (.*)`.*", "\\1", remedy)))
    expect_identical(advised, c("A1-A2", "A3-A4"))
    expect_identical(check(neighbours, channels = advised)$severity, "ok")
  }
  expect_match(check(elsewhere, channels = 1:2)$remedy, "that share none.", fixed = TRUE)

  conducted <- as_epochs(as.array(x)[, 1:2, ], 100, channel_names = c("A1-A2", "B1-B2"))
  expect_match(check(conducted)$remedy, "share no contact")
})

test_that("residuals that are not white are serious for too low an order, not for a mild filter", {
  whiteness <- function(x, order) as.data.frame(diagnose(fit_bss(x, order)))[1, ]
  withr::local_seed(1)
  oscillator <- function() ar_noise(200, 20, c(1.2, -0.7))
  low <- whiteness(from_series(x = oscillator(), y = oscillator()), 1)
  expect_identical(as.character(low$severity), "serious")
  # Three zeros at half the rate, as a low-pass filter has, which no short order undoes.
  smooth <- function() diff(ar_noise(203, 20, 0) * (-1)^(1:203), differences = 3) * (-1)^(1:200)
  mild <- whiteness(from_series(x = smooth(), y = smooth()), 4)
  expect_gt(mild$value, 0.1)
  expect_identical(as.character(mild$severity), "minor")
})
