test_that("only finite numbers of the right size and range pass", {
  expect_identical(check_number(0L, 0, 1), 0)
  expect_identical(check_count(c(2, 3), size = NA), 2:3)
  for (bad in list(NULL, NA_real_, Inf, "1", TRUE, factor(1), 1:2, -1)) {
    expect_refusal(check_number(bad, 0), "argument", "`bad` must be a finite number (at least 0)")
  }
  for (bad in list(0, 1.5, 2^31, numeric())) expect_refusal(check_count(bad, size = NA), "argument")
  for (bad in 0:1) expect_refusal(check_probability(bad), "argument", "(above 0 and below 1)")
})

test_that("a refusal names the argument and shows the value", {
  order <- c(1, 2.5)
  expect_refusal(
    check_count(order, size = 2L), "argument",
    "`order` must be 2 whole numbers (at least 1), not 1, 2.5."
  )
  expect_refusal(check_flag(NA, "quiet"), "argument", "`quiet` must be TRUE or FALSE, not NA.")
  expect_refusal(check_string(list("a")), "argument", "not an object of class list and length 1")
})

test_that("a choice is exact, and the default is the first", {
  choices <- c("long", "wide")
  expect_identical(check_choice(choices, choices), "long")
  expect_identical(check_choice("wide", choices), "wide")
  for (bad in list("w", rev(choices), NULL, NA)) {
    expect_refusal(check_choice(bad, choices), "argument", "one of \"long\", \"wide\"")
  }
})

test_that("stray arguments are named without being evaluated", {
  expect_silent(check_dots_empty())
  expect_refusal(check_dots_empty(1, ordr = stop("evaluated")), "argument", "\"ordr\"")
  expect_refusal(check_dots_empty(1), "argument", "one without a name")
})
