truth <- noise_epochs(100L, 2L, 4L)
lead_field <- cbind(left = c(Fz = 1, C3 = 3, Cz = 1, C4 = 0), right = c(0.5, 0, 1, 2))
x <- mixed_by(truth, lead_field)

test_that("a lead field gives its sources, also under an average reference", {
  y <- unmix(x, patterns = lead_field[4:1, ])
  expect_equal(unname(y$data), unname(truth$data))
  expect_equal(y$positions, x$positions[c("C3", "C4"), ], ignore_attr = TRUE)
  expect_equal(unmix(rereference(x), patterns = lead_field)$data, y$data)
  expect_refusal(unmix(x, patterns = cbind(lead_field, a = 1:4, b = 4:1)), "dependent", "only 2")
})

test_that("weights give their sources, and the patterns that belong to them", {
  weights <- solve(lead_field[2:3, ])
  y <- unmix(x, weights = cbind(Fz = 0, weights, C4 = 0))
  expect_equal(unname(y$data), unname(truth$data))
  expect_equal(y$patterns, lead_field)
  expect_equal(channel_names(unmix(x, weights = weights)), c("left", "right", "Fz", "C4"))
  expect_warning(y <- unmix(x, weights = diag(4)), class = "msgranger_warning_dependent")
  expect_equal(channel_names(y), paste0("S", 1:4))
})

test_that("a gap or a blank reaches only the sources that its channel enters", {
  x$data[5, "Fz", 1] <- NA
  x$data[20:50, "C4", 2] <- 0
  weights <- rbind(a = c(1, 1, 0, 0), b = c(0, 0, 1, 1))
  expect_warning(y <- unmix(x, weights = weights), class = "msgranger_warning_blank")
  expect_equal(is.na(y$data[5, , 1]), c(a = TRUE, b = FALSE))
  expect_equal(is.na(y$data[30, , 2]), c(a = FALSE, b = TRUE))
})

test_that("an EEGLAB set gives its ICA weights", {
  set <- eeglab_fields(x$data, list())
  expect_refusal(unmix(x, weights = write_mat(set, "x.set")), "empty", "no ICA weights")
  set$icasphere <- rbind(c(2, 1), c(0, 1))
  set$icaweights <- solve(lead_field[2:3, ]) %*% solve(set$icasphere)
  set$icachansind <- 2:3
  y <- unmix(x, weights = write_mat(list(EEG = set), "x.set"))
  expect_equal(channel_names(y), c("IC1", "IC2", "Fz", "C4"))
  expect_equal(unname(y$data[, 1:2, ]), unname(truth$data))
  set$icachansind <- 4:5
  expect_refusal(unmix(x, weights = write_mat(set, "x.set")), "corrupt", "ICA")
})

test_that("bad matrices are refused", {
  expect_refusal(unmix(x, weights = diag(3)), "argument", "3 columns for 4 channels")
  expect_refusal(unmix(x, patterns = lead_field * NA), "argument", "finite")
  expect_refusal(unmix(x, patterns = cbind(lead_field, none = 0)), "argument", "all zero")
  expect_refusal(unmix(x, weights = cbind(Oz = 1, Cz = 1)), "channel", "\"Oz\"")
  expect_refusal(unmix(x, weights = rbind(Fz = c(C3 = 1, Cz = 1))), "channel", "two channels")
  expect_refusal(unmix(x, weights = t(lead_field), channels = 1:2), "channel", "all the channels")
  expect_refusal(unmix(x, weights = "none.set"), "file")
})
