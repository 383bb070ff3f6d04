test_that("a study is its analyses, and one failure loses no other", {
  subjects <- list(a = withr::with_seed(1, chain(12, n_samples = 80)), b = quick_burst(), "no.rds")
  pairs <- list(c("x", "y"), c("x", "z"))
  expect_warning(
    study <- msgranger_study(subjects, pairs, order = 2), "Failed: 2 of 5",
    class = "msgranger_warning_study"
  )
  expect_identical(is.na(study$analyses$error), c(TRUE, TRUE, TRUE, FALSE, FALSE))
  expect_identical(study$results[["a: x, z"]]$fit$parts, fit_bss(subjects$a, 2, c("x", "z"))$parts)
  table <- as.data.frame(study)
  expect_identical(table$p_adjusted, pmin(1, 2 * table$p_value))
  expect_output(print(study), "neither is corrected")
  expect_length(msgranger_study(subjects$a, "all", order = 2)$results, 3)
})

test_that("a mistake in the call stops the study before it starts", {
  x <- quick_burst()
  bad <- list(
    list(1:3), list(list(a = x, a = x)), list(x, c("x", "y")), list(x, ordre = 2),
    list(x, list(c("x", "y")), channels = "x")
  )
  for (arguments in bad) {
    expect_error(do.call(msgranger_study, arguments), class = "msgranger_error_argument")
  }
})

test_that("a study says what its p-values are not corrected for, and when none can be small", {
  withr::local_seed(1)
  x <- chain(10, n_samples = 60)
  study <- msgranger_study(x, "all", order = 2, family = "direction")
  expect_match(summary(study)$facts[["Family"]], "neither is corrected over directions")
  expect_warning(
    msgranger_study(x, "all", order = 2, n_permutations = 50), "no p_adjusted can be below 0.06",
    class = "msgranger_warning_study"
  )
})

test_that("a study transforms each subject, and analyses an auxiliary channel that is named", {
  set.seed(1)
  subjects <- lapply(1:2, function(i) mixed_network(2, trials = 8)$epochs)
  study <- function(...) {
    suppressMessages(msgranger_study(..., order = 2, n_permutations = 50, lead = FALSE))
  }
  patterns <- lapply(study(subjects, transform = unmix)$results, function(x) x$fit$epochs$patterns)
  expect_equal(unname(patterns), lapply(subjects, function(x) unmix(x)$patterns))
  expect_refusal(study(subjects, transform = "unmix"), "argument", "`transform`")
  names <- c("C3", "C4", "EMG")
  named <- study(noise_epochs(60L, trials = 8L, channel_names = names), channels = names)
  expect_equal(named$results[[1]]$fit$channels, names)
})
