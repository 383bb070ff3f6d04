test_that("failed checks and repairs travel into every later result, with the subjects' names", {
  set.seed(1)
  subjects <- lapply(stats::setNames(1:6, letters[1:6]), function(i) {
    x <- ar_noise(100, 8, 0.6)
    hum <- (i == 2) * sin(outer(2 * pi * 50 * 1:100 / 250, stats::runif(8, 0, 6), `+`))
    from_series(x = x + hum, y = ar_noise(100, 8, 0.6) + (i > 4) * 2 * x + hum, rate = 250)
  })
  study <- msgranger_study(subjects, order = 2, n_permutations = 50, lead = FALSE, reversal = FALSE)
  failed <- "zero-lag correlation in 2 of 6 subjects (\"e\", \"f\")"
  printed <- function(x) gsub(" +", " ", paste(utils::capture.output(x), collapse = " "))
  for (result in list(study, suppressWarnings(group_test(study)))) {
    expect_match(printed(result), failed, fixed = TRUE)
    expect_match(printed(result), "hum in 1 of 6 subjects (\"b\")", fixed = TRUE)
  }
  expect_message(coupling(study), failed, fixed = TRUE)
  expect_match(gsub("\n", " ", plot(study)$labels$caption), failed, fixed = TRUE)
  one <- study$results$f
  later <- list(cluster_test(one), suppressWarnings(baseline_test(one, c(0, 0.1))))
  for (result in later) expect_match(printed(result), "correlation (serious)", fixed = TRUE)
})
