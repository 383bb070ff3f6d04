test_that("orders change as their names say", {
  for (order in list(2L, 9L, c(1L, 1L, 1L), c(3L, 0L, 2L))) {
    expect_lt(sum(lower_order(order)), sum(order))
    expect_gt(sum(higher_order(order)), sum(order))
  }
  expect_identical(halved_order(c(1L, 2L, 1L, 1L)), c(2L, 1L, 1L))
  expect_identical(try_variant(lower_order(1L)), "the order is the lowest")
})

test_that("trials are halved within each condition", {
  analysis <- analysis_of(paper_case("conditions"))
  side <- analysis$comparison$terms[[1L]]$side
  for (half in subset_variants(analysis, "x")[1:4]) {
    expect_equal(c(table(side[half])), c(table(side)) / 2)
  }
})

test_that("the variant without repairs sees the samples as they were recorded", {
  fit <- repaired_fit(faulty("hum"))
  plain <- variant_fits(list(fit), "no repairs")[[1L]]
  expect_equal(plain$epochs$data, faulty("hum")$data)
  expect_identical(nrow(repairs(plain)), 0L)
})
