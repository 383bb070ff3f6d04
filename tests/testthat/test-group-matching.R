noisy_subjects <- function(count, ...) {
  lapply(stats::setNames(nm = letters[seq_len(count)]), function(name) noisy_source(...))
}
condition_fits <- function(subjects, label) {
  lapply(subjects, function(x) fit_bss(x[, , x$condition == label], 2))
}

test_that("matching removes the false difference that a louder, noisy source gives in a group", {
  set.seed(1)
  subjects <- noisy_subjects(8, 0.5, 1.7, c(0.5, 0.5), trials = 30)
  quiet <- condition_fits(subjects, "a")
  loud <- condition_fits(subjects, "b")
  expect_output(
    print(group_test(quiet, loud, TRUE, "x")), "is weaker.*power of x follows.*match_power"
  )
  paired <- group_test(quiet, loud, TRUE, "x", match_power = TRUE)
  expect_identical(nrow(findings(paired)), 0L)
  expect_output(print(paired), "pairs of the 480 trials")
  powers <- vapply(paired$compared$fits, function(fit) {
    mean(log(colMeans(fit$epochs$data[, "x", ]^2)))
  }, 0)
  expect_lt(abs(mean(powers[1:8] - powers[9:16])), 0.1)

  # A formula matches within subjects too, whether a subject has one fit or two.
  whole <- group_test(lapply(subjects, fit_bss, 2), ~condition, from = "x", match_power = TRUE)
  expect_identical(nrow(findings(whole)), 0L)
  expect_match(whole$facts[["Matching"]], "pairs of the 480 trials")
  visits <- data.frame(subject = names(subjects), visit = rep(c("one", "two"), each = 8))
  apart <- group_test(c(quiet, loud), ~visit, data = visits, from = "x", match_power = TRUE)
  expect_identical(apart$facts[["Matching"]], paired$facts[["Matching"]])
})

test_that("a group says whose trials cannot be matched, and what cannot be matched at all", {
  set.seed(2)
  subjects <- c(noisy_subjects(5, 0.3, 1.1, trials = 16), f = list(noisy_source(0, 3, trials = 16)))
  quiet <- condition_fits(subjects, "a")
  loud <- condition_fits(subjects, "b")
  expect_refusal(group_test(quiet, loud, TRUE, "x", match_power = TRUE), "unmatched", "\"f\"")
  expect_refusal(group_test(quiet, loud, match_power = TRUE), "argument", "`paired = TRUE`")
  people <- data.frame(subject = names(quiet), age = c(31, 24, 58, 40, 22, 35))
  expect_refusal(
    group_test(quiet, ~age, data = people, match_power = "x"), "argument", "between subjects"
  )
})
