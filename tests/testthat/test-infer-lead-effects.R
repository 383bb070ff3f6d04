plan <- list(level = 0.05, frequencies = 2^(-24:-5 / 4))

clusters_at <- function(peak, sign = 1, start = 1, end = 100, p_value = 0.01, mass = 10) {
  as.list(data.frame(
    sign, start, end, peak,
    low = peak - 1, high = peak + 1, broad = FALSE, mass, score = mass, p_value
  ))
}

test_that("clusters that touch are one lead, and distant ones are two", {
  joined <- lead_effects(clusters_at(c(10, 12)), plan)
  expect_identical(joined[c("low", "high", "mass")], list(low = 9, high = 13, mass = 20))
  expect_length(lead_effects(clusters_at(c(4, 16)), plan)$peak, 2L)
  expect_length(lead_effects(clusters_at(c(10, 10), 1, c(1, 60), c(40, 100)), plan)$peak, 2L)
})

test_that("what is not significant does not widen a lead", {
  joined <- lead_effects(clusters_at(c(10, 12), p_value = c(0.01, 0.3)), plan)
  expect_identical(joined[c("high", "mass")], list(high = 11, mass = 10))
})

test_that("an opposite lead is dropped only beside a stronger one", {
  signs <- function(peaks) lead_effects(clusters_at(peaks, c(1, -1), mass = c(50, 10)), plan)$sign
  expect_identical(signs(c(10, 13)), 1)
  expect_identical(signs(c(10, 18)), c(1, -1))
})
