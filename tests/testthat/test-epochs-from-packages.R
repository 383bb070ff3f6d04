test_that("an eegUtils object equals the same recording saved as an array", {
  x <- read_epochs(real_file("formats", "eegUtils", "demo_spatial.rda"))
  plain <- readRDS(real_file("recordings", "eeg_spatial_cueing.rds"))
  expect_equal(as.array(x), plain$x)
  expect_equal(time(x), plain$time)
  expect_identical(x$condition, plain$condition)
  expect_false(anyNA(x$events$label))
})

test_that("continuous eegUtils data keep their events", {
  x <- as_epochs(structure(class = "eeg_data", list(
    signals = data.frame(Fz = 1:8, Cz = 8:1), srate = 100, timings = data.frame(time = 0:7 / 100),
    events = data.frame(event_time = 0.03, event_type = 12)
  )))
  expect_identical(x$events, data.frame(trial = 1L, time = 0.03, label = "12"))
  expect_equal(as.array(x)[, "Cz", 1L], 8:1)
})

test_that("an eeguana object has sample 1 at time 0", {
  samples <- function(x) structure(x, class = "sample_int", sampling_rate = 250)
  channel <- function(x) structure(x, class = c("channel_dbl", "numeric"))
  x <- as_epochs(structure(class = "eeg_lst", list(
    .signal = list(.id = rep(c(2, 5), each = 4), .sample = samples(0:7 %% 4), Fz = channel(1:8)),
    .events = list(.id = 5L, .type = "Stimulus", .description = "", .initial = samples(2L)),
    .segments = list(.id = c(5L, 2L), condition = c("b", "a"))
  )))
  expect_equal(time(x), (-1:2) / 250)
  expect_equal(as.array(x)[, "Fz", ], matrix(1:8, 4L))
  expect_identical(x$condition, c("a", "b"))
  expect_identical(x$events, data.frame(trial = 2L, time = 0.004, label = "Stimulus"))
  expect_refusal(as_epochs(structure(list(), class = "eeg_lst")), "argument")
})

test_that("eeguana's marks and its table of segments are kept", {
  samples <- function(x) structure(x, class = "sample_int", sampling_rate = 250)
  object <- structure(class = "eeg_lst", list(
    .signal = list(
      .id = rep(1:3, each = 4), .sample = samples(rep(1:4, 3)),
      Fz = structure(1:12, class = c("channel_dbl", "numeric"))
    ),
    .events = list(
      .id = 2:3, .type = c("artifact", "Bad Interval"), .description = c("minmax", "Userdefined"),
      .initial = samples(2:3), .final = samples(3:4), .channel = c("Fz", "Cz")
    ),
    .segments = list(.id = 1:3, rt = c(0.3, 0.4, 0.5))
  ))
  expect_identical(suppressMessages(as_epochs(object))$metadata, data.frame(rt = c(0.3, 0.5)))
  expect_identical(dim(as_epochs(object, keep_bad = TRUE))[3L], 3L)
})
