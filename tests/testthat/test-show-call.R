test_that("a result that was saved without its call still has every argument", {
  result <- replace(paper_case("recording"), "calls", NULL)
  script <- str2lang(paste(call_script(result), collapse = "\n"))
  wanted <- setdiff(names(c(formals(msgranger), formals(fit_bss))), "...")
  expect_setequal(names(script[[3L]])[-1L], wanted)
  again <- eval(script, list(x = recorded_epochs(result$fit)))
  expect_equal(findings(again)[1L, "strength"], findings(result)[1L, "strength"])
})

test_that("a fresh seed is given as its number, and any other state in full", {
  for (seed in c(0L, 1L, -7L, .Machine$integer.max)) {
    expect_identical(fresh_seed(withr::with_seed(seed, globalenv()$.Random.seed)), seed)
  }
  withr::local_seed(1)
  stats::runif(3)
  code <- seed_code(globalenv()$.Random.seed)
  expected <- stats::runif(1)
  eval(str2expression(code))
  expect_identical(stats::runif(1), expected)
})
