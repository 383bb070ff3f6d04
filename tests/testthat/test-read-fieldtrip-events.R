# Three trials that held samples 101-124, 201-224 and 301-324 of a recording.
read_with <- function(cfg, sampleinfo = cbind(1:3 * 100 + 1, 1:3 * 100 + 24), ...) {
  fields <- c(fieldtrip_fields(sample_values(24L, 3L)), list(cfg = cfg, sampleinfo = sampleinfo))
  read_quietly(write_mat(list(data = Filter(Negate(is.null), fields))), ...)
}

event <- data.frame(type = c("Stimulus", "Response"), value = 1, sample = c(103, 213))
expected <- data.frame(trial = 1:2, time = c(0, 0.04), label = c("Stimulus/1", "Response/1"))

test_that("events are found in earlier steps", {
  expect_identical(read_epochs(case_file("ft_previous.mat"))$events$label, c("1", "2", "1", "2"))
  early <- list(previous = list(previous = list(event = event)))
  expect_equal(read_with(list(previous = list(early)))$events, expected)
  expect_equal(read_with(list(previous = list(early, early)))$events, expected)
  edited <- list(event = event[1L, ], previous = early)
  expect_identical(read_with(edited)$events$label, "1")
})

test_that("events from before resampling keep their times, or are left out", {
  first <- list(
    event = transform(event, sample = 2 * sample - 1), trl = outer(1:3 * 200, c(1, 48), "+")
  )
  cfg <- list(resamplefs = 250, origfs = 500, previous = first)
  expect_equal(read_with(cfg, NULL)$events, expected)
  cfg$previous$trl <- NULL
  expect_warning(x <- read_with(cfg), "resampled")
  expect_null(x$events)
})

test_that("the events of appended recordings are not mixed up", {
  cfg <- list(previous = list(list(event = event), list(event = event[2L, ])))
  expect_warning(x <- read_with(cfg), "appended")
  expect_null(x$events)
})

test_that("trials with an artefact, a bad interval or a join are left out", {
  kept <- function(cfg, ...) read_with(cfg, ...)$condition
  marked <- list(artfctdef = list(reject = "none", eog = list(artifact = rbind(c(125, 201), 1:2))))
  expect_identical(kept(list(previous = marked)), c("10", "30"))
  expect_identical(kept(marked, keep_bad = TRUE), c("10", "20", "30"))
  event <- data.frame(type = c("Bad Interval", "New Segment"), sample = c(90, 310), duration = 12)
  expect_identical(kept(list(event = event)), "20")
  expect_identical(read_with(list(badchannel = list("Cz")))$bad_channels, "Cz")
})

test_that("without trialinfo, the condition is the event that tells the trials apart", {
  raw <- fieldtrip_fields(sample_values(24L, 4L))
  raw$trialinfo <- NULL
  raw$sampleinfo <- outer(1:4 * 100, c(0, 23), "+")
  raw$cfg <- list(event = data.frame(
    type = "x", value = c(rbind("bgin", c("face", "house"))), sample = rep(1:4 * 100 + 2, each = 2L)
  ))
  expect_identical(read_epochs(write_mat(list(data = raw)))$condition, rep(c("face", "house"), 2L))
})

test_that("a trial that ft_rejectvisual() rejected does not take those that overlap it along", {
  expect_identical(dim(read_epochs(shared_case("fieldtrip-rejectvisual-overlap.mat")))[3L], 5L)
  listed <- list(artfctdef = list(summary = list(artifact = rbind(c(201, 224), c(290, 313)))))
  expect_identical(read_with(listed)$condition, c("10", "30"))
})
