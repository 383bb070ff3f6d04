test_that("trial offsets are diagnosed, and centring removes them", {
  withr::local_seed(1)
  x <- oscillators(20)
  shifted <- changed(x, function(values) values + rep(rnorm(20, sd = 0.5), each = 400))
  severity <- function(x) {
    table <- as.data.frame(diagnose(fit_bss(x, 2)))
    as.character(table$severity[table$check == "trial offsets"])
  }
  expect_identical(severity(x), "ok")
  expect_identical(severity(shifted), "serious")
  expect_identical(severity(center_trials(shifted)), "ok")
  expect_equal(center_trials(shifted)$data, center_trials(x)$data)
  expect_lt(max(abs(colMeans(center_trials(x)$data))), 1e-12)
})

test_that("the main job centres trials when asked", {
  x <- quick_burst(2)
  expect_identical(prepare_job_data(x, center = "trials"), center_trials(x))
  expect_identical(prepare_job_data(x), x)
})
