test_that("a fit's summary states the choices that were made", {
  x <- quick_burst(3)
  usual <- summary(fit_msbss(center_trials(x), c(1, 1)))$facts
  expect_identical(usual[["Model"]], "MSBSS of order c(1, 1), varying noise, joint mode")
  expect_match(usual[["Data"]], "3 trials at 100 Hz, predicted from 0.02 to 0.99 s")
  expect_match(usual[["Preprocessing"]], "; evoked response .* removed; channels standardised$")
  expect_match(usual[["Estimation"]], "accelerated, to a tolerance of 0.001 nats")
  expect_identical(usual[["Software"]], paste("msgranger", packageVersion("msgranger")))

  paper <- fit_bss(
    x, 2,
    priors = paper_priors(), noise = "constant", remove_evoked = FALSE, standardize = FALSE,
    control = vb_control(method = "plain")
  )
  facts <- summary(paper)$facts
  expect_identical(facts[["Model"]], "BSS of order 2, constant noise, joint mode")
  expect_identical(facts[["Preprocessing"]], "evoked response NOT removed")
  expect_match(facts[["Free energy"]], sprintf("^%.2f nats; converged", free_energy(paper)))
  expect_match(facts[["Priors"]], "initial_variance = 0.1,")
  expect_match(facts[["Estimation"]], "plain, to a tolerance of 0.0001 (relative)", fixed = TRUE)
})

test_that("a summary prints its table only if that has rows", {
  printed <- function(table) capture.output(new_summary(c(Fact = "text"), table))
  expect_identical(trimws(printed(data.frame(a = 7))), c("Fact: text", "a", "7"))
  expect_identical(printed(data.frame(a = numeric())), "Fact: text")
})

test_that("rows are grouped in order of appearance, whatever their names hold", {
  keys <- data.frame(from = c("b c", "b", "b c", "a"), to = c("d", "c d", "d", "d"))
  expect_identical(unname(group_rows(keys)), list(c(1L, 3L), 2L, 4L))
})
