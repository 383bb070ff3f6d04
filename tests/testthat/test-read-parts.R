test_that("voltages become microvolts, and other units stay", {
  units <- c("V", "mV", "\u00b5V", "\u03bcV", "microvolts", "nV", "T", "")
  parts <- calibrate(array(1, c(1, 8, 1)), units)
  expect_equal(as.vector(parts$data), c(1e6, 1e3, 1, 1, 1, 1e-3, 1, 1))
  expect_identical(parts$units, c(rep("uV", 6L), "T", ""))
})

test_that("the limit on values counts only the channels that are asked for", {
  path <- write_brainvision(sample_values(100L))
  withr::local_options(msgranger.max_values = 250)
  expect_refusal(read_epochs(path), "limit", "`channels`")
  expect_identical(dim(read_epochs(path, 1:2)), c(100L, 2L, 1L))
})

test_that("a time axis of almost nothing but gaps is refused", {
  path <- write_edf(edf_signal_list(sample_values()), onsets = c(0, 1, 1e6))
  expect_refusal(read_epochs(path), "limit", "gaps")
})

test_that("an event just before time 0 does not name the condition", {
  event <- data.frame(type = c("cue", "a", "cue", "b"), latency = c(13, 14, 37.5, 38))
  path <- write_mat(eeglab_fields(sample_values(24L, 2L), event, -13 / 250), "x.set")
  expect_identical(read_epochs(path)$condition, c("a", "b"))
})
