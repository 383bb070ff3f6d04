skip_if_not_installed("xml2")

values <- sample_values(120L)
stream <- xdf_stream(1L, "amp", values[, , 1L], replace(1:120 / 100, -c(1L, 8L, 90L), NA), 100)

test_that("a sample without a stamp follows the one before it", {
  x <- expect_silent(read_epochs(write_xdf(stream, xdf_chunk(5L, raw(16L)))))
  expect_equal(unname(as.array(x)), unname(values))
})

test_that("a file that is cut short, damaged or too large is refused", {
  expect_warning(x <- read_incomplete(shorten(write_xdf(stream), 30L)), "not closed")
  expect_identical(nrow(x), 100L)
  claim <- xdf_chunk(3L, int_bytes(1L), as.raw(4L), int_bytes(2e9), raw(13L))
  expect_refusal(read_epochs(write_xdf(stream, claim)), "corrupt", "too short for its samples")
  expect_refusal(read_epochs(put_file("XDF", "x.xdf")), "corrupt", "does not start")
  expect_refusal(read_epochs(write_xdf(xdf_stream(1L, "a", "go", 1))), "empty", "no stream")
  withr::local_options(msgranger.max_values = 130)
  expect_refusal(read_epochs(write_xdf(stream)), "limit", "fewer `channels`")
  expect_identical(dim(read_epochs(write_xdf(stream), 2L)), c(120L, 1L, 1L))
})
