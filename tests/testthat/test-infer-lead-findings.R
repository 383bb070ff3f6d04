links <- link_names(c("x", "y", "z"), choose_links(c("x", "y", "z")))

effects <- function(from = "x", to = "y", start = 0, end = 1, low_hz = 8, high_hz = 16, ...) {
  do.call(findings_table, data.frame(from, to, start, end, low_hz, high_hz, ...))
}

joined <- function(predicted, leads, conditional = TRUE, mixed = FALSE) {
  add_leads(predicted, leads, cbind(links, mixed), 0.05, conditional)
}

test_that("a lead shares the row of the prediction that it agrees with", {
  predicted <- effects(start = 0.4, end = 0.6, delay = 0.02, p_value = 0.001)
  table <- joined(predicted, effects(start = 0.3, end = 0.7, p_value = 0.01))
  expect_identical(table, transform(predicted, p_lead = 0.01, leads = TRUE))
  expect_identical(joined(predicted, effects(p_value = 0.2))$p_lead, 0.2)
  expect_identical(joined(predicted, effects("y", "x", p_value = 0.2))$p_lead, 1)
})

test_that("a lead does not lend its claim to all that mixing predicts", {
  mutual <- effects(c("x", "y"), c("y", "x"), low_hz = 2, high_hz = 45, p_value = 0.001)
  for (lead in list(effects(end = 0.3, low_hz = 2, p_value = 0.01), effects(p_value = 0.01))) {
    table <- joined(mutual, lead, mixed = TRUE)
    expect_identical(table$leads, c(FALSE, FALSE, TRUE))
    expect_identical(c(table$end[3L], table$p_value[3L]), c(lead$end, 0.001))
  }
})

test_that("the delay and onset that mixing gives are not claimed for a lead", {
  mutual <- effects(c("x", "y"), c("y", "x"), begun_by = 0.1, delay = 0.01, p_value = 0.001)
  claims <- function(mixed) joined(mutual, effects(p_value = 0.01), mixed = mixed)[1L, ]
  expect_identical(c(claims(TRUE)$delay, claims(TRUE)$begun_by), c(NA_real_, NA_real_))
  expect_identical(claims(FALSE)$delay, 0.01)
})

test_that("a lead on the flank of a rhythm is that rhythm's, but a distant one is not", {
  rows <- function(low_hz) {
    joined(effects(p_value = 0.001), effects(low_hz = low_hz, high_hz = 60, p_value = 0.01))$leads
  }
  expect_identical(rows(25), TRUE)
  expect_identical(rows(40), c(FALSE, TRUE))
})

test_that("a lead that prediction missed is shown, unless other channels account for it", {
  lead <- effects(p_value = 0.01)
  expect_identical(joined(findings_table(), lead)$p_value, NA_real_)
  shown <- function(from, to, ...) any(joined(effects(from, to, p_value = 0.01), lead, ...)$leads)
  expect_false(shown(c("x", "z"), c("z", "y")))
  expect_false(shown("z", c("x", "y")))
  expect_true(shown(c("x", "z"), c("z", "y"), conditional = FALSE))
  expect_true(shown("z", "y"))
  expect_true(shown("y", "x"))
})

test_that("msgranger() finds a burst's lead among the predictions of mixing", {
  x <- withr::with_seed(1, leaky_pair(0.8 * (1:200 > 80 & 1:200 <= 120), 30, 200))
  x$data[] <- x$data + withr::with_seed(2, rnorm(length(x$data), sd = 0.4))
  result <- withr::with_seed(1, analyse_rhythms(x, order = 3))
  table <- findings(result)
  expect_setequal(table$from, c("x", "y"))
  lead <- table[table$leads, ]
  expect_identical(unique(lead$from), "x")
  expect_true(all(lead$start > 0.6 & lead$end < 1.4 & lead$strength > 0))
  expect_match(summary(result)$facts[["Lead test"]], "sign flips of trials")
  expect_true(all(is.na(findings(update(result, lead = FALSE))$leads)))
})
