values <- sample_values(24L, 2L)

test_that("FieldTrip trials are aligned by their own times", {
  fields <- fieldtrip_fields(values)
  fields$trial[[2L]] <- fields$trial[[2L]][, 3:20]
  fields$time[[2L]] <- fields$time[[2L]][3:20]
  fields$hdr <- list(label = list("Pz", "Cz", "Fz"), chanunit = list("uV", "unknown", "mV"))
  x <- read_epochs(write_mat(list(other = diag(3), data = fields)))
  values[c(1:2, 21:24), , 2L] <- NA
  expect_equal(as.array(x), values * rep(c(1000, 1, 1), each = 24L))
  expect_equal(x$start, -0.008)
  expect_identical(x$condition, c("10", "20"))
})

test_that("FieldTrip segments of one recording each start at 0, with their events", {
  fields <- fieldtrip_fields(values)
  fields$time <- list(0:23 / 250, 24:47 / 250)
  fields$sampleinfo <- rbind(c(1, 24), c(25, 48))
  fields$cfg <- list(event = data.frame(type = "key", sample = 30))
  expect_message(x <- read_epochs(write_mat(list(data = fields))), "no time in common")
  expect_identical(as.array(x), values)
  expect_equal(x$events, data.frame(trial = 2L, time = 0.02, label = "key"))
})

test_that("a timelock structure gives its trials", {
  x <- read_epochs(case_file("ft_timelock.mat"))
  expect_identical(c(dim(x), frequency(x)), c(100, 2, 4, 100))
  fields <- fieldtrip_fields(values)
  timelock <- replace(fields, c("trial", "time"), list(aperm(values), fields$time[[1L]]))
  read <- function(data) read_epochs(write_mat(list(data = data)), c("Pz", "Fz"))
  expect_identical(read(timelock), read(fields))
  expect_refusal(read(c(timelock, dimord = "subj_chan_time")), "unsupported")
})

test_that("the times decide where fsample disagrees", {
  expect_warning(x <- read_epochs(case_file("ft_stale_fsample.mat")), "500 Hz")
  expect_identical(c(dim(x), frequency(x)), c(100, 2, 4, 100))
  fields <- fieldtrip_fields(values)
  fields$time <- lapply(fields$time, `*`, 1000)
  expect_warning(x <- read_epochs(write_mat(list(data = fields))), "milliseconds")
  expect_equal(time(x), (-2:21) / 250)
})

test_that("every column of trialinfo is metadata, as numbers or as text", {
  read <- function(info) {
    read_epochs(write_mat(list(data = replace(fieldtrip_fields(values), "trialinfo", list(info)))))
  }
  expected <- data.frame(trialinfo1 = c(1, 2), trialinfo2 = c(0.4, 0.5))
  expect_identical(read(as.matrix(expected))$metadata, expected)
  expect_identical(read(list("face", "house"))$condition, c("face", "house"))
  table <- data.frame(kind = c("face", "house"), rt = c(0.4, 0.5))
  expect_identical(read(table)$metadata, table)
  expect_identical(read(list(as.list(table[1L, ]), as.list(table[2L, ])))$metadata, table)
  expect_warning(read(diag(3)), class = "msgranger_warning_metadata")
})
