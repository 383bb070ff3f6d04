run_study <- function(x, ..., seed = 1) {
  withr::with_seed(seed, msgranger_study(x, "all", order = 2, n_permutations = 100, ...))
}

skip_without_workers <- function() {
  testthat::skip_if_not_installed("future")
  testthat::skip_on_cran()
  installed <- dir.exists(system.file("Meta", package = "msgranger"))
  testthat::skip_if_not(installed, "workers need it installed")
}

local_workers <- function(strategy = "multisession", frame = parent.frame()) {
  # Stopping a cluster that has lost a worker can itself fail.
  withr::defer(try(future::plan("sequential"), silent = TRUE), frame)
  future::plan(strategy, workers = 2)
}

# A study of small subjects, in which a worker kills itself on meeting one of those in `fatal`.
fatal_study <- function(n, fatal) {
  subjects <- lapply(seq_len(n), function(i) quick_burst(10 + i %in% fatal, seed = i))
  order <- bquote({
    if (dim(job$epochs)[3] == 11 && Sys.getpid() != .(Sys.getpid())) tools::pskill(Sys.getpid(), 9)
    2
  })
  withr::with_seed(1, suppressWarnings(msgranger_study(subjects, order = order)))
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
  skip_without_workers()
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

test_that("a worker's death costs only the analysis that it was running", {
  skip_without_workers()
  expected <- fatal_study(6, 2)
  for (strategy in c("multisession", if (future::supportsMulticore()) "multicore")) {
    local_workers(strategy)
    study <- fatal_study(6, 2)
    expect_identical(which(!is.na(study$analyses$error)), 2L)
    expect_match(summary(study)$facts[["Failed"]], "worker died")
    expect_identical(lapply(study$results[-2], tidy), lapply(expected$results[-2], tidy))
    expect_true(all(is.na(study$analyses$warnings))) # a live worker took them
  }
})

test_that("a study goes on when every worker has died, and so does the next", {
  skip_without_workers()
  local_workers()
  expect_identical(which(!is.na(fatal_study(4, 1:2)$analyses$error)), 1:2)
  expect_true(all(is.na(fatal_study(2, NULL)$analyses$error)))
})

test_that("an analysis that cannot be sent runs here, and says so", {
  skip_without_workers()
  withr::local_options(future.globals.maxSize = 15000) # before the plan, which may read it
  local_workers()
  study <- fatal_study(1, NULL)
  expect_s3_class(study$results[[1]], "msgranger_result")
  expect_match(study$analyses$warnings, "ran in this session")
})

test_that("the session's options reach the workers, and do not stay there", {
  skip_without_workers()
  local_workers()
  x <- quick_burst()
  control <- function() run_study(x)$results[[1]]$fit$control[c("threads", "memory_limit")]
  withr::with_options(list(msgranger.memory_limit = 1e-6), {
    expect_warning(run_study(x), "memory_limit", class = "msgranger_warning_study")
  })
  withr::with_options(list(msgranger.memory_limit = 7, msgranger.threads = 2), {
    expect_equal(control(), list(threads = 2, memory_limit = 7))
  })
  expect_equal(control(), list(threads = 1, memory_limit = 2))
})

test_that("an analysis that cannot be kept is an error, and leaves nothing behind", {
  folder <- withr::local_tempdir()
  store <- open_store(folder, 1L)
  taken <- file.path(folder, "taken")
  dir.create(taken)
  expect_error(store$keep(taken, list(result = 1)), class = "msgranger_error_file")
  expect_setequal(list.files(folder), c("msgranger-seed.rds", "taken"))
})
