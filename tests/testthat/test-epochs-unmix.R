set.seed(1)
network <- mixed_network(4, trials = 20)

test_that("the sources are the channels under their weights, and keep what the trials had", {
  x <- as_epochs(network$epochs, condition = rep(1:2, 10), positions = cbind(1:4, 0))
  x$units <- c(c01 = "uV")
  y <- unmix(x)
  expect_equal(y$data[, , 3], x$data[, , 3] %*% t(y$weights), ignore_attr = TRUE)
  expect_equal(y$weights %*% y$patterns, diag(4), ignore_attr = TRUE)
  expect_equal(unname(diag(y$patterns)), rep(1, 4))
  kept <- c("condition", "positions", "units")
  expect_equal(unclass(y)[kept], unclass(x)[kept])
  expect_output(print(y), "two halves of the data agree.*4 channels unmixed into 4 sources")
})

test_that("unmixing removes the false links that mixing makes", {
  links <- function(x) {
    found_links(as.data.frame(cluster_test(fit_bss(x, 4), n_permutations = 200)), network$links)
  }
  set.seed(2)
  expect_gt(sum(links(network$epochs) & !network$links), 3)
  found <- links(unmix(network$epochs))
  expect_lte(sum(found & !network$links), 1)
  expect_gte(sum(found & network$links), 3)
})

test_that("other channels stay as they are", {
  x <- as_epochs(network$epochs, types = c(c01 = "eog"))
  expect_message(y <- unmix(x), class = "msgranger_message_auxiliary")
  expect_equal(channel_names(y), c("c02", "c03", "c04", "c01"))
  expect_identical(y$data[, "c01", ], x$data[, "c01", ])
  expect_equal(default_channels(y), colnames(y$patterns))
  expect_equal(colnames(unmix(x, channels = 1:2)$patterns), c("c01", "c02"))
})

test_that("sources keep their patterns when they are picked, renamed, cut or saved", {
  y <- unmix(network$epochs)
  picked <- as_epochs(downsample(y[, c(3, 1), ], 2), channel_names = c("p", "q"))
  expect_equal(picked$patterns, `colnames<-`(y$patterns[, c(3, 1)], c("p", "q")))
  expect_equal(picked$agreement, c(p = y$agreement[[3]], q = y$agreement[[1]]))
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(y, path)
  expect_equal(read_epochs(path)$weights, y$weights)
})

test_that("bad arguments are refused", {
  x <- network$epochs
  expect_refusal(unmix(x, n = 2, weights = diag(4)), "argument", "only one")
  expect_refusal(unmix(x, n = 1), "argument", "`n`")
  expect_refusal(unmix(x, n = 5), "argument", "only 4")
  expect_refusal(unmix(x[1:20, , 1:2]), "too_short", "4 sources need")
  expect_refusal(unmix(x, channels = 1), "channel")
  expect_refusal(unmix(x$data), "argument", "epochs")
  x$data[, 1, ] <- x$data[, 1, 1]
  expect_refusal(unmix(x), "channel", "same in every trial")
  x$data[, 1, ] <- NA
  expect_refusal(unmix(x, weights = diag(4)), "empty", "\"c01\"")
})
