# Runs a result's own code among some objects, after other random numbers have been drawn.
expect_same_again <- function(result, ...) {
  again <- withr::with_seed(99, eval(str2expression(call_script(result)), list(...)))
  expect_identical(as.data.frame(again), as.data.frame(result))
  expect_identical(findings(again), findings(result))
}

test_that("the calls of a recording give its findings again", {
  withr::local_seed(1)
  eeg <- two_conditions(driven_pair(10, 0.5, n_samples = 50), driven_pair(10, 0, n_samples = 50))
  first <- msgranger(eeg, order = 1, from = "x", lead = FALSE, n_permutations = 50)
  second <- update(first, order = 2)
  expect_same_again(baseline_test(second, c(0, 0.2), n_permutations = 50), eeg = eeg)
  expect_same_again(compare_conditions(eeg, order = 1, n_permutations = 50), eeg = eeg)
  regressed <- regress_coupling(eeg[, , -1L], ~condition, order = 1, n_permutations = 50)
  expect_same_again(regressed, x = eeg[, , -1L])
})

test_that("a group's calls begin with its study's, which has the defaults of its analyses", {
  withr::local_seed(1)
  people <- lapply(1:7, function(i) known_strength(0.5, 1, 10)[1:40, , ])
  study <- msgranger_study(people, order = 1, from = "x", lead = FALSE, n_permutations = 40)
  group <- group_test(study, from = "x", n_permutations = 50)
  expect_match(call_script(group), "max_permutations = 40", all = FALSE)
  expect_same_again(group, people = people)
})

test_that("values are written exactly, and briefly", {
  values <- list(1 / 3, list(`a "b"` = c(0.1, 2 / 7)), paper_priors(), vb_control(), "`\\")
  for (value in values) expect_equal(eval(str2lang(value_code(value))), value, tolerance = 0)
  expect_identical(value_code(0.05), "0.05")
  expect_match(value_code(bss_priors()), "^bss_priors[(]initial_variance = 1, ")
})
