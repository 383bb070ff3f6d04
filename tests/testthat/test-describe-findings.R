columns <- c(
  "from", "to", "start", "end", "begun_by", "peak_hz", "low_hz", "high_hz", "delay", "strength",
  "p_value", "p_lead", "leads", "verdict", "strength_low", "strength_high", "sign", "p_lag",
  "mixed", "indirect", "undecided"
)

test_that("with no effect there are no rows, and the same columns", {
  withr::local_seed(1)
  some <- findings(analyse_rhythms(quick_burst(), order = 2))
  expect_named(some, columns)
  null <- analyse_rhythms(quick_burst(strength = 0), order = 2, level = 0.01)
  expect_identical(findings(null), some[0L, ])
  expect_identical(findings(null$clusters), some[0L, ])
  expect_refusal(findings(null$fit), "argument", "msgranger()")
})

test_that("clusters are joined if their times overlap, their bands touch and their signs agree", {
  bands <- list(theta = c(4, 8), alpha = c(8, 13), gamma = c(30, 45))
  clusters <- withr::with_seed(1, cluster_test(fit_bss(quick_burst(), 2), bands = bands))
  clusters$table <- data.frame(
    from = "x", to = "y", band = c("theta", "alpha", "gamma", "alpha", "theta", "gamma"),
    start = c(0.1, 0.2, 0.2, 0.7, 0.7, 0.7), end = c(0.3, 0.4, 0.4, 0.9, 0.9, 0.9), mass = 1,
    p_value = c(0.02, 0.01, 0.03, 0.04, 0.05, 0.06), effect = c(1, 2, 3, 4, -5, 6)
  )
  expect_equal(
    findings(clusters)[c("start", "low_hz", "high_hz", "strength", "p_value")],
    data.frame(
      start = c(0.2, 0.2, 0.7, 0.7), low_hz = c(4, 30, 4, 8), high_hz = c(13, 45, 8, 13),
      strength = c(2, 3, -5, 4), p_value = c(0.01, 0.03, 0.05, 0.04)
    )
  )
})

test_that("a contrast and a group give one row for one effect", {
  withr::local_seed(1)
  x <- two_conditions(driven_pair(15, swelling(0, 0.8)), driven_pair(15, 0))
  fits <- subject_group(rep(10, 8), coupling = swelling(0, 0.6), n_samples = 100)
  tests <- list(compare_conditions(x, order = c(1, 1), n_permutations = 200), group_test(fits))
  for (i in 1:2) {
    found <- from_x(tests[[i]])
    expect_named(found, c(columns, "term", "contrast", "effect", "effect_low", "effect_high"))
    expect_gt(nrow(significant(tests[[i]])), 1L)
    expect_true(nrow(found) == 1L && found$start < 1 / i && found$end > 1 / i && found$strength > 0)
  }
})

test_that("a study's findings are corrected for each subject's other analyses", {
  withr::local_seed(1)
  subjects <- list(s1 = chain(12, n_samples = 60))
  pairs <- list(c("x", "z"), c("z", "y"))
  study <- msgranger_study(subjects, pairs, order = 2, n_permutations = 200)
  found <- findings(study)
  expect_named(found, c("subject", columns, "p_adjusted"))
  expect_true(all(c("x z", "z y") %in% paste(found$from, found$to)))
  expect_equal(found$p_adjusted, 2 * pmin(found$p_value, found$p_lag, na.rm = TRUE))
  # The verdicts are corrected too: a lead that one analysis just has does not outlast two.
  level <- min(findings(study$results[[1L]])$p_lead, findings(study$results[[2L]])$p_lead)
  expect_true(any(findings(study, level = 2 * level)$leads))
  expect_false(any(findings(study, level = level)$leads))
})

test_that("objects of format 1 have findings", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  for (x in saved[c("result", "clusters", "contrast", "study")]) {
    found <- findings(x)
    expect_true(all(columns %in% names(found)))
    expect_setequal(paste(found$from, found$to), with(significant(x), paste(from, to)))
  }
  expect_output(print(saved$result), "^x predicts y")
})
