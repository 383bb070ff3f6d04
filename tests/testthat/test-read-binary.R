test_that("integers decode at the ends of their ranges", {
  expect_identical(decode_numbers(as.raw(c(0, 0, 128, 255, 255, 127)), "i3"), c(-2^23, 2^23 - 1))
  expect_identical(decode_numbers(as.raw(c(128, 0, 0, 0)), "i4", "big"), -2^31)
  expect_identical(decode_numbers(as.raw(rep(255, 4L)), "u4"), 2^32 - 1)
  expect_identical(decode_numbers(as.raw(c(254, rep(255, 7L))), "i8"), -2)
})

test_that("any part of a stored array equals that part of the array", {
  withr::local_seed(1)
  # The larger arrays need several chunks, and records that are wider than a chunk.
  for (size in list(c(4, 5, 6), c(5, 120000, 1), c(120000, 5, 1))) {
    values <- array(runif(prod(size)), size)
    file <- open_binary(put_file(c(raw(3L), float_bytes(values, 8L)), "x.bin"))
    stored <- stored_array(file, 3, size, "f8")
    expect_identical(stored$read(1L, c(4, 2)), values[c(4, 2), , , drop = FALSE])
    expect_identical(stored$read(2L, c(5, 1)), values[, c(5, 1), , drop = FALSE])
    expect_refusal(stored_array(file, 4, size, "f8"), "truncated")
  }
})
