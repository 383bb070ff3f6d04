test_that("claims about random scenes are mostly true", {
  skip_on_cran()
  judged <- t(vapply(1:40, function(seed) {
    withr::local_seed(seed)
    drawn <- scene(n = 150, trials = 24)
    found <- findings(suppressWarnings(msgranger(drawn$epochs, n_permutations = 200)))
    expect_true(all(found$low_hz <= found$peak_hz & found$peak_hz <= found$high_hz, na.rm = TRUE))
    judge_scene(found, drawn)
  }, numeric(9)))
  expect_lte(sum(judged[, "false_lead"]), qbinom(0.99, 40, 0.02))
  expect_gt(mean(judged[, "found"], na.rm = TRUE), 0.8)
  expect_gt(mean(judged[, "placed"], na.rm = TRUE), 0.7)
})

test_that("gaps in low-passed signals give no link", {
  skip_on_cran()
  false <- vapply(1:50, function(seed) {
    withr::local_seed(seed)
    nrow(findings(analyse_rhythms(lowpassed_with_gaps()))) > 0
  }, NA)
  expect_lte(sum(false), qbinom(0.99, 50, 0.05))
})

test_that("lags of the target that the model leaves out give no reverse link", {
  skip_on_cran()
  reverse <- vapply(1:10, function(seed) {
    withr::local_seed(seed)
    x <- ar_noise(200, 30, c(0.4, 0, 0, 0, 0.3))
    pair <- from_series(x = x, y = ar_noise(200, 30, 0.4) + delayed(x, 4))
    found <- findings(cluster_test(fit_bss(pair, 1), from = "y", n_permutations = 100))
    nrow(found) > 0
  }, NA)
  expect_lte(sum(reverse), qbinom(0.99, 10, 0.05))
})

test_that("two very loud trials give no lead", {
  skip_on_cran()
  false <- vapply(1:12, function(seed) {
    withr::local_seed(seed)
    x <- scene("none", "loud", n = 200, trials = 22)$epochs
    nrow(findings(lead_test(fit_bss(x, 1), n_permutations = 100))) > 0
  }, NA)
  expect_lte(sum(false), qbinom(0.99, 12, 0.05))
})
