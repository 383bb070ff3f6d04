# Epochs whose first sample holds some potentials.
with_potentials <- function(potentials, ...) {
  as_epochs(outer(c(1, withr::with_seed(1, rnorm(59))), potentials), 100, ...)
}
cap <- c("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P3", "Pz", "P4")

test_that("the Laplacian is MNE's current source density", {
  mne <- utils::read.csv(test_path("fixtures", "laplacian.csv"))
  y <- rereference(with_potentials(mne$potential, positions = mne), "laplacian")
  expect_equal(unname(y$data[1, , 1]), mne$density, tolerance = 1e-5)
})

test_that("a spherical harmonic of degree k is scaled by k (k + 1), whatever the reference", {
  p <- ten_five[!duplicated(ten_five), ]
  weights <- laplacian_weights(p)
  expect_equal(drop(weights %*% (p[, 1] + 5)), 2 * p[, 1], tolerance = 0.01)
  expect_equal(drop(weights %*% (p[, 1] * p[, 3])), 6 * p[, 1] * p[, 3], tolerance = 0.03)
})

test_that("other channels stay as they are, and a gap reaches all that it enters", {
  x <- noise_epochs(60L, 18L, 2L, channel_names = c("VEOG", cap, "Oz", "Status"))
  x$bad_channels <- "Oz"
  x$data[7, "Cz", 1] <- NA
  expect_message(y <- rereference(x, "laplacian"), "VEOG")
  expect_identical(y$data[, -(2:16), ], x$data[, -(2:16), ])
  expect_equal(names(which(is.na(y$data[7, , 1]))), cap)
  expect_equal(y$positions, x$positions)
  expect_equal(default_channels(y), cap)
  expect_refusal(rereference(y), "channel", "no reference")
})

test_that("channels that are not a cap are refused", {
  laplacian <- function(...) rereference(with_potentials(1:15, ...), "laplacian")
  expect_refusal(laplacian(), "positions", "as_epochs()")
  expect_warning(y <- laplacian(channel_names = replace(cap, 2, "X")), "Left out \"X\"")
  expect_equal(channel_names(y), cap[-2])
  expect_refusal(laplacian(channel_names = replace(cap, 2:6, LETTERS[1:5])), "positions", "\"A\"")
  expect_refusal(laplacian(positions = expand.grid(x = 1:5, y = 1:3)), "positions", "scalp")
  expect_refusal(laplacian(channel_names = cap, types = "ecog"), "channel", "bipolar")
  expect_refusal(rereference(noise_epochs(), "laplacian"), "channel", "at least 5")
})
