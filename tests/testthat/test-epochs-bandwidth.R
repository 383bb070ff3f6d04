test_that("a low-pass filter is found near its cut-off, and natural spectra show none", {
  withr::local_seed(1)
  for (hz in c(20, 40, 80)) {
    edges <- 500 * band_edges(band_passed(hz = c(hz, hz)))
    expect_true(all(edges > hz & edges < 1.6 * hz))
  }
  steep <- from_series(x = ar_noise(250, 20, 0.99), y = ar_noise(250, 20, c(1.9, -0.95)))
  expect_identical(band_edges(steep), c(x = 0.5, y = 0.5))
})

test_that("channels that were filtered differently are named, and get one rate", {
  x <- withr::with_seed(1, band_passed(hz = c(NA, 40)))
  expect_match(prepare_epochs(x)$repairs, "filtered differently: \"y\" holds little", all = FALSE)
  expect_lte(frequency(prepare_epochs(x)), 125)
})

test_that("the advice on a filter works", {
  x <- withr::with_seed(1, band_passed())
  check <- assess_filters(x)
  expect_identical(check$severity, "serious")
  advised <- eval(str2lang(sub(".*`(downsample.*)`.*", "\\1", check$remedy)))
  expect_identical(assess_filters(advised)$severity, "ok")
  expect_lte(direction_p(quick_analysis(advised, prepare = FALSE))[["x"]], 0.05)
})
