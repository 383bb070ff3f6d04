test_that("the call has every argument, and gives the same effects", {
  result <- paper_case("recording")
  script <- str2lang(paste(call_script(result), collapse = "\n"))
  wanted <- setdiff(names(c(formals(msgranger), formals(fit_bss))), "...")
  expect_setequal(names(script[[3L]])[-1L], wanted)
  again <- eval(script, list(x = recorded_epochs(result$fit)))
  expect_equal(findings(again)[1L, "strength"], findings(result)[1L, "strength"])
})

test_that("values are written exactly, and briefly", {
  values <- list(1 / 3, list(`a "b"` = c(0.1, 2 / 7)), paper_priors(), vb_control(), "`\\")
  for (value in values) expect_equal(eval(str2lang(value_code(value))), value, tolerance = 0)
  expect_identical(value_code(0.05), "0.05")
  expect_match(value_code(bss_priors()), "^bss_priors[(]initial_variance = 1, ")
})
