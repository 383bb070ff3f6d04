test_that("long work reports when asked to, and only then", {
  work <- function(runner) {
    Sys.sleep(2.1)
    runner$report(3)
  }
  shown <- function() capture.output(with_runner("Fitting", 8, 1, work), type = "message")
  expect_match(withr::with_options(list(msgranger.progress = TRUE), shown()), "3 of 8")
  expect_length(withr::with_options(list(knitr.in.progress = TRUE), shown()), 0)
})

test_that("a condition from the progress hook stops the core, on one thread or two", {
  setup <- new_setup(quick_burst(40))
  parts <- rep(model_parts(setup, 10L), 2000)
  for (threads in 1:2) {
    runner <- list(threads = threads, report = function(done) abort("stopped", done))
    stopped <- expect_error(core_fit(core_problem(setup), parts, setup$control, runner))
    expect_s3_class(stopped, "msgranger_error_stopped")
  }
})
