test_that("the figure is a spectrum with its findings shaded", {
  set.seed(1)
  result <- msgranger(cut_epochs(resting_pair(30), length = 1), order = 12, n_permutations = 100)
  figure <- plot(result)
  expect_identical(nrow(layers_of(figure, "GeomLine")[[1L]]), nrow(result$spectrum))
  expect_equal(10^layers_of(figure, "GeomRect")[[1L]]$xmin, findings(result)$low_hz)
  expect_identical(nrow(plot(result, type = "network")$data), 1L)
  expect_refusal(plot(result, events = 0), "argument", "no common times")
})
