test_that("a recording is cut, narrowed to a condition, downsampled and cropped", {
  events <- data.frame(time = c(1, 3, 5, 7), label = c("1", "2", "1", "blink"))
  x <- as_epochs(cbind(A = 1:1000, B = sin(1:1000)), sampling_rate = 100, events = events)
  y <- prepare_job_data(x, c("1", "2"), c(-0.2, 0.8), condition = "1", crop = c(0, 0.3))
  expect_equal(unname(as.array(y)[, "A", ]), cbind(101:131, 501:531))
  y <- prepare_job_data(x, NULL, c(-0.2, 0.8), downsample = 2, crop = c(0, 0.3))
  expect_equal(time(y), seq(0, 0.3, by = 0.02))
  expect_identical(y$condition, events$label)

  y <- prepare_job_data(x, c("2.0", "4"), c(0, 0.5))
  expect_equal(unname(as.array(y)[1L, "A", ]), c(201, 401))
  expect_error(prepare_job_data(x, "4", c(0, 0.5)), "No event is labelled \"4\"")
})
