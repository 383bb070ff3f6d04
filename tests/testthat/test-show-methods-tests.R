test_that("a contrast and a group say what they tested, and by which resamples", {
  text <- methods_text(paper_case("conditions"))[1L]
  expect_match(text, "conditions \"50%s\" (14 trials) and \"<b>&\" (12 trials)", fixed = TRUE)
  expect_match(text, "level of 0.2, and p-values came from 60 sign flips of trials.", fixed = TRUE)
  text <- methods_text(paper_case("group"))[1L]
  expect_match(text, "7 subjects, each with 6 trials")
  expect_match(text, "from x to y was above zero in the population")
  expect_match(text, "came from 64 sign flips of subjects.", fixed = TRUE)
})

test_that("a baseline is not said to have been tested against itself", {
  withr::local_seed(1)
  change <- baseline_test(paper_case("recording"), c(0, 0.1), n_permutations = 40)
  expect_match(methods_text(change)[1L], "0.1 s. We did so at all other times from", fixed = TRUE)
})
