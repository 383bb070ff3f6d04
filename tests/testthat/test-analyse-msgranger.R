test_that("the planted direction, band and interval are found", {
  withr::local_seed(1)
  result <- msgranger(simulate_example(), max_order = 2)
  found <- significant(result)
  expect_identical(paste(found$from, found$to, found$band), c("A B overall", "A B 32-64 Hz"))
  expect_lt(max(abs(found$start - 0.5), abs(found$end - 1)), 0.05)
  expect_output(print(result), "^A leads B from 0.50 to 1.00 s at")
  facts <- names(summary(result)$facts)
  expect_true(all(c("Preprocessing", "Search", "Priors", "Test", "Family", "Software") %in% facts))
})

test_that("a given order skips the search, and update() runs again", {
  x <- quick_burst()
  result <- withr::with_seed(1, msgranger(x, order = 2, noise = "constant"))
  expect_null(result$selection)
  expect_identical(granger(result), result$granger)
  for (method in list(coef, fitted, residuals, free_energy)) {
    expect_identical(method(result), method(result$fit))
  }
  expect_identical(
    withr::with_seed(2, update(result, order = c(1, 1)))$clusters,
    withr::with_seed(2, msgranger(x, order = c(1, 1), noise = "constant"))$clusters
  )
  expect_error(msgranger(x, from = "z"), class = "msgranger_error_channel")
  expect_error(msgranger(x, permutations = 10), "permutations", class = "msgranger_error_argument")
})

test_that("`mode` is not taken for an abbreviation of `model`", {
  withr::local_seed(1)
  result <- msgranger(quick_burst(), order = 2, mode = "equation")
  expect_identical(result$fit$mode, "equation")
  expect_identical(update(result, order = 1)$fit$mode, "equation")
})

test_that("update() keeps a link that was given by position when the channels move", {
  withr::local_seed(1)
  result <- msgranger(chain(10, n_samples = 60), order = 2, from = 1, to = 3)
  moved <- update(result, channels = c("y", "z", "x"))
  expect_identical(moved$clusters$links, result$clusters$links)
})

test_that("moving and renaming channels, and shifting the clock, only relabel the results", {
  x <- withr::with_seed(1, chain(10, bursts = TRUE, n_samples = 80))
  x$data[30:32, 2L, 4L] <- NA
  labels <- c(x = "NA", z = "10", y = "2 b")
  moved <- as_epochs(unname(x$data[, c(3, 1, 2), ]), 100, 50, channel_names = labels[c(3, 1, 2)])
  tables <- function(x, mode, names, start) {
    withr::local_seed(2)
    control <- vb_control(tolerance = 1e-6)
    result <- msgranger(x, order = c(1, 0, 1), n_permutations = 100, mode = mode, control = control)
    results <- list(
      result, result$fit, result$granger, window_granger(x, 2),
      suppressWarnings(
        granger_spectrum(result, names[c(2, 1)], times = start + 0.4, n_draws = 0),
        classes = "msgranger_warning_delay"
      ),
      baseline_test(result, start + c(0, 0.2), to = names[2:3], n_permutations = 100)
    )
    lapply(lapply(results, as.data.frame), function(table) {
      table[c("from", "to")] <- lapply(table[c("from", "to")], match, names)
      timed <- names(table) %in% c("time", "start", "end")
      table[timed] <- table[timed] - start
      as.list(table[order(table$from, table$to), ])
    })
  }
  for (mode in c("joint", "equation", "pairwise")) {
    expect_equal(
      tables(moved, mode, labels, 50), tables(x, mode, names(labels), 0),
      tolerance = 1e-3
    )
  }
})

test_that("times are printed to the millisecond on a late clock", {
  withr::local_seed(1)
  x <- as_epochs(as.array(quick_burst()), 100, start = 3600.25)
  x$data[50L, 1L, 3L] <- x$data[50L, 1L, 3L] + 6
  result <- msgranger(x, order = 2)
  expect_match(summary(result)$facts[["Data"]], "3600.27 to 3601.24 s")
  expect_match(result$diagnosis$table$finding, "at 3600.74 s", all = FALSE)
  expect_output(print(result$clusters), sprintf("%.2f", significant(result)$end[1L]))
  expect_output(print(result$granger), sprintf("%.2f", summary(result$granger)$peak_time[1L]))
  expect_match(baseline_test(result, c(3600.3, 3600.45))$facts[["Test"]], "3600.3 to 3600.45 s")
})

test_that("what is not yet epochs is told the missing step", {
  expect_refusal(msgranger(data.frame(a = 1)), "argument", "not a data frame. Use as_epochs()")
  expect_refusal(msgranger("s01.set"), "argument", "Read the file with read_epochs()")
})

test_that("pooled conditions are reported", {
  x <- as_epochs(quick_burst(), condition = rep(c("a", "b"), 6))
  result <- msgranger(x, order = 1, n_permutations = 100)
  expect_output(print(result), "Conditions: \"a\" (6), \"b\" (6), pooled", fixed = TRUE)
  expect_match(summary(result)$facts[["Conditions"]], "pooled")
  expect_null(describe_conditions(fit_bss(x[, , x$condition == "a"], 1)))
})

test_that("an uncut recording is pointed out before the search", {
  withr::local_seed(1)
  marked <- noise_epochs(trials = 1L, events = data.frame(time = c(0.5, 1), label = "a"))
  expect_s3_class(tryCatch(msgranger(marked), condition = identity), "msgranger_message_uncut")
  expect_false(is_uncut(new_setup(noise_epochs(20000L, trials = 1L))))
  expect_false(is_uncut(new_setup(as_epochs(marked, condition = "a"))))
})

test_that("bands and time scales reach the test, also through update() and a study", {
  x <- quick_burst()
  analyse <- function(f, x, ...) withr::with_seed(1, f(x, ..., n_permutations = 100))
  result <- analyse(msgranger, x, order = c(1, 1), bands = "overall", time_scales = 5)
  direct <- analyse(cluster_test, result$fit, bands = "overall", time_scales = 5)
  expect_identical(result$clusters$table$p_value, direct$table$p_value)
  tried <- function(result) {
    table <- as.data.frame(result)
    list(unique(as.character(table$band)), unique(table$time_scale) * frequency(x))
  }
  expect_equal(tried(result), list("overall", 5))
  expect_equal(tried(analyse(update, result, level = 0.1)), list("overall", 5))
  expect_equal(tried(analyse(update, result, time_scales = 8)), list("overall", 8))
  study <- analyse(msgranger_study, x, order = c(1, 1), bands = "overall", time_scales = 5)
  expect_equal(tried(study), list("overall", 5))
  expect_refusal(msgranger(x, time_scales = -1), "argument", "time_scales")
})
