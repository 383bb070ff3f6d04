# How much of the other sources each estimate holds, as a root mean square.
leakage <- function(y, mixing) {
  gain <- y$weights %*% mixing
  sqrt(mean(rowSums((gain / apply(abs(gain), 1, max))^2) - 1))
}

test_that("the sums of products are those of the lagged values", {
  set.seed(1)
  values <- matrix(rnorm(1800), 600)
  weights <- runif(600) * (1:600 > 4)
  values[100, 2] <- NA
  weights[c(100, 102, 104)] <- 0
  rows <- which(weights > 0)
  lagged <- cbind(values[rows, ], values[rows - 2, ], values[rows - 4, ])
  sums <- with_runner("", 1, 1, function(runner) core_lag_products(values, 2, 2, weights, runner))
  expect_equal(sums, crossprod(lagged, lagged * weights[rows]))
})

test_that("the rotation that hid a sparse network is found", {
  set.seed(2)
  for (run in 1:5) {
    links <- replicate(3, diag(rnorm(5, sd = 100)))
    links[2, 1, 1] <- links[5, 3, 2] <- 30
    turn <- qr.Q(qr(matrix(rnorm(25), 5)))
    hidden <- matrix(apply(links, 3, function(a) turn %*% a %*% t(turn)), 5)
    found <- with_runner("", 1, 1, function(runner) core_sparsest_rotation(hidden, 20, runner))
    expect_equal(apply(abs(crossprod(found, turn)), 1, max), rep(1, 5), tolerance = 1e-3)
  }
})

test_that("uneven mixing is undone, whatever the channels' units, gaps and loud trials", {
  set.seed(3)
  network <- mixed_network()
  x <- network$epochs
  y <- unmix(x)
  expect_lt(max(abs(y$patterns - network$mixing)), 0.15)
  expect_gt(min(y$agreement), 0.95)
  units <- 10^c(-6, 0, 3, 0, 1, -2)
  x$data <- x$data * rep(units, each = 200)
  expect_equal(unmix(x)$patterns, y$patterns * outer(units, units, `/`), tolerance = 1e-3)
  x$data[, 2, 5] <- 30 * x$data[, 2, 5]
  x$data[50:70, 3, 1:10] <- NA
  z <- unmix(x)
  expect_lt(max(abs(z$patterns / outer(units, units, `/`) - network$mixing)), 0.15)
  expect_equal(which(is.na(z$data[, 1, 1])), 50:70)
})

test_that("channels without mixing stay as they are, also if they drive each other alike", {
  set.seed(4)
  x <- simulate_tvvar(function(share) matrix(c(0.5, 0.2, 0.2, 0.5), 2), 200, 20)
  expect_message(y <- unmix(x), class = "msgranger_message_unmixed")
  expect_equal(y$data, x$data)
  mixing <- rbind(c(1, 0.4), c(0.4, 1))
  expect_lt(leakage(unmix(mixed_by(x, mixing)), mixing), 0.15)
})

test_that("fewer sources than channels are found, by their rank or by `n`", {
  set.seed(5)
  truth <- random_network(3, 30, 200)$epochs
  mixing <- exp(-outer(1:7, c(1.5, 4, 6.5), `-`)^2 / 3)
  expect_lt(leakage(unmix(mixed_by(truth, mixing)), mixing), 0.15)
  expect_lt(leakage(unmix(mixed_by(truth, mixing, 0.05), n = 3), mixing), 0.15)
  averaged <- unmix(rereference(mixed_network(4, trials = 10)$epochs))
  expect_equal(channel_names(averaged), c("c01", "c02", "c03"))
  expect_equal(unname(colSums(averaged$patterns)), numeric(3))
})

test_that("halves with other mixings disagree", {
  set.seed(6)
  truth <- random_network(2, 20, 200)$epochs
  x <- mixed_by(truth, rbind(c(1, 0.7), c(0.7, 1)))
  x$data[, , 11:20] <- mixed_by(truth, rbind(c(1, -0.3), c(-0.3, 1)))$data[, , 11:20]
  y <- unmix(x)
  expect_equal(unname(y$agreement), rep(0.79 / sqrt(1.49 * 1.09), 2), tolerance = 0.15)
  expect_output(print(y), "below 0.9 on")
})
