test_that("few flips and permutations are listed in full, the identity first", {
  signs <- sign_flips(5, 100)
  expect_identical(nrow(unique(rbind(signs, -signs))), 32L)
  expect_identical(signs[1, ], rep(1, 5))
  orders <- trial_orders(c(3L, 1L, 4L, 2L), 100)
  expect_identical(nrow(unique(orders)), 24L)
  expect_identical(orders[1, ], 1:4)
})

test_that("random ones are uniform", {
  withr::local_seed(1)
  orders <- permutations(8, 4000)
  expect_true(all(apply(orders, 1, sort) == 1:8))
  expect_gt(chisq.test(table(orders[, 3]))$p.value, 0.001)
  expect_lt(abs(mean(sign_flips(30, 1000))), 0.02)
})

test_that("patterned flips are as even and as distinct as random ones", {
  withr::local_seed(2)
  signs <- patterned_flips(30, 1000)
  expect_identical(dim(signs), c(1000L, 30L))
  expect_identical(signs[1, ], rep(1, 30))
  expect_identical(anyDuplicated(rbind(signs, -signs)), 0L)
  expect_lt(max(abs(crossprod(signs) / 1000 - diag(30))), 0.4)
  p_values <- replicate(1000, {
    sums <- abs(patterned_flips(17, 256) %*% stats::rt(17, 3))
    mean(sums >= sums[1])
  })
  expect_gt(binom.test(sum(p_values <= 0.1), 1000, 25 / 256)$p.value, 0.001)
})

test_that("the Walsh transform gives the sums of a matrix product, with every kernel", {
  withr::local_seed(3)
  for (trials in c(13, 37)) {
    fit <- fit_bss(burst(trials, 0.3, n_samples = 60), 2)
    links <- fit_links(fit, "x", "y")
    plan <- c(frequency_search(fit), list(tested = 1:8, threshold = 3, most = 1))
    signs <- patterned_flips(trials, 360)[, sample(trials)]
    maxima <- function(rows) {
      scheme <- list(signs = signs[rows, ], factors = rep(1, 360))
      runner <- list(threads = 1L, report = function(done) NULL)
      evidence <- core_frequency_evidence(linked_problem(fit, links), plan, scheme, runner)
      evidence[[1]]$maxima[[1]][order(rows)]
    }
    unpatterned <- maxima(c(1, 1 + sample(359)))
    for (found in on_each_set(function(set) maxima(1:360))) expect_equal(found, unpatterned)
  }
})
