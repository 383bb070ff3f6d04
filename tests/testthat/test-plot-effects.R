test_that("the figure of effects has their course, and shades the significant times", {
  set.seed(1)
  fit <- fit_msbss(driven_pair(20, swelling(0.1, 0.6), n_samples = 100), c(1, 1))
  result <- baseline_test(fit, c(0, 0.25), from = "x", n_permutations = 100)
  figure <- plot(result, type = "effects")
  expect_equal(layers_of(figure, "GeomLine")[[1L]]$y, result$effects[[1L]][, "overall", 1L])
  found <- significant_clusters(result)
  found <- found[found$band == "overall", ]
  expect_equal(range(layers_of(figure, "GeomRect")[[1L]]$xmin) + 0.005, c(found$start, found$end))
  both <- plot(result, type = "effects", band = c("0-25 Hz", "25-50 Hz"), window = c(0.3, 0.7))
  expect_length(unique(layers_of(both, "GeomLine")[[1L]]$colour), 2L)
  expect_refusal(plot(cluster_test(fit), type = "effects"), "argument", "a contrast")
})
