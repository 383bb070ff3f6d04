in_blocks <- function(seconds, ...) vb_control(block_length = seconds, ...)

test_that("only a long recording of few trials gets blocks by itself", {
  withr::local_seed(1)
  size <- function(n, trials = 1L, ...) {
    block_size(choose_blocks(new_setup(noise_epochs(n, 2L, trials), ...)))
  }
  expect_identical(size(999L), 1L)
  expect_identical(size(1000L), 10L)
  expect_identical(size(3999L, 2L), 1L)
  expect_identical(size(10001L), 20L)
  expect_identical(size(10001L, 5L), 1L)
  expect_identical(size(90000L), 30L)
  expect_identical(size(10001L, control = in_blocks(0)), 1L)
  expect_identical(size(640L, control = in_blocks(0.1)), 10L)
  expect_error(size(640L, control = in_blocks(0.2)), "64th", class = "msgranger_error")
  expect_error(size(640L, 5L, control = in_blocks(0.1)), "4 trials", class = "msgranger_error")
  expect_error(in_blocks(-1), class = "msgranger_error")
})

test_that("a fit keeps every sample's time unless its memory would not do", {
  withr::local_seed(2)
  x <- noise_epochs(10100L, 2L, 1L)
  setup <- new_setup(x)
  tight <- vb_control(memory_limit = memory_needed(setup, model_parts(setup, 1L)) / 2)
  expect_length(time(fit_bss(x, 1)), 10099L)
  expect_length(time(fit_bss(x, 1, control = tight)), 10099L %/% 20L)
})

test_that("the path in blocks is that of a dense solve, and the residuals follow from it", {
  withr::local_seed(3)
  x <- noise_epochs(330L, 2L, 2L)
  x$data[100L, 1L, 2L] <- NA
  fit <- fit_bss(
    x, 1,
    mode = "equation", remove_evoked = FALSE, standardize = FALSE, noise = "constant",
    control = in_blocks(0.05)
  )
  samples <- 6:330
  block <- rep(1:65, each = 5L)
  expect_equal(time(fit), as.vector(tapply(time(x)[samples], block, mean)))

  factors <- fit$parts[[1L]]$factors
  tau <- factors$state_precision
  steps <- cbind(0, diag(64)) %x% diag(2) - cbind(diag(64), 0) %x% diag(factors$transition_mean)
  precision <- tau * crossprod(steps) +
    diag(c(1, 1, numeric(128)) + tau * c(rep(factors$transition_variance, 64), 0, 0))
  designs <- lapply(1:2, function(trial) {
    diag(65)[block, rep(1:65, each = 2L)] * x$data[samples - 1L, rep(1:2, 65), trial]
  })
  design <- do.call(rbind, designs)
  target <- as.vector(x$data[samples, 1L, ])
  weight <- rep(as.vector(factors$noise_precision), each = 325L)
  used <- stats::complete.cases(design, target)
  weighted <- design[used, ] * weight[used]
  path <- solve(precision + crossprod(weighted, design[used, ]), crossprod(weighted, target[used]))
  expect_equal(as.vector(fit$parts[[1L]]$mean), as.vector(path), tolerance = 1e-8)
  expect_equal(as.vector(residuals(fit)[, 1L, ]), as.vector(target - design %*% path))
  expect_equal((fitted(fit) + residuals(fit))[, , 1L], x$data[samples, , 1L])
})

test_that("the bound in blocks has the gradient of its differences", {
  withr::local_seed(4)
  control <- in_blocks(0.04, max_iterations = 2)
  fit <- suppressWarnings(fit_bss(noise_epochs(300L, 2L, 2L), 1, control = control))
  bound <- function(shift) core_bound(core_problem(fit), fit$parts[[1L]], shift)
  gradient <- bound(0)$gradient
  step <- 1e-6 * stats::rnorm(length(gradient))
  expect_equal((bound(step)$value - bound(-step)$value) / 2, sum(gradient * step), tolerance = 1e-4)
})

test_that("a long recording shows each episode of its coupling, with its times and delay", {
  withr::local_seed(5)
  edges <- episode_edges(60, 5, 20)
  x <- long_pair(60, edges, gain = 0.6)
  x$data[500:520, 1L, 1L] <- NA
  result <- msgranger(x, max_order = 3, max_scales = 2, n_permutations = 200) |>
    suppressWarnings(classes = "msgranger_warning_order_limit")
  found <- findings(result)
  found <- found[found$from == "x" & !is.na(found$p_value), ]
  expect_lt(max(abs(as.vector(rbind(found$start, found$end)) - edges)), 0.6)
  expect_equal(found$delay, rep(0.02, 3L))
  expect_true(all(is.na(found$begun_by)))
  expect_match(summary(result)$facts[["Model"]], "blocks of 0.2 s")
  expect_no_match(paste(capture.output(print(result)), collapse = " "), "evoked|cut_epochs")

  spectrum <- as.data.frame(granger_spectrum(result, "x", "y", times = c(12, 22), n_draws = 0))
  expect_equal(unique(spectrum$time), c(12, 22), tolerance = 0.01)
  for (type in c("frequencies", "bands")) {
    expect_no_error(ggplot2::ggplot_build(ggplot2::autoplot(result, type = type)))
  }
})

test_that("weak episodes under one lasting cluster are not joined across their pauses", {
  # In this recording, the response of the whole minute fits best with no pause at all.
  withr::local_seed(7010)
  edges <- matrix(episode_edges(60, 4, 15), 2L)
  found <- findings(suppressMessages(msgranger(long_pair(60, edges))))
  inside <- outer(found$start, edges[2L, ], `<`) & outer(found$end, edges[1L, ], `>`)
  expect_identical(rowSums(inside), rep(1, 4L))
  expect_identical(colSums(inside), rep(1, 4L))
})

test_that("a lasting link is one finding, and two rhythms keep their own episodes", {
  withr::local_seed(6)
  analyse <- function(x) {
    findings(msgranger(x, order = c(3, 3, 1), from = "x", n_permutations = 200, lead = FALSE))
  }
  x <- long_pair(50, c(0, 51), gain = 0.2)
  lasting <- analyse(x)
  expect_identical(nrow(lasting), 1L)
  expect_gt(lasting$end - lasting$start, 49)
  named <- findings(cluster_test(
    fit_bss(long_pair(50, c(0, 51), gain = 0.6), 6, control = in_blocks(0.2)),
    bands = list(beta = c(13, 30)), n_permutations = 200
  ))
  expect_identical(unique(named$from), "x")

  slow <- between_times(5, 20)
  both <- analyse(rhythm_pair(slow, between_times(15, 25, 35, 42), trials = 1, seconds = 50))
  # The edge of a weak slow rhythm can be seconds off, so each is judged against its episode's
  # length.
  errors <- abs(c(both$start, both$end) - c(5, 15, 35, 20, 25, 42))
  expect_lt(max(errors / c(15, 10, 7)), 0.15)
  expect_equal(both$peak_hz, c(10, 45, 45), tolerance = 0.15)
})

test_that("a sparse network is fitted and tested in blocks too", {
  withr::local_seed(7)
  pair <- long_pair(44, c(0, 45))$data
  others <- ar_noise(11000L, 2L, 0.5)
  x <- from_series(
    x = matrix(pair[, 1L, ]), y = matrix(pair[, 2L, ]), a = others[, 1L, drop = FALSE],
    b = others[, 2L, drop = FALSE], rate = 250
  )
  result <- msgranger(x, order = 6, mode = "sparse", n_permutations = 200, level = 0.01)
  expect_identical(block_size(result$fit), 44L)
  expect_identical(unique(with(findings(result), paste(from, to))), "x y")
})
