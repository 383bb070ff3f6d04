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

test_that("a script hears of long work once a minute", {
  skip_if(interactive())
  withr::local_options(msgranger.progress = NULL)
  now <- 0
  shown <- new_progress("Study", 5, function() now)
  at <- function(seconds, ...) {
    now <<- seconds
    shown$report(...)
  }
  expect_silent(at(59, 1))
  expect_message(at(61, 2), "Study: 2 of 5, 61 s", class = "msgranger_message_progress")
  expect_silent(at(100, 3))
  expect_message(at(125), "3 of 5, 125 s")
})

test_that("work within other work lets the outer one speak", {
  withr::local_options(msgranger.progress = TRUE)
  shown <- capture.output(type = "message", with_runner("Study", 5, 1, function(outer) {
    outer$report(2)
    Sys.sleep(2.1)
    with_runner("Fitting", 8, 1, function(inner) inner$report(7))
  }))
  expect_match(shown, "Study: 2 of 5")
  expect_null(progress$tick)
})
