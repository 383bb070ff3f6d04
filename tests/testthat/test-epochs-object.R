test_that("channels are found by name or position, in the order given", {
  expect_identical(match_channels(c("b", "a"), c("a", "b", "c")), 2:1)
  expect_identical(match_channels(c(3, 1), c("a", "b", "c")), c(3L, 1L))
  expect_refusal(match_channels("fz", c("Fz", "Cz"), "from"), "channel", "Did you mean \"Fz\"")
  expect_refusal(match_channels(1.5, c("Fz", "Cz")), "channel")
  expect_refusal(match_channels(c(1, 1), c("Fz", "Cz")), "channel", "twice")
  expect_refusal(match_channels(TRUE, "Fz"), "argument")
})

test_that("channel names stay text in messages", {
  names <- c("{x} 50%s", "=A1 \u00e9")
  expect_refusal(match_channels("z", names), "channel", "\"{x} 50%s\", \"=A1")
})

test_that("epochs of a newer format are refused", {
  x <- noise_epochs()
  x$format_version <- 99L
  for (method in c(print, summary, as.array, as.data.frame, time, frequency, dim, dimnames)) {
    expect_refusal(method(x), "format")
  }
})
