controlled <- function(x, order = 2, ...) {
  fit <- fit_bss(x, order, ...)
  reversal_control(fit, cluster_test(fit, n_permutations = 100))
}

marks_of <- function(clusters, from = clusters$links$from) {
  table <- significant_clusters(clusters)
  table$fails_reversal[table$from %in% from]
}

test_that("the fall is the difference of net Granger causalities that lm() gives", {
  set.seed(1)
  x <- burst(6, 0.5, correlation = 0.3)
  x$data[100, "x", 2] <- NA
  fit <- fit_bss(x, 2, noise = "constant", remove_evoked = FALSE, standardize = FALSE)
  weights <- rep(1 / noise_sd(fit$parts[[1]], 1)[, 1]^2, each = 40)
  weights[40 + 18:22] <- 0
  causality <- function(from, to, step) {
    at <- function(channel, lag) as.vector(x$data[81:120 - lag * step, channel, ])
    own <- lm(at(to, 0) ~ 0 + at(to, 1) + at(to, 2), weights = weights)
    full <- lm(at(to, 0) ~ 0 + at(to, 1) + at(to, 2) + at(from, 1) + at(from, 2), weights = weights)
    log(deviance(own) / deviance(full))
  }
  net <- function(step) causality("x", "y", step) - causality("y", "x", step)
  evidence <- reversal_evidence(fit, cbind(fit_links(fit, "x", "y"), first = 79L, last = 118L))
  expect_equal(evidence[["causality"]], causality("x", "y", 1))
  expect_equal(evidence[["fall"]], net(1) - net(-1))
})

test_that("the score test holds its level on mixtures, with many trials and with one", {
  set.seed(2)
  for (trials in c(1, 12)) {
    fit <- fit_bss(mixture(trials), 2, noise = "constant")
    link <- fit_links(fit, "x", "y")
    p_values <- replicate(150, {
      fit$epochs <- mixture(trials)
      reversal_evidence(fit, cbind(link, first = 20L, last = 180L))[["p_value"]]
    })
    expect_gt(ks.test(p_values, "punif")$p.value, 0.001)
  }
})

test_that("mixtures are marked and true links are not", {
  set.seed(3)
  mixed <- unlist(replicate(12, marks_of(controlled(mixture(20))), simplify = FALSE))
  expect_gt(length(mixed), 12)
  expect_gt(mean(mixed), 0.8)
  for (trials in c(1, 5, 20)) {
    expect_false(marks_of(controlled(burst(trials, 0.8, n_samples = 400)), "x")[1])
  }
})

test_that("the false direction that sensor noise makes is marked", {
  set.seed(4)
  clusters <- controlled(noisy_driver(30, 0.6, 0.7), 4)
  expect_identical(unique(marks_of(clusters, "x")), TRUE)
  expect_identical(unique(marks_of(clusters, "y")), FALSE)
  expect_output(print(clusters), "Reversal: the time-reversal control marks")
})

test_that("every mode is served, and only significant clusters are judged", {
  set.seed(5)
  x <- chain(12)
  for (mode in c("joint", "equation", "pairwise")) {
    table <- as.data.frame(controlled(x, mode = mode))
    expect_identical(is.na(table$fails_reversal), table$p_value > 0.05)
    expect_false(table$fails_reversal[table$from == "x" & table$to == "z"][1])
  }
})

test_that("a cluster with too few observations to judge is marked", {
  set.seed(6)
  fit <- fit_bss(burst(5, 1), 2)
  table <- data.frame(from = "x", to = "y", start = fit$time[c(1, 99, 198, 80)])
  table$end <- fit$time[c(1, 103, 198, 120)]
  expect_identical(passes_reversal(fit, table), c(FALSE, FALSE, FALSE, TRUE))
})

test_that("msgranger() runs the control, which changes no p-value and draws nothing", {
  set.seed(7)
  x <- burst(15, 0.5)
  run <- function(...) withr::with_seed(1, msgranger(x, order = 2, n_permutations = 100, ...))
  plain <- run(reversal = FALSE)
  expect_null(plain$clusters$table$fails_reversal)
  seed <- .Random.seed
  expect_identical(reversal_control(plain)$clusters, run()$clusters)
  expect_identical(.Random.seed, seed)
  expect_identical(reversal_control(run()), run())
  expect_output(print(summary(run())), "passes the time-reversal control")
  expect_error(reversal_control(plain$fit), "cluster_test", class = "msgranger_error_argument")
  expect_error(reversal_control(fit_bss(x, 3), plain$clusters), "another fit")
  expect_error(reversal_control(x), class = "msgranger_error_argument")
})
