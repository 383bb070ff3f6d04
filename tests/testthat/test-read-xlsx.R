skip_if_not_installed("readxl")

test_that("a sheet that pandas wrote is read as a table is", {
  x <- read_epochs(python_files("book.xlsx"))
  expect_equal(as.array(x), replace(sample_values() / 7, 27L, NA), tolerance = 1e-14)
  expect_equal(time(x), 0:23 / 250)
})

test_that("one of several sheets is chosen by name", {
  table <- data.frame(time_ms = 1:24, sample_values()[, , 1L])
  path <- write_xlsx(first = table, second = transform(table, Fz = -Fz))
  expect_refusal(read_epochs(path), "variable", "sheets (\"first\", \"second\")")
  expect_equal(as.vector(as.array(read_epochs(path, "Fz", variable = "second"))), -table$Fz)
})

test_that("a sheet over the limit is refused before it is loaded", {
  table <- data.frame(time_ms = 1:24, Fz = 24:1)
  far <- "<row r=\"1000000\"><c r=\"XFD1000000\"><v>1</v></c></row>"
  expect_refusal(read_epochs(write_xlsx(a = table, extra = far)), "limit", "16,384 columns")
  withr::local_options(msgranger.max_values = 20)
  expect_refusal(read_epochs(write_xlsx(a = table)), "limit", "25 rows")
  expect_refusal(read_epochs(put_file("a,b", "x.xlsx")), "corrupt", "no zip archive")
})

test_that("times that are shown as a clock are read in seconds", {
  skip_if_not_installed("readxl")
  expect_identical(frequency(read_epochs(shared_case("clock-time.xlsx"))), 250)
})
