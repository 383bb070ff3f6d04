test_that("channels of deficient rank are analysed, and the result says what that means", {
  withr::local_seed(4)
  sources <- lapply(1:5, function(i) ar_noise(80, 25, 0.5))
  sources[[2]] <- sources[[2]] + 0.6 * delayed(sources[[1]], 1)
  names(sources) <- letters[1:5]
  summed <- do.call(from_series, c(sources, list(f = sources$c + sources$d)))
  result <- msgranger(summed, order = 2, n_permutations = 200)
  expect_equal(unique(paste(findings(result)$from, findings(result)$to)), "a b")
  expect_match(sparse_facts(result$fit)[["Note"]], "only 5 independent.*\"c\", \"d\".*\"f\"")

  averaged <- msgranger(rereference(do.call(from_series, sources)), order = 2, n_permutations = 200)
  strongest <- findings(averaged)[which.max(findings(averaged)$strength), ]
  expect_equal(c(strongest$from, strongest$to), c("a", "b"))
  expect_refusal(fit_bss(summed, 2), "dependent", "sparse")
  expect_true(fit_bss(summed, 2, mode = "sparse")$converged)
})
