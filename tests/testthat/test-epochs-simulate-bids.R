test_that("the simulated folder has the coupling and the marks that its help states", {
  withr::local_seed(1)
  root <- simulate_bids(n_subjects = 1)
  recordings <- read_bids(root, events = "tone", window = c(-0.5, 0.98))
  expect_warning(x <- suppressMessages(recordings[[1L]]), "Dropped 1 of 20")
  expect_identical(default_channels(x), c("Fz", "Pz"))
  values <- as.array(x)
  slope <- function(rows) {
    past <- apply(values[rows - 1L, 1:2, ], 2L, c)
    stats::lm.fit(past, c(values[rows, 2L, ]))$coefficients[["Fz"]]
  }
  expect_lt(abs(slope(71:110) - 0.2 - recordings$participants$score / 100), 0.1)
  expect_lt(abs(slope(c(2:70, 111:149))), 0.1)
  expect_refusal(simulate_bids(root), "file", "new folder")
})
