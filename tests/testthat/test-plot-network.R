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
