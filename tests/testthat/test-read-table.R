clean <- as_epochs(
  sample_values(12L, 3L, c("Fz", "C\u00e9 {1} 5%", "=A1")) / 8, 250, -0.008,
  condition = c("a", "b", "a")
)
read_lines <- function(lines, ...) read_epochs(put_file(lines, "x.csv"), ...)

test_that("tables as people save them give the clean result", {
  for (form in c("wide", "long")) {
    table <- as.data.frame(clean, form = form)
    lines <- table_lines(table)
    commas <- strrep(",", ncol(table) - 1L)
    quoted <- function(lines) paste0("\"", gsub(",", "\",\"", lines), "\"")
    variants <- list(
      plain = lines, tabs = table_lines(table, "\t"), spaced = table_lines(table, " , "),
      decimal_commas = chartr(".", ",", table_lines(table, ";")),
      quoted = quoted(lines), quoted_commas = chartr(".", ",", quoted(lines)),
      titled = c("Session 3, rat 12", "", "Rate,250", lines),
      padded_title = c(paste0("Time", commas), commas, lines, commas),
      blank_rows = append(lines, c("", "  "), 5L), trailing = paste0(lines, ","),
      capitals = c(sub("trial,time", "TRIAL,Time", lines[1L]), lines[-1L]),
      row_names = c(lines[1L], paste0(seq_len(nrow(table)), ",", lines[-1L])),
      minus = gsub("-", "\u2212", lines), excel = c("sep=,", lines),
      note = paste0(lines, c(",note", sprintf(",\"two,\nlines %d\"", seq_len(nrow(table)))))
    )
    table$time <- table$time * 1000
    variants$units_row <- append(table_lines(table), paste0(",ms", substring(commas, 2L)), 1L)
    variants$milliseconds <- sub("time", "time (ms)", table_lines(table))
    for (name in names(variants)) {
      expect_equal(suppressMessages(read_lines(variants[[name]])), clean, label = paste(form, name))
    }
    expect_equal(read_lines(lines, channels = c("=A1", "Fz")), clean[, c(3, 1), ])
    expect_equal(read_lines(lines, channels = 3:2), clean[, 3:2, ])
    expect_refusal(read_lines(lines, channels = "Oz"), "channel", "\"=A1\"")
  }
})

test_that("what cannot be read is refused with its line", {
  lines <- c("time,Fz,Cz", paste0(0:9 / 100, ",1.5,2.5"))
  expect_refusal(read_lines(replace(lines, 5L, "0.03,1.5,#DIV/0!")), "table", "Line 5 has \"#DIV")
  expect_refusal(read_lines(replace(lines, 2L, "0,about 1,2")), "table", "Line 2")
  expect_refusal(read_lines(replace(lines, 11L, "0.09,1")), "table", "Line 11 has 2 cells")
  expect_refusal(read_lines(replace(lines, 9L, "0.07,\"1,2")), "table", "line 9")
  expect_refusal(read_lines(chartr(".", ",", lines)), "table")
  expect_refusal(read_lines(lines[1L]), "empty")
  expect_true(is.na(as.array(read_lines(replace(lines, 5L, "0.03,,n/a")))[4L, "Cz", 1L]))
})

test_that("a comma that may mark thousands needs `decimal`", {
  lines <- c("Fz;Cz", rep("1,234;987", 5L))
  expect_refusal(read_lines(lines, sampling_rate = 10), "table", "decimal = \",\"")
  expect_equal(as.array(read_lines(lines, sampling_rate = 10, decimal = ","))[[1L]], 1.234)
})

test_that("a table without a header or a time column says what it assumes", {
  lines <- paste(1:5, 6:10)
  expect_message(x <- read_lines(lines, sampling_rate = 10), "no header")
  expect_equal(as.vector(as.array(x)), 1:10)
  expect_equal(as.vector(as.array(read_lines(c("0 1", lines), sampling_rate = 10))), 1:10)
  expect_warning(read_lines(c("a,b", "1,2", ",", "3,4", "5,6"), sampling_rate = 10), "line 3")
})

test_that("a marker column may be empty for a long time", {
  x <- read_lines(c("time,Fz,Marker", paste0(0:999 / 100, ",1,", ifelse(0:999 == 800, "go", ""))))
  expect_identical(x$events, data.frame(trial = 1L, time = 8, label = "go"))
})

test_that("dates serve as time stamps", {
  x <- read_lines(c("TimeStamp,Fz", sprintf("2020-02-29 10:00:%06.3f,%d", 1 + 0:199 / 100, 1:200)))
  expect_equal(time(x), 0:199 / 100)
})

test_that("the Muse recording keeps its rows' order, and its markers are events", {
  path <- real_file("formats", "muse", "n170_first_30s.csv")
  table <- utils::read.csv(path)
  x <- suppressMessages(read_epochs(path, c("TP9", "AF7")))
  expect_identical(frequency(x), 256)
  expect_identical(as.array(x)[, "AF7", 1L], table$AF7)
  expect_equal(x$events$time, (which(table$Marker0 > 0) - 1) / 256)
})

test_that("complex values are named as such, as R and NumPy write them", {
  from_r <- table_lines(data.frame(time = 1:20 / 100, Fz = 1:20 - 0.5i, Cz = 2 + 1:20 * 1i))
  expect_refusal(read_epochs(put_file(from_r, "x.csv")), "complex", "\"Fz\"")
  from_numpy <- rep(" (1.5e+00+2.0e-01j), (-1.0e+00-3.0e+00j)", 20L)
  expect_refusal(read_epochs(put_file(from_numpy, "x.csv"), sampling_rate = 100), "complex")
})

test_that("the whole rows of a table that is cut short can be read", {
  table <- data.frame(time = 0:23 / 250, sample_values()[, , 1L])
  x <- read_incomplete(shorten(put_file(table_lines(table), "x.csv"), 8L))
  expect_identical(as.array(x), sample_values()[1:23, , , drop = FALSE])
})

test_that("comments after a percent sign are skipped, and clock times are seconds", {
  values <- sample_values(200L)
  rows <- apply(values[, , 1L], 1L, paste, collapse = " ")
  comments <- c("% three signals, sampled at 2 Hz", "%", "%one column for each of them")
  x <- read_quietly(put_file(c(comments, rows), "x.txt"), sampling_rate = 2)
  expect_equal(as.array(x), values, ignore_attr = TRUE)
  time <- sprintf("00:%02d:%06.3f", (0:199 * 4 + 59600) %/% 6e4, (0:199 * 4 + 59600) %% 6e4 / 1000)
  x <- read_epochs(put_file(table_lines(data.frame(time, values[, , 1L])), "x.csv"))
  expect_equal(c(frequency(x), x$start), c(250, 59.6))
})
