test_that("only the two fits of a pair share a subject", {
  two <- list(a = 1, 2)
  expect_identical(subject_names(two, two, TRUE), c("a", "2", "a", "2"))
  expect_identical(subject_names(two, two, FALSE, c("p", "c")), c("p a", "p 2", "c a", "c 2"))
})

test_that("a study that is too small for a group test says so before it fits anything", {
  epochs <- replicate(2, noise_epochs(), simplify = FALSE)
  said <- tryCatch(msgranger_study(epochs), message = identity)
  expect_s3_class(said, "msgranger_message_few_subjects")
  expect_match(conditionMessage(said), "below 0.5,")
})
