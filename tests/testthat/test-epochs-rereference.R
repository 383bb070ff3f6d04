contact_epochs <- function(names = c("A1", "A2", "A3", "B1", "B2", "TRIG")) {
  values <- withr::with_seed(1, array(rnorm(40 * length(names)), c(20, length(names), 2)))
  as_epochs(
    values, 100,
    start = -0.05, channel_names = names, triggers = intersect(names, "TRIG"),
    condition = c("face", "house"), events = data.frame(trial = 1:2, time = 0, label = "go")
  )
}

test_that("bipolar channels are differences of neighbours, and the rest is kept", {
  x <- contact_epochs()
  x$units <- c(A1 = "uV", A2 = "uV", A3 = "uV", B1 = "mV")
  bipolar <- rereference(x, "bipolar", c("A3", "A2", "A1"))
  expect_identical(colnames(bipolar), c("A3-A2", "A2-A1", "B1", "B2", "TRIG"))
  expect_identical(bipolar$data[, "A2-A1", ], x$data[, "A2", ] - x$data[, "A1", ])
  expect_identical(bipolar$data[, 3:5, ], x$data[, 4:6, ])
  expect_identical(bipolar$units, c(`A3-A2` = "uV", `A2-A1` = "uV", B1 = "mV"))
  same <- c("sampling_rate", "start", "events", "condition", "triggers")
  expect_identical(unclass(bipolar)[same], unclass(x)[same])
  expect_output(print(bipolar), "History: re-referenced to 2 bipolar channels")

  both <- rereference(x[, , 1], "bipolar", list(1:3, c("B1", "B2")))
  expect_identical(colnames(both), c("A1-A2", "A2-A3", "B1-B2", "TRIG"))
  expect_identical(both$data[, "B1-B2", 1], x$data[, "B1", 1] - x$data[, "B2", 1])
})

test_that("an average or a given reference is subtracted, whatever the old one was", {
  x <- contact_epochs()
  average <- rereference(x)
  expect_equal(average$data[, "A2", 2], x$data[, "A2", 2] - rowMeans(x$data[, 1:5, 2]))
  expect_identical(average$data[, "TRIG", ], x$data[, "TRIG", ])
  expect_identical(average$history, "re-referenced to the average of 5 channels")

  given <- rereference(x, c("B1", "B2"))
  expect_identical(colnames(given), c("A1", "A2", "A3", "TRIG"))
  expect_equal(given$data[, "A1", 1], x$data[, "A1", 1] - rowMeans(x$data[, 4:5, 1]))
  expect_equal(rereference(average, c("B1", "B2"))$data, given$data)

  some <- rereference(x, "B1", channels = c("A1", "A2"))
  expect_identical(some$data[, 3:6, ], x$data[, 3:6, ])
  expect_identical(some$history, "\"A1\", \"A2\" re-referenced to \"B1\"")
})

test_that("a gap reaches the channels that are made from it, and no others", {
  x <- contact_epochs()
  x$data[3:4, "A1", 2] <- NA
  gaps <- function(x) unname(apply(is.na(x$data), 2, sum))
  expect_identical(gaps(rereference(x, "bipolar", 1:3)), c(2L, 0L, 0L, 0L, 0L))
  expect_identical(gaps(rereference(x)), c(rep(2L, 5), 0L))
  x$data[, "A1", ] <- NA
  expect_equal(rereference(x)$data[, 2:5, ], rereference(x[, 2:5, ])$data)
  expect_error(rereference(x, "A1"), "is empty", class = "msgranger_error_empty")
})

test_that("references that make no sense are refused", {
  x <- contact_epochs()
  refused <- function(message, ...) {
    expect_error(rereference(x, ...), message, class = "msgranger_error")
  }
  refused("two or more contacts", "bipolar")
  refused("two or more contacts", "bipolar", list(1:2, 3))
  refused("two channels named \"A1-A2\"", "bipolar", list(1:2, 1:3))
  refused("asks for \"mean\"", "mean")
  refused("channel names or positions", TRUE)
  refused("event codes", "TRIG")
  refused("No signal would be left", "A1", "A1")
  refused("No signal would be left", "average", "A1")
  x$units <- c(A1 = "uV", B1 = "fT")
  refused("one unit")
  expect_error(rereference(x$data), class = "msgranger_error_argument")
})

test_that("contacts are read from the names that other software gives", {
  shares <- function(...) share_contact(bipolar_contacts(contact_epochs(c(...))))[1, 2]
  expect_true(shares("A1-A2", "A2-A3"))
  expect_true(shares("LH1-2", "LH2-3"))
  expect_true(shares("EEG Fp1-F7", "EEG F7-T3"))
  expect_true(shares("Fz - Cz", "Cz - Pz"))
  expect_true(shares("Fp1-F7", "Fp1-F3"))
  expect_true(shares("A1-Ref-A2-Ref", "A2-Ref-A3-Ref"))
  expect_true(shares("deep-middle", "middle-upper"))
  expect_false(shares("A1-A2", "A3-A4"))
  expect_false(shares("LH1-2", "RH2-3"))
  expect_false(shares("Fp1-REF", "Fp2-REF"))
  expect_false(shares("LFP-1", "LFP-2"))
  expect_false(shares("x", "y"))
})
