# The first channel drives the second throughout.
local_job_file <- function(channels = c("A", "B"), frame = parent.frame()) {
  withr::local_seed(1)
  data <- array(stats::rnorm(60 * length(channels) * 12), c(60L, length(channels), 12L))
  data[-1L, 2L, ] <- data[-1L, 2L, ] + 0.8 * data[-60L, 1L, ]
  dimnames(data) <- list(NULL, channels, NULL)
  path <- file.path(withr::local_tempdir(.local_envir = frame), "100% {s01}.rds")
  saveRDS(list(x = data, sampling_rate = 100, start = -0.1), path)
  path
}

# Runs the job beside its input; gives the status as `result`, with the `output` and `messages`.
job_on <- function(path, ...) {
  args <- c(path, ..., "--n-permutations=200", "--output", dirname(path))
  withr::with_preserve_seed(evaluate_promise(job_main(args)))
}

test_that("the job writes what msgranger() finds, and its figures", {
  channels <- c("=A1 {x}", "5% s", "unused")
  path <- local_job_file(channels)
  run <- job_on(path, channels[1:2], "--order=1", "--seed=7")
  expect_identical(run$result, 0L)
  expect_match(run$output, channels[1L], fixed = TRUE)

  files <- job_files(dirname(path), path)
  table <- utils::read.csv(files[1L], fileEncoding = "UTF-8-BOM")
  result <- withr::with_seed(
    7, msgranger(read_epochs(path, channels[1:2]), order = 1, n_permutations = 200)
  )
  expected <- as.data.frame(result)
  numbers <- c("start", "end", "mass", "p_value")
  expect_equal(as.list(table[numbers]), as.list(expected[numbers]))
  expect_identical(unique(table$from[table$p_value < 0.05]), "'=A1 {x}")
  found <- utils::read.csv(files[3L], fileEncoding = "UTF-8-BOM")
  expect_named(found, names(findings(result)))
  expect_equal(found$strength, findings(result)$strength)
  for (file in files[c(2L, 4L)]) expect_identical(rawToChar(readBin(file, "raw", 4L)[-1L]), "PNG")
  expect_match(readLines(files[5L]), "set.seed(7, ", fixed = TRUE, all = FALSE)
  expect_null(getOption("msgranger.progress"))

  before <- tools::md5sum(c(path, files))
  failed <- job_on(path, channels[1:2], "--order=1", "--cluster-level=2")
  expect_identical(failed$result, 1L)
  expect_match(failed$messages, "^Error: --cluster-level must be")
  expect_identical(tools::md5sum(c(path, files)), before)
})

test_that("an error is one message and the status 1", {
  path <- local_job_file(c("A", "B", "C"))
  fails <- function(text, ...) {
    run <- job_on(...)
    expect_identical(run$result, 1L)
    expect_length(run$messages, 1L)
    expect_match(run$messages, text, fixed = TRUE)
  }
  fails("It has \"A\", \"B\", \"C\"", path)
  fails("\"D\"", path, "A", "D")
  fails("There is no file", paste0(path, ".rds"))
  fails("from -0.1 to 0.49 s", path, "A", "B", "--crop=100,200")
  fails("Conditions: none", path, "A", "B", "--condition=left")
  fails("--downsample must be", path, "A", "B", "--downsample=1.5")
  fails("--seed must be", path, "--seed=0.5")
  expect_identical(list.files(dirname(path)), basename(path))
})

test_that("without a file the job takes the example", {
  expect_message(x <- withr::with_seed(1, read_job_data(list())), "simulate_example")
  expect_identical(x, withr::with_seed(1, simulate_example()))
})

test_that("warnings and messages are shown at once, with the options' names", {
  expect_message(speaking_of_options(inform("rate", "Give `sampling_rate`.")), "--sampling-rate")
  expect_message(
    speaking_of_options(warn("order", "Raise `max_order`.")), "Warning: Raise --max-order.",
    fixed = TRUE
  )
})

test_that("the installed script gives its help and its exit status", {
  skip_if_not(nzchar(system.file("Meta", package = "msgranger")), "The package is not installed")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  log <- withr::local_tempfile()
  script <- function(args) {
    path <- system.file("scripts", "run.R", package = "msgranger")
    system2(file.path(R.home("bin"), "Rscript"), c(shQuote(path), args), stdout = log, stderr = log)
  }
  expect_identical(script("--help"), 0L)
  expect_match(readLines(log), "^Usage:", all = FALSE)
  expect_identical(script("--sede=1"), 1L)
  expect_match(readLines(log), "^Error: Unknown option", all = FALSE)
})
