set.seed(1)
result <- msgranger(burst(20, strength = 0.5), order = c(2, 0, 1), n_permutations = 200)
clusters <- result$clusters
found <- significant_clusters(clusters)

test_that("the network has an arrow for what is significant in the window and band", {
  arrows <- function(...) plot(clusters, type = "network", from = "x", band = "overall", ...)
  main <- found[found$band == "overall" & found$from == "x", ]
  expect_equal(arrows()$data$share, sum(round((main$end - main$start) * 100) + 1) / 196)
  expect_equal(arrows(window = c(0.95, 1.05))$data$share, 1)
  expect_equal(nrow(arrows(window = c(0, 0.1))$data), 0)
  arrow <- layers_of(arrows(), "GeomSegment")[[1]]
  nodes <- layers_of(arrows(), "GeomText")[[1]]
  expect_equal(sign(c(arrow$x, arrow$xend)), sign(nodes$x[match(c("x", "y"), nodes$label)]))
  expect_match(gsub("\n", " ", arrows()$labels$caption), "Only 1 of the 2 links")
  expect_false(grepl("Only", plot(clusters, type = "network")$labels$caption))
})

test_that("the matrix and the outflow show the same links as the arrows", {
  view <- function(type) plot(clusters, type = type, band = "overall", window = c(0.95, 1.05))$data
  cells <- view("matrix")
  expect_equal(cells$value[match(c("x", "y"), cells$from)], c(100, NA))
  flow <- view("outflow")
  expect_true(all(flow$value[flow$from == "x"] == 1) && all(is.na(flow$value[flow$from == "y"])))
  nothing <- plot(clusters, type = "matrix", window = c(0, 0.1))
  expect_match(drawn_text(nothing), "No link", all = FALSE)
  expect_refusal(plot(clusters, type = "matrix", events = 0), "argument", "events")
})

test_that("leads stand out, and the other links recede", {
  channels <- c("T8", "Oz", "T7", "Fpz")
  view <- list(
    channels = channels, time = 1:2, step = 1, signed = FALSE,
    links = data.frame(
      from = channels[1:3], to = "Fpz", link = 1:3, grey = c(FALSE, FALSE, TRUE),
      indirect = c(FALSE, TRUE, FALSE)
    ),
    cells = data.frame(link = 1:3, time = 1, strength = c(1, 2, 9))
  )
  figure <- plot_network(view)
  expect_equal(layers_of(figure, "GeomText")[[1]]$label, c("T7", "Fpz", "T8", "Oz"))
  arrows <- layers_of(figure, "GeomSegment")[[1]]
  expect_equal(arrows$colour[c(1, 3)], c("grey70", plot_colours(1L)))
  expect_gt(arrows$linewidth[3], 2 * max(arrows$linewidth[1:2]))
  expect_equal(plot_matrix(view)$data$value, c(0.5, 1, NA))
  expect_match(drawn_text(plot_matrix(view)), "With a dot.*Grey: no lead", all = FALSE)
  flow <- plot_outflow(view, NULL)$data
  expect_equal(c(flow$value[1:3], flow$rest[1:3]), c(1, 2, NA, NA, NA, 9))
})
