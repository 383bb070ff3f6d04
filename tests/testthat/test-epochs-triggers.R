codes <- replace(numeric(120L), c(11:13, 51:52, 91L), c(1, 1, 1, 20, 20, 1))

test_that("codes are recovered whatever their scale and resting level", {
  for (rest in c(0, 65280, -32768, 128)) expect_identical(trigger_codes(codes + rest), codes)
  expect_identical(trigger_codes(codes * 1e-6), codes)
  expect_identical(trigger_codes(codes * 0.0153 + 0.4, 0.0153), codes)
  expect_identical(trigger_codes(floor(codes / 0.0039) * 0.0039, 0.0039), codes)
  # Codes that replace the resting level, or that would take each other's names, stay as they are.
  expect_identical(trigger_codes(replace(codes, codes == 0, 255)), codes)
  expect_identical(unique(trigger_codes(codes + 19)), c(0, 20, 39))
})

test_that("a signal gives no events, and levels that are held all do", {
  withr::local_seed(1)
  expect_null(trigger_codes(stats::rnorm(500L)))
  expect_null(trigger_codes(c(numeric(900L), sin(1:100))))
  held <- rep(c(1, 2, 1, 2), each = 30L)
  expect_identical(trigger_codes(held), held)
})

test_that("every format with a trigger channel gives its events, even if it is not asked for", {
  for (stored in list(codes + 1024, codes / 1000)) {
    values <- array(c(sin(1:120), stored), c(120L, 2L, 1L), list(NULL, c("Fz", "Trigger"), NULL))
    table <- table_lines(data.frame(time = 0:119 / 250, values[, , 1L]))
    recordings <- list(
      read_epochs(write_brainvision(2 * values, format = "IEEE_FLOAT_32"), "Fz"),
      read_epochs(write_mat(eeglab_fields(values, list()), "x.set"), "Fz"),
      read_epochs(write_mat(list(data = fieldtrip_fields(values))), start = 0),
      read_epochs(write_npy(values), 1, 250, dims = array_dims, channel_names = colnames(values)),
      read_epochs(put_file(table, "x.csv"), "Fz")
    )
    expected <- data.frame(trial = 1L, time = c(10, 50, 90) / 250, label = c("1", "20", "1"))
    for (x in recordings) expect_equal(x$events, expected)
  }
})

test_that("a code that two channels share is two events", {
  x <- as_epochs(data.frame(Fz = sin(1:120), trig1 = codes, trig2 = rev(codes == 1) + 0), 250)
  expect_setequal(x$events$label, c("trig1/1", "trig2/1", "20"))
})

test_that("a column with each trial's code has no resting level", {
  table <- data.frame(trial = rep(1:5, each = 8L), Fz = sin(1:40), marker = rep(1:2, c(32L, 8L)))
  expect_identical(as_epochs(table, 250)$events$label, c("1", "1", "1", "1", "2"))
})

test_that("in every format, a button that is released during a stimulus does not repeat it", {
  x <- read_epochs(shared_case("button-during-stimulus.bdf"))
  expect_equal(x$events$time[x$events$label == "1"], c(1, 3))
  pressed <- rep(c(0, 1, 257, 1, 0, 1, 257, 256, 0, 0), each = 12L)
  values <- array(c(sin(1:120), pressed), c(120L, 2L, 1L), list(NULL, c("Fz", "Trigger"), NULL))
  recordings <- list(
    read_epochs(write_mat(eeglab_fields(values, list()), "x.set")),
    as_epochs(data.frame(values[, , 1L]), 250)
  )
  for (x in recordings) expect_identical(x$events$label, c("1", "257", "1", "257"))
})

test_that("a step down is an event where codes are held, or mark single samples", {
  expect_identical(code_onsets(rep(c(0, 3, 1, 2, 1, 3, 2, 0), each = 2L)), 1:6 * 2L + 1L)
  expect_identical(code_onsets(rep(c(0, 3, 1, 3, 1), each = 2L)), 1:4 * 2L + 1L)
  expect_identical(code_onsets(c(0, 2, 1, 0, 0, 2, 0)), c(2L, 3L, 6L))
  expect_identical(code_onsets(rep(c(0, 1, 3, 1, 3, 1, 3, 1, 0), each = 2L)), c(3L, 5L, 9L, 13L))
})
