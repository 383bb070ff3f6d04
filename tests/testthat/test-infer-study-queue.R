run_study <- function(x, ..., seed = 1) {
  withr::with_seed(seed, msgranger_study(x, "all", order = 2, n_permutations = 100, ...))
}

test_that("an interrupted study resumes, and changed data are analysed afresh", {
  x <- withr::with_seed(1, chain(12, n_samples = 80))
  folder <- withr::local_tempdir()
  run_study(x, channels = c("x", "z"), directory = folder)
  kept <- setdiff(dir(folder), "msgranger-seed.rds")
  outcome <- readRDS(file.path(folder, kept))
  outcome$result$mark <- "from the first run"
  saveRDS(outcome, file.path(folder, kept))

  resumed <- run_study(x, directory = folder, seed = 2)
  expect_identical(resumed$results[[1]]$mark, "from the first run")
  expect_identical(as.data.frame(resumed), as.data.frame(run_study(x)))
  expect_null(run_study(x[, , 1:11], directory = folder)$results[[1]]$mark)
  expect_length(dir(folder), 7)
  expect_error(run_study(x, directory = file.path(folder, kept)), class = "msgranger_error_file")
})

test_that("threads, a cluster and forked workers give identical results", {
  skip_if_not_installed("future")
  skip_on_cran()
  skip_if_not(dir.exists(system.file("Meta", package = "msgranger")), "workers need it installed")
  x <- withr::with_seed(1, chain(12, n_samples = 80))
  table <- function(threads) as.data.frame(run_study(x, control = vb_control(threads = threads)))
  expected <- table(1)
  expect_identical(table(2), expected)
  withr::defer(future::plan("sequential"))
  future::plan("multisession", workers = 2)
  expect_identical(table(1), expected)
  skip_if_not(future::supportsMulticore())
  future::plan("multicore", workers = 2)
  expect_identical(table(2), expected)
})
