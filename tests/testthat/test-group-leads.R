subjects <- function(link, n = 8) {
  lapply(seq_len(n), function(i) quick_fit(leaky_pair(link, 10, 60, leak = runif(1, -0.4, 0.4))))
}
linked <- withr::with_seed(1, subjects(0.7))
unlinked <- withr::with_seed(2, subjects(0))

test_that("a population's lead is found, whatever each subject's mixing and order of channels", {
  leads <- lead_test(linked)
  expect_identical(unique(significant(leads)$from), "x")
  expect_identical(leads$n_permutations, 128L)
  linked[[2L]] <- quick_fit(linked[[2L]]$epochs[, 2:1, ])
  expect_equal(significant(lead_test(linked)), significant(leads))
})

test_that("subjects with mixing alone give few leads", {
  p_values <- smallest_p_values(20, function() lead_test(subjects(0, 7)))
  expect_lte(sum(p_values <= 0.05), qbinom(0.99, 20, 0.05))
})

test_that("mixing that is alike in all subjects seldom turns their lead round", {
  skip_on_cran()
  withr::local_seed(1)
  # The check of direction brings the groups with a lead of y from about 40% to 8%.
  leaders <- replicate(16, c("x", "y") %in% significant(lead_test(alike_subjects()))$from)
  expect_gte(sum(leaders[1L, ]), 14L)
  expect_lte(sum(leaders[2L, ]), 3L)
})

test_that("a group's opposite leads at two frequencies are both kept", {
  withr::local_seed(1)
  fits <- replicate(8, quick_fit(both_ways(n = 200, trials = 10)), simplify = FALSE)
  expect_setequal(significant(lead_test(fits))$from, c("x", "y"))
})

test_that("a difference has the sign of `fit` minus `reference`", {
  withr::local_seed(1)
  for (paired in c(TRUE, FALSE)) {
    strongest <- function(...) {
      found <- significant(lead_test(..., paired = paired, n_permutations = 200))
      found[which.max(found$mass), ]
    }
    expect_gt(strongest(linked, reference = unlinked)$effect, 0)
    expect_lt(strongest(unlinked, reference = linked)$effect, 0)
    expect_lt(strongest(linked, "y", reference = unlinked)$effect, 0)
  }
})

test_that("lists that cannot be compared are refused", {
  expect_refusal(lead_test(linked[1L]), "argument", "two or more subjects")
  expect_refusal(lead_test(linked, paired = TRUE), "argument", "reference")
  expect_refusal(lead_test(linked, reference = linked), "incompatible", "same data")
})

test_that("a study stands for the list of its results", {
  withr::local_seed(1)
  study <- msgranger_study(lapply(linked, `[[`, "epochs"), order = 1, n_permutations = 50)
  expect_identical(lead_test(study)$table, lead_test(study$results)$table)
})
