set.seed(1)
lead_field <- cbind(left = c(Fz = 1, C3 = -4, Cz = 1, C4 = 0), right = c(0.5, 0, 1, 2))
x <- mixed_by(noise_epochs(100L, 2L, 4L), lead_field)

test_that("patterns are drawn at their channels, as shares of their peaks", {
  figure <- plot(unmix(x, patterns = lead_field))
  left <- figure$data[figure$data$source == "left", ]
  expect_equal(unlist(left[left$channel == "C3", 3:5]), c(value = -1, x = -0.5, y = 0))
  expect_length(layers_of(figure, "GeomPath"), 1L)
  expect_equal(levels(plot(unmix(x, patterns = lead_field), "right")$data$source), "right")
})

test_that("without positions they are a matrix, and estimated ones show their agreement", {
  y <- unmix(mixed_network(3, trials = 10)$epochs)
  expect_true(sprintf("c02 (%.2f)", y$agreement[[2]]) %in% drawn_text(plot(y)))
  expect_match(drawn_text(plot(y, type = "signals")), "Time", all = FALSE)
  expect_refusal(plot(x, type = "patterns"), "argument", "unmix()")
})
