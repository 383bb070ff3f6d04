test_that("a repeated stimulus is a source, and only its links are tested", {
  withr::local_seed(1)
  result <- quick_analysis(repeated_stimulus())
  expect_identical(result$clusters$links, data.frame(from = "x", to = "y"))
  expect_lte(direction_p(result)[["x"]], 0.05)
  expect_match(summary_text(result), "20 trials averaged, since \"x\" is the same in each")
})

test_that("a response that does not follow the stimulus gives no link", {
  p_values <- smallest_p_values(20, function() {
    x <- repeated_stimulus(0)
    x$data[51:150, "y", ] <- x$data[51:150, "y", ] + response_at(0.5)[, 1]
    cluster_test(fit_bss(x, 2), n_permutations = 100)
  })
  expect_lte(sum(p_values <= 0.05), 3)
})

test_that("each condition may have its own stimulus", {
  withr::local_seed(1)
  x <- two_conditions(repeated_stimulus(), repeated_stimulus())
  averaged <- average_over_stimulus(x)
  expect_identical(averaged$condition, c("a", "b"))
  expect_equal(averaged$data[, "y", 2], rowMeans(x$data[, "y", 21:40]))
})

test_that("the advice on a link to a stimulus works", {
  withr::local_seed(1)
  x <- repeated_stimulus()
  x <- from_series(x = x$data[, "x", ], y = x$data[, "y", ], z = ar_noise(200, 20, 0.5))
  expect_error(
    msgranger(x, from = "y", to = "z"), "leave it out with `channels`",
    class = "msgranger_error_stimulus"
  )
  expect_identical(nrow(quick_analysis(x, order = 1)$clusters$links), 2L)
  expect_identical(trial_count(quick_analysis(x, c("y", "z"), order = 1)$fit), 20L)
})

test_that("the grasshopper's sound drives its spikes, and not the reverse", {
  x <- read_epochs(real_file("recordings", "grasshopper.rds"))
  table <- significant(quick_analysis(x, max_order = NULL, max_scales = NULL))
  expect_identical(unique(table$from), "sound")
})
