test_that("stamps with jitter, bursts and pauses give the true rate and the true samples", {
  withr::local_seed(1)
  for (burst in c(1L, 12L, 80L)) {
    kept <- c(1:8000, 9001:17000)
    true <- 5e5 + kept / 250.01
    # A burst is stamped when it arrives, and its samples are counted back from there.
    late <- rep(stats::rexp(16000L, 500), each = burst)[seq_along(true)]
    clock <- suppressMessages(stamped_clock(true + late - 0.002))
    expect_equal(clock$rate, 250.01, tolerance = 1e-4)
    expect_equal(clock$row, kept)
    expect_lt(max(abs(clock_position(clock, true) + 1 - kept)), 0.3)
    expect_equal(clock_time(clock, clock_position(clock, true + 7)), true + 7, tolerance = 1e-12)
  }
})

test_that("exact stamps show one lost sample, and faulty ones are named", {
  expect_message(clock <- stamped_clock(c(1:5, 7:9) / 1000), "1 place")
  expect_equal(clock$row, c(1:5, 7:9))
  expect_refusal(stamped_clock(c(1:100, 1:100) / 100), "time", "backwards")
  expect_refusal(stamped_clock(rep(1, 5L)), "time", "stand still")
  expect_refusal(stamped_clock(c(1, NaN, 3)), "corrupt")
  withr::local_seed(1)
  lost <- c(1:2000, 2021:4000) / 250 + stats::runif(3980L, 0, 0.01)
  expect_warning(stamped_clock(lost), "samples were lost")
})
