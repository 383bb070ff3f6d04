both_conditions <- function(nats, trials = c(20, 15)) {
  own <- Map(known_strength, sqrt(expm1(nats)), trials = trials)
  fit_bss(two_conditions(own[[1L]], own[[2L]]), 4)
}

test_that("each condition, their difference and that of the directions have the known strength", {
  set.seed(1)
  fit <- both_conditions(c(0.7, 0.2))
  table <- coupling(fit, c(0.1, 0.7), c(10, 60), c("condition", "direction"))
  expect_identical(table$condition[1:3], c("a", "b", "a minus b"))
  expect_identical(unique(table$direction), c("x to y", "y to x", "x to y minus y to x"))
  truth <- c(0.7, 0.2, 0.5, 0, 0, 0, 0.7, 0.2, 0.5)
  expect_lt(max(abs(table$strength - truth) / (table$strength_high - table$strength)), 1.5)
  expect_lt(max(table$strength_high - table$strength), 0.15)
})

test_that("a group's interval is that of its subjects' values", {
  set.seed(2)
  fits <- lapply(list(p = c(0.2, 0.1), q = c(0.4, 0.1), r = c(0.3, 0)), both_conditions, c(6, 6))
  each <- coupling(fits, by = c("subject", "condition"), from = "x")
  expect_identical(unique(each$subject), c("p", "q", "r"))
  expect_equal(each$strength[1:3], coupling(fits$p, by = "condition", from = "x")$strength)
  group <- coupling(fits, by = "condition", from = "x", level = 0.9)
  paired <- stats::t.test(each$strength[each$condition == "a minus b"], conf.level = 0.9)
  expect_equal(unlist(group[3L, 4:6]), c(paired$estimate, paired$conf.int), ignore_attr = TRUE)
})

test_that("in a finding's own box, it gives the finding's strength", {
  set.seed(3)
  result <- msgranger(known_strength(0.6, trials = 12), order = 4, from = "x", n_permutations = 100)
  found <- findings(result)[1L, ]
  box <- coupling(result, c(found$start, found$end))
  expect_equal(box$strength, found$strength, tolerance = 0.05)
  expect_equal(confint(result)$lower[1L], found$strength_low)
  expect_lt(confint(result, 1, level = 0.5)$upper, found$strength_high)
})

test_that("a window, a band or a split that cannot be measured is refused, and a gap gives NA", {
  set.seed(4)
  x <- known_strength(trials = 6)
  x$data[100:160, , ] <- NA
  fit <- fit_bss(x, 2)
  expect_identical(coupling(fit, c(0.45, 0.6), from = "x")$strength, NA_real_)
  for (window in list(c(200, 600), c(0.5, 0.2), c(0.1, 0.11), "a")) {
    expect_refusal(coupling(fit, window), "argument", "`window`")
  }
  expect_refusal(coupling(fit, band = c(100, 200)), "argument", "125")
  expect_refusal(coupling(fit, by = "condition"), "argument", "no `condition`")
  expect_refusal(coupling(fit, by = "subject"), "argument", "one recording")
  expect_refusal(coupling(cluster_test(fit, n_permutations = 50)), "argument", "does not keep")
})

test_that("a burst one way is no link in reverse", {
  set.seed(5)
  x <- ar_noise(200, 30, 0.6)
  y <- ar_noise(200, 30, 0.6) + (1:200 %in% 70:140) * delayed(x, 3)
  table <- coupling(fit_bss(from_series(x = x, y = y, rate = 250), 4), c(0.3, 0.54), c(10, 60))
  expect_lt(max(abs(table$strength - c(log(2), 0)) / c(0.15, 0.04)), 1)
})
