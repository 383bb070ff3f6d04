listeners <- function(gain, sound = ar_noise(100, 1, 0.6)[, rep(1L, 4)]) {
  lapply(rep(c(1, -1), 4), function(sign) {
    y <- ar_noise(100, 4, 0.6) + sign * gain * delayed(sound, 1)
    fit_bss(from_series(x = sound, y = y), 2)
  })
}

test_that("a stimulus that all subjects share is tested, whatever their polarities", {
  set.seed(1)
  found <- findings(group_test(listeners(0.4), n_permutations = 200))
  expect_identical(unique(found$from), "x")
  expect_true(all(is.na(found$leads)))
})

test_that("a link from it can be no clearer than in the subjects' common response", {
  set.seed(2)
  fits <- listeners(0)
  links <- data.frame(from = "x", to = "y")
  options <- test_options(200, 0.2, 0.05, "all", NULL, c(3, 10, 30))
  expect_gt(stimulus_floors(fits, links, options), 0.05)
  own <- lapply(1:3, function(i) listeners(0)[[1L]])
  expect_identical(stimulus_floors(own, links, options), 0)
})
