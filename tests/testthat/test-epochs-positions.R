placed <- function(names, ...) {
  as_epochs(matrix(0, 200, length(names), dimnames = list(NULL, names)), 100, ...)
}

test_that("standard positions follow the rules of the 10-05 system", {
  expect_equal(unname(rowSums(ten_five^2)), rep(1, nrow(ten_five)))
  expect_false(anyDuplicated(rownames(ten_five)) > 0)
  at <- function(...) unname(standard_positions(c(...)))
  expect_equal(at("T8", "Fpz", "Cz"), diag(3))
  expect_equal(at("C3"), cbind(-sqrt(0.5), 0, sqrt(0.5)))
  expect_equal(at("O1"), cbind(-sinpi(0.1), -cospi(0.1), 0))
  steps <- sqrt(rowSums(diff(at("F7", "F5", "F3", "F1", "Fz", "F2", "F4", "F6", "F8"))^2))
  expect_equal(steps, rep(steps[1], 8))
  expect_equal(at("T3", "EEG FP1-REF", "Fc5."), at("T7", "Fp1", "FC5"))
  expect_false(anyNA(at("FCC3h", "TTP7h", "FFT9h", "AFp1", "POO10h", "OI2h", "Iz", "M1")))
})

test_that("only the names of a cap get positions", {
  expect_equal(which(is.na(placed(c("Fz", "C3", "E7"))$positions[, 1])), c(E7 = 3L))
  expect_null(placed(paste0("C", 1:6))$positions)
  expect_null(placed(paste0(rep(c("A", "B", "C"), each = 32), 1:32))$positions)
  expect_null(placed(c("C3", "C4"), types = "seeg")$positions)
  expect_null(as_epochs(placed(c("C3", "C4")), types = "seeg")$positions)
})

test_that("given positions replace the standard ones, and are matched by name", {
  table <- data.frame(name = c("Pz", "other", "Fz"), Y = c(-60, 0, 60), X = 1)
  x <- as_epochs(placed(c("Fz", "Cz", "Pz")), positions = table)
  expect_equal(unname(x$positions), rbind(c(1, 60, 0), NA, c(1, -60, 0)))
  expect_equal(as_epochs(x, types = "eeg")$positions, x$positions)
  listed <- as_epochs(list(x = x$data, sampling_rate = 100, positions = table))
  expect_equal(listed$positions, x$positions)
})

test_that("a bipolar channel of a cap lies on the scalp between its contacts", {
  x <- rereference(placed(c("T7", "Cz", "Oz")), "bipolar", c("T7", "Cz"))
  expect_equal(unname(x$positions["T7-Cz", ]), unname(standard_positions("C3")[1, ]))
})

test_that("bad positions are refused", {
  refused <- function(positions, kind) {
    class <- paste0("msgranger_error_", kind)
    expect_error(placed(c("a", "b"), positions = positions), class = class)
  }
  refused(1:3, "argument")
  refused(diag(3), "argument")
  refused(cbind(c(1, Inf), 0), "argument")
  refused(data.frame(u = 1:2, v = 1:2), "argument")
  refused(data.frame(x = c("1", "2"), y = 1:2), "argument")
  refused(rbind(p = 1:3, q = 1:3), "channel")
  refused(rbind(a = 1:3, a = 1:3), "channel")
})
