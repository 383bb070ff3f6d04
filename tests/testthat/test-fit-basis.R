test_that("details and smooth sum to the signal and use no future sample", {
  withr::local_seed(1)
  for (scales in 1:5) {
    signal <- cumsum(rnorm(70))
    parts <- atrous(signal, scales)
    expect_equal(rowSums(parts), signal, tolerance = 1e-12)
    expect_identical(atrous(replace(signal, 41:70, 9), scales)[1:40, ], parts[1:40, ])
    average <- stats::filter(signal, rep(2^-scales, 2^scales), sides = 1)
    expect_equal(parts[32:70, "smooth"], as.vector(average)[32:70], tolerance = 1e-12)
  }
})

test_that("the regressors are the transform at the paper's lags", {
  x <- quick_burst(2)
  setup <- new_setup(x, remove_evoked = FALSE, standardize = FALSE)
  data <- core_regression(core_problem(setup), model_parts(setup, c(2L, 0L, 1L, 2L))[[1]])
  parts <- as.array(atrous(x, 3))[, "x", 2, ]
  t <- 17:100
  expected <- cbind(parts[t - 1, 1], parts[t - 3, 1], parts[t - 1, 3:4], parts[t - 9, 4])
  expect_equal(data$regressors[c(FALSE, TRUE), 6:10], unname(expected), tolerance = 1e-12)
  expect_equal(data$targets[c(FALSE, TRUE), 1], as.array(x)[t, "y", 2])
})

test_that("bands are octaves, and those of order zero are left out", {
  spans <- band_spans(c(2L, 0L, 1L), 128)
  expect_identical(rownames(spans), c("overall", "32-64 Hz", "0-16 Hz"))
  expect_equal(unname(spans), rbind(c(1, 3), c(1, 2), c(3, 1)))
  expect_identical(rownames(band_spans(4L, 128)), "overall")
})

test_that("the transform of epochs prints and becomes a table", {
  x <- quick_burst(2)
  parts <- atrous(x, 2)
  expect_equal(rowSums(as.array(parts), dims = 3), as.array(x), ignore_attr = TRUE)
  table <- as.data.frame(parts)
  chosen <- table$channel == "x" & table$trial == 2 & table$band == "12.5-25 Hz"
  expect_identical(table$value[chosen], atrous(as.array(x)[, "x", 2], 2)[, 2])
  expect_output(print(parts), "25-50 Hz, 12.5-25 Hz, 0-12.5 Hz")
  expect_error(atrous(1:7, 3), class = "msgranger_error_too_short")
  expect_error(atrous(c(1, Inf, 2), 1), class = "msgranger_error_infinite")
  expect_error(atrous("a", 1), class = "msgranger_error_argument")
})
