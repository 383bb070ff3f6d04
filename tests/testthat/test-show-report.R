test_that("a report has every part, needs no other file, and keeps names as text", {
  path <- withr::local_tempfile(fileext = ".html")
  write_report(paper_case("conditions"), path, robustness = TRUE)
  html <- paste(readLines(path, encoding = "UTF-8"), collapse = "\n")
  matches <- function(pattern) regmatches(html, gregexpr(pattern, html, perl = TRUE))[[1L]]
  parts <- c("Findings", "Repairs", "Checks", "Robustness", "Methods", "Call")
  expect_identical(matches("[A-Za-z]+(?=</h2>)"), parts)
  expect_setequal(matches("(src|href)=\"(#|data:)?"), c("href=\"#", "src=\"data:"))
  expect_match(html, "&lt;b&gt;&amp;", fixed = TRUE)
  expect_length(matches("<b>"), 0L)
})

test_that("a group's checks are counted over its recordings", {
  html <- report_checks(analysis_of(paper_case("group")))
  expect_match(html, "<td>convergence</td>(<td>0</td>)?<td>7</td>", all = FALSE)
})

test_that("a wrong path or another result's robustness leaves the files alone", {
  result <- paper_case("recording")
  path <- withr::local_tempfile(fileext = ".html", lines = "earlier")
  expect_error(write_report(result, "recording.edf"), class = "msgranger_error_argument")
  expect_error(write_report(result, file.path(path, "a.html")), class = "msgranger_error_output")
  other <- new_object(list(findings = findings_table()), "robustness")
  expect_error(write_report(result, path, other), "another result")
  expect_identical(readLines(path), "earlier")
})
