test_that("pilots foretell the power of the t tests that they are drawn from", {
  withr::local_seed(1)
  plan <- power_plan(NULL, "", TRUE, links = 1)
  effects <- abs(stats::rcauchy(1500, 0, pilot_model[["prior"]])) / sqrt(20)
  p_values <- function(n) {
    pmin(2 * plan$tests * stats::pt(-abs(stats::rt(1500, n - 1, effects * sqrt(n))), n - 1), 1)
  }
  pilots <- ceiling(1000 * p_values(20)) / 1000
  weak <- pilots > 0.003 & pilots <= 0.05
  foretold <- vapply(pilots[weak], function(p_value) {
    effect_power(30, plausible_effects(p_value, 0, 0.001, 20, plan), plan)[["power"]]
  }, 0)
  expect_lt(abs(mean(foretold) - mean(p_values(30)[weak] <= 0.05)), 0.07)
})

test_that("a weak pilot is shrunk, and its strength counts only once its p-value is the least", {
  plan <- power_plan(NULL, "", FALSE, links = 2)
  needed <- function(p_value, seen) {
    units_needed(plausible_effects(p_value, seen, 0.001, 100, plan), plan)
  }
  # Taken at face value, an effect at the level has 80% with about 1.6 times the trials.
  expect_gt(needed(0.05, 20), 200)
  expect_identical(needed(0.02, 20), needed(0.02, 0))
  expect_lt(needed(0.002, 20), needed(0.002, 5) / 3)
})

test_that("a contrast's power does not come from the lead of all its trials", {
  analysis <- analysis_of(paper_case("conditions"))
  analysis$test$n_permutations <- 1000
  analysis$findings[c("p_value", "p_lead")] <- list(0.05, 0.001)
  plan <- pilot_plan(analysis, NULL, NULL)
  expect_lt(effect_power(26, plan$effects[[1L]], plan)[["power"]], 0.6)
})

test_that("a pilot's evidence is about that of its true strength", {
  analysis <- analysis_of(paper_case("recording"))
  expect_equal(sum(trial_evidence(analysis)$evidence), 15 * 79 * log(1.25), tolerance = 0.4)
  expect_gt(power_curve(paper_case("conditions"), n_trials = 200)$table$power[1L], 0.9)
  expect_named(power_curve(paper_case("group"))$table[1:3], c("finding", "n_subjects", "power"))
})
