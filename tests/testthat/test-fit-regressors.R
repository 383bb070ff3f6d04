orders <- list(1L, 4L, c(1L, 1L), c(3L, 2L, 1L, 2L), c(0L, 2L, 0L, 1L), c(2L, 1L, 0L))

test_that("each term reaches the lags that the core's filter weights", {
  for (order in orders) {
    terms <- term_table(order)
    filters <- core_filters(order)
    reached <- apply(filters != 0, 1L, function(used) range(which(used)))
    expect_equal(rbind(terms$first_lag, terms$last_lag), reached)
    expect_equal(order_reach(order), ncol(filters))
    expect_identical(anyDuplicated(terms$term), 0L)
  }
})

test_that("a band's span holds its terms and no others", {
  spans <- band_spans(c(2L, 0L, 3L, 1L), 128)
  expect_identical(rownames(spans), c("overall", "32-64 Hz", "8-16 Hz", "0-8 Hz"))
  expect_equal(unname(spans), cbind(c(1, 1, 3, 6), c(6, 2, 3, 1)))
  expect_identical(rownames(band_spans(4L, 128)), "overall")
})

test_that("a link's rows are where the core puts a planted coefficient, in every mode", {
  coefficients <- array(0, c(3, 3, 2))
  coefficients[1, 3, 2] <- 0.8 # the third channel drives the first, at lag 2
  x <- withr::with_seed(1, simulate_tvvar(coefficients, 60, 20))
  for (mode in c("joint", "equation", "pairwise")) {
    parts <- fit_bss(x, 2, mode = mode)$parts
    part <- Find(function(part) 1 %in% part$targets && 3 %in% part$sources, parts)
    table <- regressor_table(part)
    rows <- link_regressors(table, from = 3, to = 1)
    expect_identical(table$term[rows], c("lag1", "lag2"))
    expect_identical(which(abs(rowMeans(part$mean)) > 0.3), rows[2])
  }
})
