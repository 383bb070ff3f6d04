test_that("components are uncorrelated, span the contacts, and begin with what they share", {
  withr::local_seed(1)
  x <- three_contacts()
  y <- region_components(x, list(A = c("x1", "x2", "x3"), B = "y"))
  expect_identical(region_of(y), c("A", "A", "A", "B"))
  rows <- function(x) apply(as.array(x), 2, c)
  correlation <- stats::cor(rows(y)[, 1:3])
  expect_lt(max(abs(correlation[upper.tri(correlation)])), 0.05)
  expect_lt(max(abs(qr.resid(qr(rows(y)), rows(x)))), 1e-8)
  expect_gt(stats::cor(rows(y)[, 1], rowMeans(rows(x)[, 1:3])), 0.999)
})

test_that("independent contacts stay apart, and a dependent one adds no component", {
  expect_equal(component_weights(diag(3)), diag(3))
  mixing <- cbind(diag(2), c(1, 1) / sqrt(2))
  expect_identical(ncol(component_weights(crossprod(mixing))), 2L)
})

test_that("bad regions are refused", {
  x <- withr::with_seed(1, three_contacts())
  expect_refusal(msgranger(x, regions = list("x1", "y")), "argument", "its own name")
  expect_refusal(msgranger(x, regions = list(A = "x1")), "argument", "two or more")
  expect_refusal(msgranger(x, regions = list(A = "x9", B = "y")), "channel", "x9")
  expect_refusal(msgranger(x, regions = list(A = c("x1", "y"), B = "y")), "channel", "one region")
  expect_refusal(msgranger(x, 1:2, regions = list(A = "x1", B = "y")), "argument", "not both")
})
