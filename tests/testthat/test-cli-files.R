test_that("the table is UTF-8, and its text cannot run as a formula", {
  names <- c("=1+1", "+a", "-b", "@c", " =d", "\te", "50%", "caf\u00e9 {x} %s", "a,\"b\"\nc", "x-y")
  table <- data.frame(from = names, start = -1 / seq_along(names), n = seq_along(names))
  path <- withr::local_tempfile()
  withr::with_options(list(OutDec = ","), write_text_table(table, path))
  bytes <- readBin(path, "raw", 1e4)
  expect_identical(bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))

  text <- rawToChar(bytes[-(1:3)])
  Encoding(text) <- "UTF-8"
  back <- utils::read.csv(text = text, encoding = "UTF-8")
  expect_identical(back$from, c(paste0("'", names[1:7]), names[8:10]))
  expect_equal(back[-1L], table[-1L], tolerance = 1e-14)

  withr::with_locale(c(LC_CTYPE = "C"), write_text_table(table, path))
  expect_identical(readBin(path, "raw", 1e4), bytes)
})

test_that("a table without rows keeps its header", {
  path <- withr::local_tempfile()
  write_text_table(data.frame(from = character(), mass = numeric()), path)
  expect_identical(rawToChar(readBin(path, "raw", 100L)[-(1:3)]), "\"from\",\"mass\"\n")
})

test_that("files are replaced only when all are written", {
  folder <- withr::local_tempdir()
  files <- file.path(folder, c("a", "b"))
  says <- function(text) function(path) writeLines(text, path)
  replace_files(files, list(says("old a"), says("old b")))
  expect_error(replace_files(files, list(says("new a"), function(path) stop("no ink"))), "no ink")
  expect_identical(lapply(files, readLines), list("old a", "old b"))
  expect_identical(list.files(folder, all.files = TRUE, no.. = TRUE), c("a", "b"))
  replace_files(files, list(says("new a"), says("new b")))
  expect_identical(lapply(files, readLines), list("new a", "new b"))
})

test_that("the output takes the place of neither a folder nor the input", {
  folder <- withr::local_tempdir()
  input <- file.path(folder, "s01.csv")
  file.create(input)
  files <- job_files(folder, input)
  kinds <- c("clusters.csv", "clusters.png", "findings.csv", "findings.png", "report.html")
  expect_identical(basename(files), paste0("s01-", kinds))
  expect_error(job_files(input, input), "Cannot write", class = "msgranger_error_output")
  dir.create(file.path(folder, "example-clusters.png"))
  expect_error(job_files(folder, NULL), "example-clusters.png", class = "msgranger_error_output")

  skip_on_os("windows")
  file.rename(input, files[1L])
  file.symlink(files[1L], input)
  expect_error(job_files(folder, input), "is the input", class = "msgranger_error_output")
})
