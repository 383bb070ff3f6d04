test_that("the common order spans the filters of every order", {
  set.seed(1)
  for (run in 1:20) {
    orders <- replicate(3, c(sample(0:3, sample(3, 1), TRUE), sample(3, 1)), simplify = FALSE)
    common <- t(core_filters(common_order(orders)))
    for (order in orders) {
      own <- t(core_filters(order))
      own <- rbind(own, matrix(0, nrow(common) - nrow(own), ncol(own)))
      expect_lt(max(abs(qr.resid(qr(common), own))), 1e-10)
    }
  }
  expect_identical(common_order(list(2L, 5L, 3L)), 5L)
  expect_identical(common_order(list(c(1L, 0L, 1L), c(2L, 0L, 1L))), c(2L, 0L, 1L))
})

test_that("fits that cannot be compared are named, with what differs", {
  set.seed(2)
  first <- fit_msbss(driven_pair(6, n_samples = 40), c(1, 1))
  x <- driven_pair(6, n_samples = 40)
  refuses <- function(fit, message) {
    pair <- list(first, fit)
    expect_error(group_test(pair, level = 0.5), message, class = "msgranger_error_incompatible")
  }
  remade <- function(...) fit_msbss(as_epochs(as.array(x), ...), c(1, 1))
  refuses(remade(200), "sampling rates.*`fits\\[\\[2\\]\\]` has 200 Hz")
  refuses(remade(100, start = -0.1), "time axes")
  refuses(fit_msbss(x[1:30, , ], c(1, 1)), "time axes")
  refuses(remade(100, channel_names = c("y", "z")), "channels")
  refuses(fit_bss(x, 2), "bands")
  refuses(fit_msbss(x, c(1, 1), remove_evoked = FALSE), "remove_evoked")
  refuses(first, "same data")
  refuses(update(first, channels = 2:1), "same data")
  modes <- lapply(c("joint", "pairwise"), function(mode) {
    fit_bss(chain(6, n_samples = 40), 1, mode = mode)
  })
  expect_error(group_test(modes, level = 0.5), "modes", class = "msgranger_error_incompatible")
})

test_that("anything but a list of fits with enough trials is refused", {
  set.seed(3)
  fits <- subject_group(c(6, 1), n_samples = 40)
  for (bad in list(fits[[1L]], fits[1L], list(), "a")) {
    expect_error(group_test(bad), "two or more subjects", class = "msgranger_error_argument")
  }
  expect_error(group_test(list(fits[[1L]], 3)), "fits[[2]]", fixed = TRUE)
  expect_refusal(group_test(stats::setNames(fits, c("a", "b"))), "too_few_trials", "subject \"b\"")
})

test_that("a fit that cannot take the common order is named", {
  set.seed(4)
  fit <- subject_group(6, n_samples = 40)[[1L]]
  expect_error(refit_to(fit, "Its", c(30L, 1L)), "Its cannot", class = "msgranger_error_too_short")
})

test_that("subjects count with two trials, and without a channel that the link does not need", {
  set.seed(5)
  fits <- lapply(stats::setNames(rep(2:5, 2), letters[1:8]), function(trials) {
    x <- ar_noise(100, trials, 0.6)
    y <- ar_noise(100, trials, 0.6) + 0.7 * delayed(x, 1)
    fit_bss(from_series(z = ar_noise(100, trials, 0.6), x = x, y = y), 2)
  })
  fits$a <- update(fits$a, channels = c("y", "x"))
  result <- group_test(fits[c(2:8, 1)])
  expect_identical(unique(paste(findings(result)$from, findings(result)$verdict)), "x leads")
  expect_output(print(result), "8 subjects.*\"z\" is missing in subject \"a\"")
  expect_refusal(group_test(fits, from = "z"), "incompatible", "not in subject \"a\"")
})

test_that("two or three trials give no bias, even with rhythms that the fit misses", {
  set.seed(6)
  links <- data.frame(from = c("x", "y"), to = c("y", "x"))
  for (trials in 2:3) {
    fits <- replicate(40, simplify = FALSE, fit_bss(from_series(
      x = ar_noise(100, trials, c(1.6, -0.9)), y = ar_noise(100, trials, c(1.6, -0.9))
    ), 1))
    plan <- test_plan(test_options(100, 0.2, 0.05, "all", NULL, 30), 1L, 100)
    strengths <- subject_strengths(fits, FALSE, links, plan, shared_gaps(fits, links), FALSE)
    expect_lt(abs(stats::t.test(rowMeans(do.call(cbind, strengths)))$statistic), 3)
  }
})
