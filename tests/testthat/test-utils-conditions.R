test_that("each condition has its kind's class, and its text is never read as a format", {
  signals <- list(error = abort, warning = warn, message = inform)
  for (type in names(signals)) {
    condition <- tryCatch(signals[[type]]("odd", "50%s of {x}", 2L), condition = identity)
    own <- paste0("msgranger_", type, c("_odd", ""))
    expect_identical(class(condition), c(own, type, "condition"))
    expect_identical(trimws(conditionMessage(condition)), "50%s of {x}2")
    expect_null(conditionCall(condition))
  }
})

test_that("warnings and messages can be silenced", {
  expect_silent(suppressWarnings(warn("odd", "text")))
  expect_silent(suppressMessages(inform("odd", "text")))
})

test_that("a list of values quotes its text, and is cut short", {
  expect_identical(enumerate(c("a\"b", "c\n", NA)), "\"a\\\"b\", \"c\\n\", NA")
  expect_identical(enumerate(1:3, 3L), "1, 2, 3")
  expect_identical(enumerate(1:5, 3L), "1, 2, 3 and 2 more")
})
