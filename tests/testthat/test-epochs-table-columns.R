test_that("a time column's name gives its unit", {
  unit <- function(name) table_layout(c(name, "Fz"), c(FALSE, FALSE))$time_unit
  for (name in c("time_ms", "Time (ms)", "timeMs", "t [msec]", "Timestamp_ms", "time in ms")) {
    expect_identical(unit(name), "ms")
  }
  for (name in c("TIME.S", "time [sec]", "seconds")) expect_identical(unit(name), "s")
  for (name in c("time", "times", "timestamps", "t")) expect_null(unit(name))
  expect_identical(unit("Time (\u00b5s)"), "us")
  expect_identical(unit("Sample"), "samples")
})

test_that("bookkeeping columns are not channels, and channels are not keys", {
  names <- c("", "Subject", "sample", "Time", "Epoch", "TMS", "T7", "T", "value", "note")
  expect_message(layout <- table_layout(names, names == "note"), "note")
  expect_identical(names[layout$signals], c("TMS", "T7", "T", "value"))
  expect_identical(layout$keys, c(time = 4L, trial = 5L))
})

test_that("a unit in a channel's name is applied", {
  x <- as_epochs(list2DF(list(time = 0:3 / 100, "Fz (mV)" = 1:4, "Cz (left)" = 1:4)))
  expect_equal(as.array(x)[2L, , 1L], c(Fz = 2000, "Cz (left)" = 2))
  expect_identical(x$units, c(Fz = "uV"))
})

test_that("`columns` names what has no usual name", {
  table <- data.frame(Zeit = 0:3 / 100, site = "Fz", y = 1:4, z = 5:8)
  columns <- c(time = "zeit", channel = "site")
  expect_refusal(as_epochs(table, columns = columns), "columns", "c(value =")
  expect_equal(as.vector(as.array(as_epochs(table, columns = c(columns, value = "z")))), 5:8)
  expect_refusal(as_epochs(table, columns = c(time = "when")), "columns", "\"when\"")
  expect_refusal(as_epochs(table, columns = "Zeit"), "argument")
})

test_that("saved row numbers are no channel, but a signal called X is", {
  withr::local_seed(1)
  table <- data.frame(trial = rep(1:4, each = 20), time = 0:19 / 100, Fz = sample(80))
  saved <- function(table) put_file(utils::capture.output(utils::write.csv(table)), "a.csv")
  back <- utils::read.csv(saved(table))
  counted <- list(
    back, back[back$trial != 2L, ], back[sample(80), ], utils::read.csv(saved(back)),
    transform(back, X = rep(1:40, 2)), cbind("...1" = 1:80, table)
  )
  for (rows in counted) {
    expect_message(x <- as_epochs(rows), "row numbers")
    expect_identical(channel_names(x), "Fz")
  }
  expect_message(x <- read_epochs(saved(back)), "row numbers in \"X\"")
  expect_identical(channel_names(x), "Fz")
  for (signal in list(stats::rnorm(80), stats::rpois(80, 20), sample(1e4, 80))) {
    expect_identical(channel_names(as_epochs(cbind(X = signal, table))), c("X", "Fz"))
  }
})

test_that("a table with a column for each sample is told to be reshaped", {
  table <- data.frame(channel = c("Fz", "Pz"), matrix(0, 2, 9))
  expect_refusal(as_epochs(table, 100), "columns", "reshape")
})

test_that("complex columns are refused in place of signals, and left out beside them", {
  wide <- data.frame(time = 1:20 / 100, Fz = 1:20 * 1i, Cz = 20:1 * 1i)
  expect_refusal(as_epochs(wide), "complex", "\"Fz\"")
  long <- data.frame(time = wide$time, channel = "Fz", value = wide$Fz, age = 30)
  expect_refusal(as_epochs(long), "complex", "\"value\"")
  wide$Pz <- sin(1:20)
  expect_message(x <- as_epochs(wide), "complex numbers: \"Fz\"")
  expect_identical(channel_names(x), "Pz")
})
