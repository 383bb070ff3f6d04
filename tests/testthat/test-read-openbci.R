test_that("a real file of version 4 gives its eight channels", {
  path <- real_file("formats", "openbci", "v4_first_4s.txt")
  x <- expect_silent(read_epochs(path))
  expected <- as.matrix(utils::read.csv(path, FALSE, comment.char = "%")[2:9])
  expect_equal(unname(as.array(x)[, , 1L]), unname(expected))
  expect_identical(frequency(x), 250)
  uncounted <- put_file(readLines(path)[-2L], "x.txt")
  expect_identical(read_epochs(uncounted), x)
})

test_that("version 5 gives names and markers, however it was saved", {
  values <- sample_values(300L)
  lines <- openbci_lines(values, marker = replace(numeric(300L), c(11L, 281L), c(2, 7)))
  x <- read_epochs(put_file(lines, "x.txt"))
  expect_equal(unname(as.array(x)), unname(values) / 4)
  expect_identical(channel_names(x), paste("EXG Channel", 0:2))
  expect_equal(x$events, data.frame(trial = 1L, time = c(10, 280) / 250, label = c("2", "7")))
  padded <- function(mark) paste0(gsub(", ", mark, lines), strrep(mark, 6L * grepl("%", lines)))
  variants <- list(
    c(paste0("\ufeff", lines[1L]), lines[-1L]), paste0(lines, "\r"), c(rbind(lines, "")),
    chartr(".", ",", lines), c(padded(","), ",,,,,,"), chartr(".", ",", padded(";")),
    paste0("\"", gsub(", ", "\"\t\"", lines), "\"")
  )
  for (variant in variants) expect_identical(read_epochs(put_file(variant, "x.csv")), x)
  expect_identical(nrow(read_incomplete(shorten(put_file(lines, "x.txt"), 36L))), 299L)
  expect_refusal(read_epochs(put_file(lines[-3L], "x.txt")), "corrupt", "sampling rate")
})

test_that("lost packets are gaps, in each board's way of counting", {
  counters <- list(0:599 %% 256L, (0:599 * 2L) %% 256L, 0:599 %% 201L, 0:599 %/% 2L %% 100L)
  for (counter in counters) {
    lines <- openbci_lines(sample_values(600L), counter)
    expect_length(gaps_in(expect_silent(read_epochs(put_file(lines, "x.txt")))), 0L)
    expect_message(x <- read_epochs(put_file(lines[-(4L + 255:258)], "x.txt")), "4 lost samples")
    expect_identical(gaps_in(x), 255:258)
  }
})
