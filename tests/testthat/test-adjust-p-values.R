# The evidence of one link with one cluster, whose score is that of the first resample.
one_cluster <- function(scores) {
  pool_evidence(list(list(
    clusters = cbind(mass = 1), scores = cbind(scores[1L]), maxima = list(scores),
    pilot = list(scores)
  )))
}
p_of <- function(...) vapply(adjust_clusters(list(...)), `[[`, 0, "p_value")

test_that("one score's p-value is the share of resamples that reach it", {
  scores <- withr::with_seed(1, c(2, rexp(199)))
  expect_equal(p_of(one_cluster(scores)), mean(scores >= 2))
})

test_that("a score pays for another only as far as they differ, whatever their units", {
  withr::local_seed(1)
  first <- c(4, rexp(3999))
  alone <- p_of(one_cluster(first))
  expect_equal(p_of(one_cluster(first), one_cluster(3 + 5 * first)), c(alone, alone))
  other <- one_cluster(5 * rexp(4000))
  expect_equal(p_of(one_cluster(first), other)[1L] / alone, 2, tolerance = 0.25)
  other$weight <- 2
  expect_equal(p_of(one_cluster(first), other)[1L] / alone, 3, tolerance = 0.25)
})

test_that("the least p-value of all scores is exactly uniform under the null", {
  withr::local_seed(1)
  scores <- cbind(rexp(100), 2 * rnorm(100), rchisq(100, 3))
  least <- vapply(1:100, function(observed) {
    min(do.call(p_of, apply(scores[c(observed, (1:100)[-observed]), ], 2L, one_cluster)))
  }, 0)
  expect_equal(sort(least), 1:100 / 100)
})

test_that("a floor under a p-value is corrected for the other scores too", {
  floored <- function(floor) {
    evidence <- one_cluster(c(20, qexp(ppoints(999))))
    evidence$clusters$floor <- floor
    evidence
  }
  expect_equal(judged_clusters(list(floored(0.02)))$p_value, 0.02)
  expect_equal(judged_clusters(list(floored(0.02), floored(0)))$p_value, c(0.04, 0.001))
})

# A prediction, the same effect with its lead, and a lag elsewhere.
effects <- function(p_value, p_lead, p_lag = p_lead, resamples = Inf, others = FALSE) {
  rows <- findings_table(
    rep("x", 3), rep("y", 3), start = 1:3, p_value = c(p_value, p_value, NA),
    p_lead = c(p_lead, p_lead, 1), p_lag = c(p_lag, p_lag, 0.04)
  )
  onsets <- rep(list(cbind(time = c(5, 6), p_value = c(0.03, 0.002))), 3)
  list(
    rows = cbind(rows, of_lead = 1:3 > 1, replaces = c(0, 1, 0)), onsets = onsets,
    resamples = resamples, others = others, conditional = others
  )
}

test_that("the level decides the rows, their verdicts and their bounds", {
  judged <- function(...) {
    judge_effects(effects(0.001, 0.02), ...)[c("start", "verdict", "begun_by")]
  }
  expect_equal(judged(0.05), data.frame(start = 2:3, verdict = c("leads", "lagged"), begun_by = 5))
  expect_equal(judged(0.01), data.frame(start = 1, verdict = "predicts", begun_by = 6))
  expect_identical(judged(0.05, count = 5L), judged(0.01))
})

test_that("a lead among other channels may be indirect unless it has its own prediction", {
  indirect <- function(...) judge_effects(effects(..., p_lead = 0.01), 0.03)$indirect
  expect_identical(
    c(indirect(0.001, others = TRUE), indirect(0.2, others = TRUE), indirect(0.2)),
    c(FALSE, TRUE, FALSE)
  )
})

test_that("a p-value is undecided within about three standard errors of the level", {
  expect_identical(is_undecided(c(0.02, 0.035, 0.07, 0.08, NA), 0.05, 1000), 1:5 %in% 2:3)
  expect_identical(is_undecided(c(0.035, 0.045), 0.05, 1e4), c(FALSE, TRUE))
  expect_false(is_undecided(0.05, 0.05, Inf))
})

test_that("a lead behind a prediction is corrected for the leads alone", {
  found <- data.frame(
    p_value = c(0.03, 0.08), p_first = c(0.03, 0.07), alone.p_value = c(0.01, 0.04),
    alone.p_first = c(0.01, 0.02)
  )
  rows <- data.frame(prediction = c(1, NA), lead = 2, replaces = 0, firm = TRUE)
  judged <- with_p_values(rows, found, led = TRUE)
  expect_identical(judged$p_lead, c(0.04, 0.08))
  expect_identical(judged$p_lag, c(0.03, 0.07))
})
