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
