matched_test <- function(x, ...) {
  compare_conditions(x, from = "x", order = 3, n_permutations = 100, ...)
}

test_that("matching removes the false difference that a louder, noisy source gives", {
  set.seed(1)
  x <- noisy_source(0.5, 2)
  expect_output(print(matched_test(x)), "is weaker.*match_power")
  result <- matched_test(x, match_power = TRUE)
  expect_identical(nrow(findings(result)), 0L)
  expect_output(print(result), "pairs of the 120 trials")
  kept <- x[, , trial_numbers(result$fit)]
  powers <- tapply(log(colMeans(kept$data[, "x", ]^2)), kept$condition, mean)
  expect_lt(abs(diff(powers)), 0.1)
})

test_that("trials that overlap in power only by chance cannot be matched", {
  set.seed(2)
  expect_refusal(matched_test(noisy_source(0, 1.3), match_power = "x"), "unmatched", "\"x\"")
  expect_refusal(matched_test(noisy_source(0), match_power = "q"), "channel", "`match_power`")
  equal <- matched_test(noisy_source(0, 1, trials = 12), match_power = TRUE)
  expect_match(equal$facts[["Matching"]], "all trials are kept")
})

test_that("matching removes a false slope on a covariate, and a false effect of three levels", {
  set.seed(3)
  x <- noisy_covariate(0.5)
  test <- function(formula, ...) {
    regress_coupling(x, formula, from = "x", order = 3, n_permutations = 100, ...)
  }
  power <- function(x) log(colMeans(x$data[, "x", ]^2))
  expect_output(print(test(~score)), "grows with score.*match_power")
  result <- test(~score, match_power = TRUE)
  expect_identical(nrow(findings(result)), 0L)
  kept <- x[, , trial_numbers(result$fit)]
  expect_gt(stats::cor(power(x), x$metadata$score), 0.4)
  expect_lt(abs(stats::cor(power(kept), kept$metadata$score)), 0.1)

  result <- test(~ cut(score, c(-9, -0.4, 0.4, 9)), match_power = TRUE)
  expect_match(result$facts[["Matching"]], "sets of the 120 trials")
  kept <- x[, , trial_numbers(result$fit)]
  means <- tapply(power(kept), cut(kept$metadata$score, c(-9, -0.4, 0.4, 9)), mean)
  expect_lt(diff(range(means)), 0.15)
})
