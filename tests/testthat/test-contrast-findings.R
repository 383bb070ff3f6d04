set.seed(1)
setting <- group_setting(250)
made <- replicate(8, scene_subject(setting, c(12, 12), c(0.8, 0), with = NULL), simplify = FALSE)
linked <- lapply(made, function(own) fit_msbss(own[[1L]], c(2, 2, 1)))
unlinked <- lapply(made, function(own) fit_msbss(own[[2L]], c(2, 2, 1)))
paired <- group_test(unlinked, linked, paired = TRUE, from = "x")

test_that("a planted difference gets its times, its peak, its sign and its direction", {
  found <- findings(paired)
  errors <- misplacement(found, setting, lapply(made, attr, "profile"))
  expect_true(nrow(found) == 1L && all(abs(errors) <= c(0.25, 0.05, 0.05)))
  expect_true(found$effect_high < 0 && found$verdict == "leads")
  box <- coupling(paired, c(found$start, found$end), c(found$low_hz, found$high_hz))
  limits <- confint(paired)[c("estimate", "lower", "upper")]
  expect_equal(unlist(box[3L, 4:6]), unlist(limits), ignore_attr = TRUE)
  expect_output(print(paired), "weaker for \"unlinked\" than for \"linked\" from.*x\\s+leads\\s+y")
  expect_identical(tidy(paired, "findings")$conf.low, found$effect_low)
})

test_that("another level needs no new test, and draws no random number", {
  state <- .Random.seed
  expect_identical(nrow(findings(paired, level = 0.001)), 0L)
  expect_identical(findings(paired, level = 0.3)[1L, "effect"], findings(paired)$effect)
  expect_identical(.Random.seed, state)
})

test_that("the figures show the difference where it is, and each side with its subjects", {
  cells <- plot(paired)$data
  expect_lt(mean(cells$faded[cells$inside]), 10 * min(mean(cells$faded[!cells$inside]), -0.01))
  figure <- plot(paired, type = "strength")
  lines <- layers_of(figure, "GeomLine")
  expect_identical(vapply(lines, function(line) length(unique(line$group)), 0L), c(16L, 2L))
  expect_equal(layers_of(figure, "GeomSegment")[[1L]]$x, findings(paired)$start)
  peaks <- tapply(figure$data$estimate, figure$data$side, max)
  expect_gt(peaks[["linked"]], 4 * peaks[["unlinked"]])
  expect_match(drawn_text(figure), "thin lines are the 8 subjects", all = FALSE)
  expect_refusal(plot(paired, by = "condition"), "argument", "`by`")
})

test_that("mixed subjects predict each other, and get no lead", {
  set.seed(2)
  fits <- replicate(8, simplify = FALSE, {
    slow <- ar_noise(80, 8, 0.9)
    fast <- ar_noise(80, 8, -0.3)
    fit_bss(from_series(x = slow + 0.5 * fast, y = fast + 0.5 * slow), 2)
  })
  expect_identical(unique(findings(group_test(fits))$verdict), "predicts")
})

test_that("a change of sign is a finding without a change of strength", {
  set.seed(3)
  x <- two_conditions(driven_pair(12, 0.3, n_samples = 80), driven_pair(12, -0.3, n_samples = 80))
  result <- compare_conditions(x, order = 2, from = "x", n_permutations = 100)
  expect_output(print(result), "differs between \"a\" and \"b\".*sign\\s+or\\s+lag")
})

test_that("with a baseline, msgranger() reports the change and not the steady link", {
  set.seed(4)
  x <- driven_pair(20, function(u) 0.25 + 0.45 * (u > 0.6), n_samples = 100)
  result <- msgranger(x, order = 2, n_permutations = 100, baseline = c(0, 0.4))
  found <- findings(result)
  expect_true(nrow(found) == 1L && abs(found$start - 0.6) < 0.05 && found$effect_low > 0)
  expect_identical(found$verdict, "leads")
  expect_output(print(result), "stronger than in the baseline")
  expect_null(describe_later_leads(result))
  early <- replace_fields(result, findings = found[0L, ], change = list(baseline = c(-1, -0.5)))
  expect_match(describe_later_leads(early)[2L], "^x leads y")
  expect_output(print(summary(result)), "change from the baseline")
  expect_identical(plot(result)$labels$fill, "Change (nats)")
  sizes <- suppressMessages(coupling(result, c(0.6, 0.99), from = "x"))
  expect_identical(sizes$condition, c("window", "baseline", "window minus baseline"))
  expect_equal(sizes$strength[3L], -diff(sizes$strength[1:2]))
  expect_lt(findings(update(result, baseline = NULL))$start[1L], 0.4)
  expect_refusal(msgranger(x, baseline = c(-200, 0)), "argument", "`baseline`")
})
