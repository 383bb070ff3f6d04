set.seed(1)
x <- as_epochs(chain(6, n_samples = 100), channel_names = c("C3", "Cz", "C4"))
result <- msgranger(x, order = 1, n_permutations = 50)
result$findings <- findings_table(
  from = c("C3", "C3", "C3", "C4", "Cz"), to = c("Cz", "Cz", "C4", "C3", "C4"),
  start = c(0.2, 0.1, 0.6, 0.1, 0.1), end = c(0.39, 0.9, 0.9, 0.9, 0.9),
  low_hz = c(8, 1, 30, 1, 1), high_hz = c(12, 50, 40, 50, 50), strength = c(0.2, 1, 0.1, 3, 1),
  verdict = c("leads", "predicts", "leads", "predicts", "lagged"),
  indirect = c(FALSE, FALSE, TRUE, FALSE, FALSE)
)
draw <- function(x, times = NULL, ...) plot(x, type = "head", times = times, ...)
outflow <- function(...) draw(result, ...)$data$outflow

test_that("outflow sums the leads at each time, or their mean over each window", {
  expect_equal(outflow(c(0.3, 0.5, 0.7), from = "C3")[c(1, 4, 7)], c(0.2, NA, 0.1))
  expect_equal(outflow(list(c(0.2, 0.59))), c(0.1, NA, NA))
  expect_equal(outflow(window = c(0.2, 0.59)), c(0.1, NA, NA))
  expect_equal(outflow(c(0.3, 0.7), band = c(25, 45))[c(1, 4)], c(NA, 0.1))
})

test_that("leads are drawn last and widest, from their source to their target", {
  figure <- draw(result)
  arrows <- do.call(rbind, layers_of(figure, "GeomCurve"))
  expect_equal(arrows$colour, link_looks$colour)
  expect_equal(which.max(arrows$linewidth), 4L)
  expect_equal(c(arrows$x[4], arrows$xend[4]), c(-0.5, 0), tolerance = 0.3)
  expect_match(drawn_text(figure), "Blue: a lead. Pale blue.*Dashes.*Grey", all = FALSE)
  expect_match(drawn_text(draw(result, list(early = c(0.01, 0.05)))), "Nothing", all = FALSE)
})

test_that("contacts get a plain projection, and those without a position a row below", {
  moved <- result
  moved$fit$epochs$positions <- check_positions(rbind(C3 = 1:2, C4 = c(5, 3)), channel_names(x))
  figure <- draw(moved)
  expect_length(layers_of(figure, "GeomPath"), 0L)
  expect_equal(figure$data$channel[which.min(figure$data$y)], in_order(channel_names(x))[2])
  expect_match(drawn_text(figure), "without a position", all = FALSE)
})

test_that("a contrast's head shows the sign of each change", {
  set.seed(2)
  pair <- driven_pair(20, function(u) 0.4 + 0.4 * (u > 0.3) - 0.8 * (u > 0.65))
  expect_refusal(draw(cluster_test(fit_bss(pair, 2))), "positions", "as_epochs()")
  fit <- fit_bss(as_epochs(pair, channel_names = c("Fz", "Pz")), 2)
  nodes <- draw(baseline_test(fit, c(0, 0.4), "Pz"), c(0.95, 1.7))$data
  expect_equal(sign(nodes$outflow[nodes$channel == "Pz"]), c(1, -1))
})

test_that("bad times are refused", {
  for (times in list(300, "a", list(1:3), list(c(0.5, 0.2)), NA_real_, list())) {
    expect_refusal(draw(result, times), "argument", "`times`")
  }
  expect_refusal(draw(result, 0.3, window = 0:1), "argument", "not both")
  expect_refusal(plot(result, times = 0.3), "argument", "head")
})

test_that("a group is drawn at its subjects' mean positions, and so is a test of bands", {
  set.seed(3)
  fits <- lapply(1:8, function(i) {
    fit_bss(as_epochs(driven_pair(6, 0.6), positions = rbind(c(0, 0), c(14, 2 * i - 2))), 2)
  })
  nodes <- draw(group_test(fits))$data
  expect_equal(diff(nodes$y) / diff(nodes$x), 0.5)
  expect_equal(nodes$outflow > 0, ifelse(nodes$channel == "x", TRUE, NA))
  expect_equal(draw(cluster_test(fits[[1]]))$data$y, c(0, 0))
})

test_that("the matrix marks a lead that may be indirect", {
  result$findings$leads <- result$findings$verdict == "leads"
  cells <- plot(result, type = "matrix")$data
  expect_equal(paste(cells$from, cells$to)[cells$indirect], "C3 C4")
})
