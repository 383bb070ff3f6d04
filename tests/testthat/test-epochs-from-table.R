table_epochs <- as_epochs(sample_values(20L, 11L), 250, -0.02, condition = rep_len(1:2, 11L))

test_that("the order of the rows does not matter", {
  withr::local_seed(1)
  for (form in c("long", "wide")) {
    table <- as.data.frame(table_epochs, form = form)
    table$trial <- paste0("trial", table$trial)
    expect_equal(as_epochs(table[sample(nrow(table)), ])[, c("Fz", "Cz", "Pz"), ], table_epochs)
  }
})

test_that("missing rows become gaps", {
  table <- as.data.frame(table_epochs, form = "wide")[-c(1:2, 30:32, 220L), ]
  expect_message(x <- as_epochs(table), class = "msgranger_message_gap")
  expect_identical(which(is.na(as.array(x)[, 1L, ])), c(1:2, 30:32, 220L))
  expect_equal(time(x), time(table_epochs))
})

test_that("trials that are counted afresh in each condition stay apart", {
  table <- as.data.frame(table_epochs[, , 1:4])
  table$trial <- (table$trial + 1L) %/% 2L
  expect_equal(as_epochs(table), table_epochs[, , c(1, 3, 2, 4)])
})

test_that("without a time column the rows are the samples", {
  table <- as.data.frame(table_epochs)[-2L]
  expect_refusal(as_epochs(table), "sampling_rate")
  expect_equal(as_epochs(table, 250, -0.02), table_epochs)
  expect_refusal(as_epochs(as.data.frame(matrix(1:40, 2L)), 250), "dims", "Transpose")
})

test_that("without a time column, trials that share a label are not joined silently", {
  table <- data.frame(block = rep(1:2, each = 30L), trial = rep(1:3, each = 10L), Fz = 1:60)
  expect_warning(as_epochs(table, 250), class = "msgranger_warning_joined_trial")
  expect_silent(as_epochs(replace(table, "trial", 1:3), 250))
})

test_that("rows that cannot be placed are reported", {
  table <- as.data.frame(table_epochs)
  expect_refusal(as_epochs(table[-c(1L, 3L)]), "time", "columns = c(trial")
  expect_refusal(as_epochs(replace(table, "trial", NA)), "columns", "row 1")
  table$channel[5L] <- "FZ"
  expect_warning(as_epochs(table), "FZ", class = "msgranger_warning_stray_label")
})

test_that("a marker column gives an event where it turns to a new value", {
  table <- data.frame(time = 0:7 / 100, Fz = 1:8, Marker = c(3, 0, 1, 1, 2, 0, NA, 1))
  x <- as_epochs(table)
  expect_equal(x$events$time, c(0, 0.02, 0.04, 0.07))
  expect_identical(x$events$label, c("3", "1", "2", "1"))
  expect_identical(x$triggers, "Marker")
  table$Marker <- c("", "", "face", "", "", "", "", "")
  expect_identical(as_epochs(table)$events$label, "face")
})

test_that("several subjects are not pooled in silence", {
  table <- data.frame(subj = rep(1:2, each = 10), trial = rep(1:4, each = 5), Fz = sin(1:20))
  path <- put_file(utils::capture.output(utils::write.csv(table)), "a.csv")
  expect_warning(as_epochs(table, 100), "2 subjects", class = "msgranger_warning_subjects")
  expect_warning(read_epochs(path, sampling_rate = 100), class = "msgranger_warning_subjects")
  expect_identical(channel_names(expect_silent(as_epochs(table[1:10, ], 100))), "Fz")
  expect_silent(as_epochs(table[-2L], 100, columns = c(trial = "subj")))
})

test_that("a factor of times is refused, with the safe conversion", {
  table <- data.frame(time = factor(0:3 / 100), Fz = 1:4)
  expect_refusal(as_epochs(table), "columns", "as.numeric(as.character(")
})
