test_that("a packed field reads as it was, also after saving and after other changes", {
  values <- array(c(NA, NA, 2, 2, 2.5, NA, NA, 1), c(2, 2, 2), list(time = NULL, c("a", "b"), NULL))
  x <- with_packed(new_object(list(level = 0.05), "clusters"), "statistic", packed_runs(values))
  x$level <- 0.01
  x <- unserialize(serialize(replace_fields(x, family = "all"), NULL))
  expect_identical(x$statistic, values)
  expect_identical(x[["statistic"]], values)
  expect_identical(x$level, 0.01)
  expect_null(x[["other"]])
})

test_that("a sparse fit's pointwise table has every link, but keeps only those with a path", {
  network <- withr::with_seed(1, random_network(8, trials = 10, n = 60, size = 0.35))
  fit <- fit_bss(network$epochs, 2, mode = "sparse")
  pointwise <- granger(fit)
  table <- pointwise$table
  expect_identical(table$statistic, link_statistics(fit, fit_links(fit), band_spans(2L, 128)))
  expect_identical(table$p_value, pchisq(table$statistic, 2, lower.tail = FALSE))
  expect_identical(nrow(unique(table[c("from", "to", "time")])), 56L * 58L)
  expect_lt(object.size(pointwise), object.size(table) / 4)
})
