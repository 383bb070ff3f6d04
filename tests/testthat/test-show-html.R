test_that("base64 gives the test vectors of RFC 4648", {
  coded <- vapply(c("f", "fo", "foo", "foobar"), function(text) base64(charToRaw(text)), "")
  expect_identical(unname(coded), c("Zg==", "Zm8=", "Zm9v", "Zm9vYmFy"))
  expect_identical(base64(as.raw(c(255, 255, 254))), "///+")
})

test_that("text stays text in every piece", {
  odd <- "<i a=\"&\">"
  table <- stats::setNames(data.frame(odd), odd)
  html <- c(html_facts(stats::setNames(odd, odd)), html_table(table), html_details(odd, ""))
  expect_false(any(grepl("<i", html_page(odd, stats::setNames(list(html), odd)), fixed = TRUE)))
  expect_identical(html_text(odd), "&lt;i a=&quot;&amp;&quot;&gt;")
})

test_that("a figure that was cut short is an error", {
  path <- withr::local_tempfile()
  writeBin(as.raw(1:100), path)
  expect_error(whole_png(path), class = "msgranger_error_output")
})
