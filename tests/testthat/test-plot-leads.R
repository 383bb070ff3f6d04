leads <- withr::with_seed(1, quick_leads(leaky_pair(0.8 * (1:100 > 50))))

test_that("each lead is a box in the panel of its direction", {
  figure <- plot(leads)
  boxes <- layers_of(figure, "GeomRect")[[1L]]
  found <- significant(leads)
  expect_equal(
    list(as.character(boxes$from), boxes$xmin, boxes$xmax), list(found$from, found$start, found$end)
  )
  expect_true("nothing significant" %in% drawn_text(figure))
})

test_that("a figure without a lead says so", {
  expect_match(drawn_text(plot(leads, from = "y")), "^Nothing here is", all = FALSE)
})

test_that("of many directions, those with leads are drawn", {
  many <- withr::with_seed(1, quick_leads(noise_epochs(60L, 5L, 10L)))
  many$table <- transform(significant(leads)[1L, ], from = many$links$from[20L], start = 0.1)
  many$table$to <- many$links$to[20L]
  expect_identical(nrow(layers_of(plot(many), "GeomRect")[[1L]]), 1L)
  expect_match(drawn_text(plot(many)), "12 of 20 directions", all = FALSE)
})
