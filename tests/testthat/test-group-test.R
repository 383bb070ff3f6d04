set.seed(1)
signs <- rep(c(1, -1), 4)
coupled <- subject_group(rep(c(12, 20), each = 4), 0.5 * signs, n_samples = 80)
uncoupled <- subject_group(rep(c(8, 16), 4), 0, n_samples = 80)

# The statistics and the smallest p-value of one link and test, from made-up values.
resample <- function(values, design, threshold = 1) {
  plan <- list(bands = cbind(1L, 1L), thresholds = threshold, time_scales = 1)
  findings <- core_group_test(list(values), design, plan, plain_runner)
  p_values <- adjust_clusters(list(pool_evidence(findings)))[[1L]]$p_value
  list(statistic = c(findings[[1L]]$statistic), p_value = min(1, p_values))
}

test_that("the statistics are Student's and Welch's t, and the p-value counts the flips", {
  set.seed(2)
  values <- matrix(stats::rnorm(9 * 5, 0.5), 9)
  bounded <- function(t, df) (df + 1) * t^2 / (df + t^2)
  student <- apply(values, 2L, function(v) stats::t.test(v)$statistic)
  welch <- apply(values, 2L, function(v) stats::t.test(v[1:4], v[-(1:4)])$statistic)
  expect_equal(resample(values, group_design(9, 9, TRUE, 9), 0)$statistic, bounded(student, 8))
  expect_equal(resample(values, group_design(4, 5, FALSE, 9), 0)$statistic, bounded(welch, 7))

  one_time <- abs(values[, 1L, drop = FALSE]) * c(-1, rep(1, 8))
  sums <- as.matrix(expand.grid(rep(list(c(1, -1)), 9))) %*% one_time
  expect_equal(
    resample(one_time, group_design(9, 0, FALSE, 512), 0)$p_value,
    mean(abs(sums) >= sum(one_time) - 1e-12)
  )
  expect_identical(resample(-one_time, group_design(9, 0, FALSE, 512), 0)$p_value, 1)
})

test_that("two groups keep their level when the smaller one is noisier", {
  set.seed(3)
  p <- replicate(300, {
    values <- matrix(2 + stats::rnorm(14 * 20) * rep(c(4, 1), c(5, 9)), 14)
    resample(values, group_design(5, 9, FALSE, 100))$p_value
  })
  expect_lte(mean(p <= 0.05), 0.08)
})

test_that("each distinct split into groups is used once, the observed one first", {
  expect_identical(dim(unique(group_members(3, 4, 100))), c(35L, 7L))
  expect_identical(dim(unique(group_members(3, 3, 100))), c(10L, 6L))
  for (count in c(10, 100)) {
    members <- group_members(3, 4, count)
    expect_identical(members[1L, ], rep(c(1, 0), 3:4))
    expect_true(all(rowSums(members) == 3))
  }
})

test_that("each design finds a burst whose sign differs between subjects", {
  results <- list(
    group_test(coupled), group_test(coupled, uncoupled, paired = TRUE),
    group_test(coupled, uncoupled, n_permutations = 200)
  )
  for (result in results) {
    found <- significant_clusters(result)
    expect_setequal(found$from, "x")
    expect_true(all(found$start < 0.4 & found$end > 0.38 & found$effect > 0))
  }
  reversed <- group_test(uncoupled, coupled, paired = TRUE)$table
  expect_equal(reversed$effect, -results[[2L]]$table$effect)
})

test_that("with three channels, each link gets its own strength", {
  set.seed(5)
  fits <- replicate(8, fit_bss(chain(10, n_samples = 60), 2), simplify = FALSE)
  fits[[2L]] <- update(fits[[2L]], channels = c("y", "x", "z"))
  result <- group_test(fits)
  found <- significant_clusters(result)
  expect_setequal(paste(found$from, found$to), c("x z", "z y"))
  for (i in seq_len(nrow(result$links))) {
    link <- result$links[i, ]
    alone <- group_test(fits, from = link$from, to = link$to)$table
    expect_equal(merge(link, result$table)$mass, alone$mass)
  }
})

test_that("one subject with a huge effect makes no group effect", {
  set.seed(4)
  result <- group_test(c(subject_group(30, 3, n_samples = 80), uncoupled))
  expect_identical(nrow(significant_clusters(result)), 0L)
})

test_that("a burst of power in one condition hardly moves the strength of a changing coupling", {
  set.seed(6)
  steady <- subject_group(1000, 0.6, n_samples = 80)
  plan <- test_plan(test_options(100, 0.2, 0.05, "all", "overall", 10), c(1, 1), 100)
  links <- data.frame(from = "x", to = "y")
  gap <- function(fits, alike) {
    linked <- lapply(fits, function(fit) linked_problem(fit, locate_links(fit, links)))
    peaks <- apply(link_strengths(linked, fits[[1L]], plan, alike)[[1L]], 1L, max)
    abs(log(peaks[1L] / peaks[2L]))
  }
  for (swollen in list(list(x_sd = swelling(1, 2)), list(y_sd = swelling(1, 2)))) {
    fits <- c(steady, do.call(subject_group, c(list(1000, 0.6, n_samples = 80), swollen)))
    expect_gt(gap(fits, alike = FALSE), 0.5)
    expect_lt(gap(fits, alike = TRUE), 0.25)
  }
  first <- subject_group(rep(20, 8), 0.6, x_sd = swelling(1, 2), n_samples = 80)
  second <- subject_group(rep(20, 8), 0.6, n_samples = 80)
  expect_identical(nrow(significant_clusters(group_test(first, second, TRUE, "x"))), 0L)
})

test_that("five subjects come with a caution", {
  expect_warning(result <- group_test(coupled[1:5]), class = "msgranger_warning_permutations")
  # The warning comes before the fits are even compared.
  expect_match(tryCatch(group_test(coupled[c(1, 1)]), warning = conditionMessage), "need 6")
  expect_output(print(result), "16 distinct permutations")
  expect_gte(min(result$table$p_value), 1 / 16)
})

test_that("other orders are refitted, and channels are matched by name", {
  mixed <- coupled
  mixed[[2L]] <- fit_msbss(coupled[[2L]]$epochs[, c("x", "y"), ], c(1, 1))
  mixed[[3L]] <- msgranger(coupled[[3L]]$epochs, order = c(0, 1), n_permutations = 100)
  result <- group_test(mixed)
  expect_equal(result$table, group_test(coupled)$table, tolerance = 0.01)
  expect_output(print(result), "1 fit made again")
})

test_that("pairs are matched by name, or else by position", {
  expect_identical(match_pairs(list(a = 1, b = 2), list(b = 1, a = 2)), 2:1)
  expect_identical(match_pairs(list(a = 1, b = 2), list(c = 1, d = 2)), 1:2)
  expect_identical(match_pairs(list(1, 2), list(b = 1, a = 2)), 1:2)
  expect_error(match_pairs(list(a = 1, b = 2), list(b = 1, c = 2)), "no subject named \"a\"")
  expect_error(group_test(coupled, uncoupled[-1L], TRUE), class = "msgranger_error_incompatible")
  expect_error(group_test(coupled, paired = TRUE), "`reference`", class = "msgranger_error")
})

test_that("times at which a subject has no data are not tested", {
  set.seed(9)
  # Both sets are coupled alike until 0.4 s, where the first one's trials end.
  early <- function(u) 0.6 * (u <= 0.5)
  short <- lapply(1:7, function(i) {
    x <- driven_pair(10, early, n_samples = 80)
    x$data[41:80, , ] <- NA
    fit_msbss(x, c(1, 1))
  })
  long <- subject_group(rep(10, 7), coupling = early, n_samples = 80)
  results <- list(group_test(short), group_test(short, long, TRUE), group_test(long, short))
  for (result in results) {
    expect_lt(max(result$table$end), 0.4)
    expect_match(result$facts[["Note"]], "40 of 78 times")
  }
  expect_gt(nrow(significant(results[[1L]])), 0L)
  # What the others have at those times must not reach the times before.
  late <- long
  for (i in seq_along(late)) late[[i]]$epochs$data[41:80, , ] <- long[[i]]$epochs$data[80:41, , ]
  expect_equal(group_test(short, late, TRUE)$statistic, results[[2L]]$statistic, tolerance = 1e-6)
})

test_that("bands that share a tail are ranked by their masses, and flips stay exact", {
  set.seed(1)
  design <- group_design(6L, 6L, TRUE, 100L)
  plan <- list(bands = cbind(start = 1:3, size = 1L), thresholds = rep(2, 3), time_scales = 3)
  values <- matrix(stats::rnorm(6 * 90), 6) + outer(stats::rnorm(6), rep(c(2, 0), c(30, 60)))
  evidence <- function(values) {
    with_runner("", 1L, 1L, function(runner) core_group_test(list(values), design, plan, runner))
  }
  found <- evidence(values)[[1L]]
  expect_gt(length(unique(found$clusters[, "band"])), 1L)
  expect_false(is.unsorted(rev(round(found$clusters[, "mass"], 8))))
  # Each of the 32 flips, taken as the data, must have a rank of its own.
  p_values <- apply(design$signs, 1L, function(signs) {
    min(adjust_clusters(list(pool_evidence(evidence(signs * values))))[[1L]]$p_value)
  })
  expect_equal(sort(p_values), 1:32 / 32)
})
