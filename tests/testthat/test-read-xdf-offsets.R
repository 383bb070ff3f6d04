test_that("markers keep their samples through drift, slow measurements and two resets", {
  skip_if_not_installed("xml2")
  # The markers' computer starts its clock anew, each time within the times that it had before.
  own <- function(time) time * (1 + 1e-4) + c(100, 30, -20)[findInterval(time, c(0, 100, 200))]
  measured <- seq(2, 298, by = 5)
  offsets <- cbind(own(measured), measured - own(measured))
  offsets[c(7L, 30L, 50L), 2L] <- offsets[c(7L, 30L, 50L), 2L] + c(0.05, 0.2, 900)
  true <- seq(0.5, 299, by = 3.5)
  x <- read_epochs(write_xdf(
    xdf_stream(1L, "amp", matrix(sin(1:301)), 0:300, 1),
    xdf_stream(2L, "task", rep("go", length(true)), own(true), offsets = offsets)
  ))
  expect_lt(max(abs(x$events$time - true)), 1e-4)
})

test_that("the robust line minimises Huber's loss", {
  withr::local_seed(1)
  x <- 1:40
  y <- 3 + x / 50 + stats::rt(40L, 1) / 10
  loss <- function(fitted) {
    miss <- abs(y - fitted)
    sum(ifelse(miss < 0.1, miss^2 / 2, 0.1 * miss - 0.005))
  }
  best <- stats::optim(c(3, 0), function(p) loss(p[1L] + p[2L] * x), control = list(reltol = 1e-14))
  expect_equal(robust_line(x, y, 0.1)(c(0, 1)), cumsum(best$par), tolerance = 1e-5)
})
