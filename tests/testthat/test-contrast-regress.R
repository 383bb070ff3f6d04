regress <- function(x, formula, ..., order = c(1, 1)) {
  regress_coupling(x, formula, ..., order = order, n_permutations = 200)
}

set.seed(1)
known <- data.frame(rt = stats::runif(48), load = c("a", "b", "c"), cue = rep(1:2, each = 24) > 1)
sloped <- varying_pair(known, burst = 0.9 * known$rt, evoked = 4 * known$rt)

test_that("a covariate is found at its time and with its sign, and the other terms are not", {
  set.seed(1)
  result <- regress(sloped, ~ rt + load + cue)
  found <- findings(result)
  expect_identical(unlist(found[c("term", "from", "contrast")], use.names = FALSE), c(
    "rt", "x", "per unit of rt"
  ))
  expect_true(found$start < 0.47 && found$end > 0.53 && found$effect > 0)
  expect_output(print(result), "3\\s+terms")
  expect_true(all(c("term", "effect", "p.value") %in% names(tidy(result))))
  expect_lt(findings(regress(sloped, ~ I(-rt)))$effect, 0)
  expect_setequal(regress(sloped, ~ rt + load, term = "load")$links$term, "load")
})

test_that("a covariate's units and a factor's coding change no statistic", {
  x <- sloped
  x$metadata <- transform(known, rt = 1000 * rt + 7, load = factor(load, c("c", "a", "b")))
  masses <- function(x) regress(x, ~ rt + load, from = "x", time_scales = 10)$table$mass
  expect_equal(masses(x), masses(sloped), tolerance = 1e-4)
})

test_that("a cluster's effect is a change of explained variance, and a finding's one of nats", {
  set.seed(2)
  # With a white source of variance 4 and unit noise, a coefficient b has the strength 4 b^2.
  pair <- function(b) {
    path <- array(c(0, 0, b, 0), c(2, 2, 1))
    simulate_tvvar(path, 200, 75, diag(c(1, 4)), sampling_rate = 100, channels = c("y", "x"))
  }
  result <- regress(two_conditions(pair(0.1), pair(-0.3)), ~condition, order = 1)
  expect_equal(significant_clusters(result)$effect, 4 * (0.09 - 0.01), tolerance = 0.1)
  expect_equal(findings(result)$effect, log1p(4 * 0.09) - log1p(4 * 0.01), tolerance = 0.15)
})

test_that("an interaction is found, and its null holds beside two main effects", {
  set.seed(3)
  cells <- data.frame(a = rep(0:1, 20), b = rep(0:1, c(16, 24)))
  p_value <- function(both, ...) {
    x <- varying_pair(cells, 0.2 + 0.3 * (cells$a + cells$b) + both * cells$a * cells$b, ...)
    term_p(regress(x, ~ a * b, term = "a:b", from = "x", order = 2, prepare = FALSE), "a:b")
  }
  expect_lte(p_value(-0.4), 0.01)
  p <- replicate(30, p_value(0, x_sd = 1 + cells$a, y_sd = 1 + cells$b, n_samples = 40))
  expect_lte(sum(p <= 0.05), 4)
  expect_gt(mean(p), 0.35)
})

test_that("trials with an NA are left out, and keep their numbers", {
  x <- sloped
  x$metadata$rt[c(2, 5)] <- NA
  result <- regress(x, ~rt, from = "x")
  expect_output(print(result), "2 trials left out")
  expect_identical(trial_coupling(result, "x", "y")$trial, setdiff(1:48, c(2L, 5L)))
})

test_that("a design that the trials cannot bear is refused", {
  expect_refusal(regress(sloped, ~age), "formula", "\"age\"")
  expect_refusal(regress_coupling(sloped), "formula", "such as")
  expect_refusal(regress(sloped[, , 1:15], ~load), "too_few_trials", "\"load\"")
  expect_refusal(regress(driven_pair(20), ~condition), "formula", "metadata")
})

test_that("the figure has a row for each term, and a network shows the clearest", {
  set.seed(1)
  result <- regress(sloped, ~ load + rt)
  panels <- ggplot2::ggplot_build(plot(result))$layout$layout
  expect_identical(as.character(panels$term), rep(c("load", "rt"), each = 2))
  expect_setequal(as.character(plot(result, type = "bands")$data$term), "rt")
  expect_match(plot(result, type = "network")$labels$caption, "Drawn:\\s+rt")
  expect_identical(nrow(plot(result, type = "grid", term = "load")$data), 0L)
  expect_refusal(plot(result, term = "age"), "argument", "`term`")
})
