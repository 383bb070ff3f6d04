read_lines_as_table <- function(lines) {
  structure(read_bids_table(put_file(lines, "events.tsv"), "onset"), lines = NULL)
}

test_that("a table is the same as people and spreadsheets save it", {
  lines <- c("onset\tname\trt", "0.5\tface, sad\tn/a", "1.25\t007\t0.75", "2\tn/a\t1")
  expected <- data.frame(
    onset = c(0.5, 1.25, 2), name = c("face, sad", "007", NA), rt = c(NA, 0.75, 1)
  )
  quoted <- function(mark) paste0("\"", gsub("\t", paste0("\"", mark, "\""), lines), "\"")
  text <- paste0(lines, "\r\n", collapse = "")
  variants <- list(
    lines, charToRaw(paste0("\ufeff", text)), charToRaw(paste(lines, collapse = "\r")),
    c(as.raw(c(255, 254)), iconv(text, "UTF-8", "UTF-16LE", toRaw = TRUE)[[1L]]),
    quoted("\t"), quoted(","), chartr("\t.", ";,", lines), chartr(".", ",", lines),
    c("", rbind(lines, "\t\t"), ""), paste0(lines, "\t\t"), gsub("\t", " \t ", lines),
    gsub("n/a", "", lines), gsub("n/a", "N/A", lines), sub("onset", "Onset", lines)
  )
  for (variant in variants) expect_identical(read_lines_as_table(variant), expected)
})

test_that("quotation marks protect a whole cell, and are otherwise text", {
  table <- read_lines_as_table(c("onset\tsize", "1\t5\"", "2\t7\"", "3\t\"a\tb\n\"\"c\"\"\""))
  expect_identical(table$size, c("5\"", "7\"", "a\tb\n\"c\""))
})

test_that("a faulty table names its fault", {
  expect_refusal(read_lines_as_table(c("1\t2", "3\t4")), "bids", "no column \"onset\"")
  expect_refusal(read_lines_as_table(c("onset\ta", "", "1\t2", "3")), "bids", "Line 4 of")
  expect_refusal(read_lines_as_table(c("onset\ta", "1\t2\t3")), "bids", "has 3 cells")
  expect_identical(nrow(read_lines_as_table(raw())), 0L)
  expect_identical(nrow(read_lines_as_table("onset\ta")), 0L)
})

test_that("quotation marks in a text of words do not join its rows", {
  x <- read_bids_case("bids-quoted-words")
  expect_identical(x$events$word, c("said", "\"Oh", "my", "dear,\"", "Alice"))
})

test_that("a column is a factor or text if its description says so", {
  lines <- c("id\tgroup\tage\tcode\tlist", "a\t2\t20\t10\t1,2", "b\t1.0\t89\t11\t3,4")
  about <- list(
    group = list(Levels = list(`3` = "c", `2` = "b", `1` = "a")), code = list(Format = "string"),
    age = list(Units = "years", Levels = list(`89` = "or more")), list = list(Delimiter = ",")
  )
  table <- read_bids_table(put_file(lines, "x.tsv"), "id", about = about)
  expect_identical(as.list(table[-1L]), list(
    group = factor(2:1, 2:1), age = c(20, 89), code = c("10", "11"), list = c("1,2", "3,4")
  ))
})
