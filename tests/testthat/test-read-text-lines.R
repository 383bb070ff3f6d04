lines_of <- function(bytes, ...) unlist(map_lines(put_file(bytes, "x.txt"), identity, ...))
encoded <- function(text, encoding) iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]]

test_that("encodings and line ends do not change the lines", {
  lines <- c("time,\u00e9", "1,2", "", "3,\u20ac")
  for (end in c("\n", "\r\n", "\r")) {
    text <- paste(lines, collapse = end)
    for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
      expect_identical(lines_of(encoded(text, encoding)), lines)
      expect_identical(lines_of(encoded(paste0("\ufeff", text), encoding)), lines)
    }
    expect_warning(legacy <- lines_of(encoded(text, "CP1252")), "`encoding`")
    expect_identical(legacy, lines)
  }
  expect_identical(lines_of(encoded("\u0416", "CP1251"), encoding = "CP1251"), "\u0416")
  expect_refusal(lines_of(as.raw(65L), encoding = "no such"), "argument", "`encoding`")
})

test_that("lines that straddle chunks stay whole", {
  lines <- paste0(strrep("\u00e9", 500L), 1:2500)
  for (encoding in c("UTF-8", "UTF-16LE")) {
    bytes <- encoded(paste0("\ufeff", paste(lines, collapse = "\r\n")), encoding)
    expect_gt(length(bytes), chunk_bytes / 2)
    expect_identical(lines_of(bytes), lines)
  }
})
