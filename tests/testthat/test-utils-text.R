test_that("numbers are written alike whatever the decimal mark", {
  for (mark in c(".", ",")) {
    withr::local_options(OutDec = mark)
    expect_identical(expect_silent(count_of(1e5, "trial")), "100,000 trials")
    expect_identical(count_of(1L, "trial"), "1 trial")
    expect_identical(big_number(2^60), "1.152922e+18")
    expect_identical(short_number(c(0.000123456, 12.3456, 1e5)), c("0.0001235", "12.35", "100000"))
  }
})

test_that("an order is written as the code that gives it", {
  expect_identical(describe_order(3L), "3")
  expect_identical(describe_order(c(2L, 0L, 1L)), "c(2, 0, 1)")
})

test_that("labels are counted, with missing ones last", {
  labels <- c("b", NA, "a", "b")
  expect_identical(tally_labels(labels), "\"a\" (1), \"b\" (2), NA (1)")
  expect_identical(tally_labels(labels, 1L), "\"a\" (1) and 2 more")
})

test_that("long facts wrap, and a long table says what was left out", {
  withr::local_options(width = 20L)
  lines <- capture.output(cat_facts(c(Model = "one two three four", Test = "none")))
  expect_identical(lines, c("Model: one two", "  three four", "Test: none"))
  lines <- capture.output(print_rows(data.frame(n = 1:33)))
  expect_length(lines, 32L)
  expect_match(lines[32L], "and 3 more")
})
