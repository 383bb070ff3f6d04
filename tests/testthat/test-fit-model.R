test_that("both reference models are reproduced", {
  skip_if_not_installed("jsonlite")
  data <- read.csv(test_path("fixtures", "small.csv"))
  values <- aperm(array(c(data$y, data$x), c(200, 6, 2), list(NULL, NULL, c("y", "x"))), c(1, 3, 2))
  x <- as_epochs(values, sampling_rate = 1, start = 1)
  references <- jsonlite::fromJSON(test_path("fixtures", "small_expected.json"))
  for (i in 1:2) {
    fit <- list(fit_bss, fit_msbss)[[i]](
      x, rep(1, i),
      priors = paper_priors(), noise = "constant", remove_evoked = FALSE, standardize = FALSE
    )
    reference <- references[[i]]
    expect_lt(abs(free_energy(fit) - reference$free_energy), 0.05)
    expect_equal(time(fit)[1], reference$first_predicted_sample)
    keys <- c("from", "to", "term")
    both <- merge(reference$coefficients, fit, by.x = c(keys, "sample"), by.y = c(keys, "time"))
    expect_identical(nrow(both), nrow(reference$coefficients))
    expect_lt(max(abs(both$mean - both$estimate), abs(sqrt(both$variance) - both$sd)), 1e-3)
    ours <- subset(as.data.frame(granger(fit)), band == "overall")
    both <- merge(reference$hpd, ours, by.x = c("from", "sample"), by.y = c("from", "time"))
    expect_identical(nrow(both), nrow(reference$hpd))
    expect_equal(both$statistic.y, both$statistic.x, tolerance = 1e-3)
  }
})

test_that("results do not depend on units, offsets, or the order of channels or trials", {
  for (n_trials in c(1, 6, 12)) {
    x <- quick_burst(n_trials)
    analyse <- function(x) {
      fit <- fit_msbss(x, c(1, 1))
      list(
        free_energy(fit), as.data.frame(granger(fit, "x", "y")),
        seeded_clusters(fit, from = c("x", "y"), to = c("x", "y"))
      )
    }
    expected <- analyse(x)
    units <- function(values) sweep(sweep(values, 2, c(1e-15, 3e4), `*`), 2, c(0, 1e9), `+`)
    expect_equal(analyse(changed(x, units)), expected, tolerance = 1e-6)
    # The optimiser takes another route here, so the two agree only as far as both have converged.
    expect_equal(analyse(x[, 2:1, ]), expected, tolerance = 1e-4)
    expect_equal(analyse(x[, , rev(seq_len(n_trials))]), expected, tolerance = 1e-6)
  }
})

test_that("the varying noise level follows a burst of noise, even in one trial", {
  withr::local_seed(1)
  x <- oscillators(1, swell = 9, n_samples = 400)
  fit <- fit_bss(x, 2)
  ratio <- noise_sd(fit$parts[[1]], 1)[1, ] * fit$scale[1] / (1 + 9 * bump(3:400 / 400))
  expect_lt(mean(abs(log(ratio))), 0.2)
  expect_gt(free_energy(fit), free_energy(update(fit, noise = "constant")) + 100)
  expect_output(print(fit), "NOT removed, since there is one trial")
})

test_that("a shared evoked response is removed exactly", {
  x <- quick_burst()
  evoked <- changed(x, function(values) values + 30 * sin(1:100 / 4))
  expect_equal(coef(fit_bss(evoked, 2)), coef(fit_bss(x, 2)), tolerance = 1e-6)
})

test_that("the modes agree where they should", {
  x <- withr::with_seed(1, chain(15, n_samples = 100))
  joint <- fit_bss(x, 2)
  expect_lt(mean(abs(coef(update(joint, mode = "equation")) - coef(joint))), 0.01)
  pairwise <- update(joint, mode = "pairwise")
  pair <- fit_bss(x, 2, channels = c("x", "y"))
  expect_equal(coef(pairwise)[, "y", "x", ], coef(pair)[, "y", "x", ], tolerance = 1e-8)
  expect_equal(granger(pairwise, "y", "x")$table, granger(pair, "y", "x")$table, tolerance = 1e-8)
  expect_true(all(is.na(coef(pairwise)[, "y", "y", ])))
  expect_error(residuals(pairwise), class = "msgranger_error_mode")
  one_thread <- update(pairwise, control = vb_control(threads = 1))
  expect_identical(one_thread$parts, pairwise$parts)
})

test_that("a fit that has not converged says so, wherever it is used", {
  control <- vb_control(max_iterations = 3)
  expect_warning(
    fit <- fit_bss(quick_burst(), 2, control = control),
    class = "msgranger_warning_convergence"
  )
  expect_false(fit$converged)
  expect_output(print(fit), "NOT converged")
  expect_match(cluster_test(fit)$facts, "NOT converged", all = FALSE)
})

test_that("bad arguments are refused by name", {
  x <- quick_burst(3)
  expect_error(fit_bss(x, 1.5), "`order`", class = "msgranger_error_argument")
  expect_error(fit_msbss(x, 2), "`order`", class = "msgranger_error_argument")
  expect_error(fit_msbss(x, c(0, 0)), "`order`", class = "msgranger_error_argument")
  expect_error(fit_bss(x, 1, noise = "none"), "`noise`", class = "msgranger_error_argument")
  expect_error(fit_bss(x, 1, priors = list()), "`priors`", class = "msgranger_error_argument")
  expect_error(fit_bss(x, 1, standardize = NA), "`standardize`", class = "msgranger_error_argument")
})
