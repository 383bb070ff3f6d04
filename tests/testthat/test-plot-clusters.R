set.seed(1)
result <- msgranger(burst(20, strength = 0.5), order = c(2, 0, 1), n_permutations = 200)
clusters <- result$clusters
found <- significant_clusters(clusters)

test_that("the statistic is drawn inside significant clusters, and nowhere else", {
  expect_true(nrow(found) > 0 && nrow(found) < nrow(as.data.frame(clusters)))
  figure <- plot(result, type = "bands")
  cells <- layers_of(figure, "GeomTile")[[2]]
  cells$band <- rev(clusters$all_bands)[cells$y]
  cells$statistic <- figure$data$statistic
  inside <- lapply(seq_len(nrow(found)), function(i) {
    with(found[i, ], which(
      cells$from == from & cells$to == to & cells$band == band & cells$x >= start & cells$x <= end
    ))
  })
  expect_setequal(unlist(inside), seq_len(nrow(cells)))
  expect_equal(lengths(inside), round((found$end - found$start) * 100) + 1)
  df <- band_spans(result$fit$order, 100)[as.character(found$band), "size"]
  excess <- Map(function(i, df) sum(cells$statistic[i] - qchisq(0.8, df)), inside, df)
  expect_equal(unlist(excess), found$mass)
  expect_equal(layers_of(plot(clusters, type = "grid"), "GeomTile")[[2]]$x, cells$x)
})

test_that("every link and band has its place, and a band of order zero is marked", {
  text <- drawn_text(plot(clusters))
  expect_true(all(c("overall", "25-50 Hz", "12.5-25 Hz", "0-12.5 Hz", "Time (s)") %in% text))
  notes <- layers_of(plot(clusters), "GeomText")[[1]]
  expect_equal(notes$label, rep("not in the model", 2))
  expect_equal(rev(clusters$all_bands)[notes$y], rep("12.5-25 Hz", 2))
})

test_that("a result with nothing significant says so", {
  none <- clusters
  none$level <- 1e-6
  expect_equal(sum(drawn_text(plot(none)) == "no significant cluster"), 2)
  none$table <- none$table[0, ]
  expect_match(drawn_text(plot(none, type = "grid")), "No cluster", all = FALSE)
  expect_match(drawn_text(plot(none, type = "network")), "No link", all = FALSE)
})

test_that("the default type suits the number of links", {
  noise <- function(d) {
    x <- as_epochs(array(rnorm(20 * d * 12), c(20, d, 12)), sampling_rate = 100)
    cluster_test(fit_msbss(x, c(1, 1), mode = "equation"), n_permutations = 50)
  }
  expect_match(drawn_text(plot(noise(4))), "Rows, from the top: overall", all = FALSE)
  expect_equal(nrow(layers_of(plot(noise(9)), "GeomPoint")[[1]]), 9)
})

test_that("bad choices are refused", {
  refused <- function(name, ...) {
    expect_error(plot(clusters, ...), name, class = "msgranger_error_argument")
  }
  refused("`type`", type = "map")
  refused("`band`.*25-50 Hz", band = "12.5-25 Hz")
  refused("`window`.*seconds", window = c(500, 1000))
  refused("`window`", window = c(1, 0.5))
  refused("`events`", type = "network", events = 0)
  refused("colour", colour = "red")
})

test_that("the caption counts the clusters that the reversal control marks", {
  caption <- function(marked) {
    clusters$table$fails_reversal <- marked
    gsub("\n", " ", plot(clusters)$labels$caption)
  }
  expect_match(caption(TRUE), paste("marks", nrow(found), "of", nrow(found)))
  expect_false(grepl("marks", caption(FALSE)))
})

test_that("the caption names the checks with a serious finding", {
  caption <- function(...) gsub("\n", " ", plot(...)$labels$caption)
  expect_equal(caption(result, type = "bands"), caption(clusters))
  set.seed(3)
  values <- as.array(burst(10))
  values[, 2, ] <- values[, 2, ] + values[, 1, ]
  mixed <- msgranger(as_epochs(values, 100), order = 2, n_permutations = 100, lead = FALSE)
  for (type in c("bands", "network")) {
    expect_equal(
      sub("a finding", "a cluster", caption(mixed, type)),
      paste(caption(mixed$clusters, type), "Checks that failed: zero-lag correlation.")
    )
  }
})

test_that("a contrast's figure says what was tested, its effects' signs and its baseline", {
  set.seed(2)
  coupling <- function(u) 0.4 + 0.4 * (u > 0.3) - 0.8 * (u > 0.65)
  change <- baseline_test(fit_bss(driven_pair(20, coupling), 2), c(0, 0.4), "x")
  figure <- plot(change, "bands")
  cells <- layers_of(figure, "GeomTile")[[2]]
  redness <- function(time) {
    rgb <- grDevices::col2rgb(cells$fill[which.min(abs(cells$x - time))])
    rgb[1] - rgb[3]
  }
  expect_true(redness(0.95) > 0 && redness(1.7) < 0)
  gap <- layers_of(figure, "GeomRect")[[1]]
  expect_equal(c(gap$xmin, gap$xmax), c(0.015, 0.405))
  expect_length(layers_of(plot(change, "bands", window = c(1, 2)), "GeomRect"), 0)
  none <- replace_fields(change, level = 1e-6)
  for (figure in list(figure, plot(change, "network"), plot(none))) {
    expect_match(drawn_text(figure), "Tested: change from the baseline of 0.02 to", all = FALSE)
  }
})
