# A machine that samples `signal` by its `clock`, a function from its own times to true ones. Its
# triggers show at the next sample.
machine <- function(signal, name, pulses, rate, clock = identity, seconds = 60) {
  true <- clock(0:(seconds * rate) / rate)
  events <- data.frame(time = findInterval(pulses, true, left.open = TRUE) / rate, label = "go")
  as_epochs(matrix(signal(true)), rate, channel_names = name, events = events)
}

wave <- function(time) sin(2 * pi * 3 * time)
pulses <- 2 + cumsum(1 + (1:38 * 0.618) %% 1 * 0.9)

test_that("one wave that two machines recorded comes out as one, within the error stated", {
  for (rates in list(c(200, 200), c(200, 512), c(512, 200))) {
    a <- machine(wave, "x", pulses, rates[1L])
    b <- machine(wave, "x", pulses[-3L], rates[2L], function(time) time / 1.0004 - 0.7)
    expect_message(x <- join_channels(a, b), "Paired 37 events.* ppm faster")
    expect_identical(c(colnames(x), frequency(x)), c("a_x", "b_x", "200"))
    expect_equal(x$clock$drift, 4e-4, tolerance = 0.15)
    expect_lt(x$clock$error, 0.004)
    expect_lt(max(abs(x$data[, 1L, ] - x$data[, 2L, ]), na.rm = TRUE), 2 * pi * 3 * x$clock$error)
    expect_identical(nrow(x$events), 38L)
  }
})

test_that("a lead that the drift turned round is found in its true direction", {
  withr::local_seed(1)
  fine <- 0:65000 / 1000
  noise <- function() as.vector(stats::filter(stats::rnorm(65001L), 0.95, "recursive"))
  x <- noise()
  y <- noise() + 0.6 * c(numeric(20L), utils::head(x, -20L))
  sampled <- function(values) stats::approxfun(fine, values)
  a <- machine(sampled(x), "x", pulses, 200)
  b <- machine(sampled(y), "y", pulses, 200, function(time) 0.03 + time * 1.001)
  leads <- function(x) {
    trials <- cut_epochs(x, "go", c(0, 0.6))
    found <- findings(suppressWarnings(msgranger(trials, order = 12, n_permutations = 200)))
    unique(found$from[found$verdict == "leads"])
  }
  expect_identical(suppressMessages(leads(join_channels(a, b))), "x")
})

test_that("a clock that changes its speed is followed, and one that jumps is not trusted", {
  a <- machine(wave, "x", pulses, 1000)
  bent <- machine(wave, "y", pulses, 1000, function(time) time + pmax(time - 30, 0) * 8e-4)
  expect_message(x <- join_channels(a, bent), "not evenly")
  expect_lt(max(abs(x$clock$pairs$residual)), 0.002)
  paused <- machine(wave, "y", pulses, 1000, function(time) time + (time > 45) * 0.1)
  expect_warning(x <- suppressMessages(join_channels(a, paused)), "do not line up from 4")
  expect_true(all(is.na(x$data[time(x) > 45, "y", ])))
  expect_lt(max(abs(x$data[, 1L, ] - x$data[, 2L, ]), na.rm = TRUE), 0.01)
})

test_that("marks, types and other events come along, and events may be given as times", {
  a <- machine(wave, "x", pulses, 100)
  markers <- c("Bad Interval,,5001,250,0", "Bad Interval,,1,15000,3", "Response,r,7501")
  path <- write_brainvision(sample_values(15000L), markers)
  b <- read_quietly(path, types = c(Cz = "eog"))
  x <- suppressMessages(join_channels(a, b, list(pulses, pulses + 1)))
  expect_equal(x$events$time[x$events$label == "r"], 29)
  expect_identical(default_channels(x), c("x", "Fz"))
  expect_equal(x$bad_stretches$first, 19)
  expect_true(all(is.na(x$data[time(x) >= 19 & time(x) < 20, "Fz", ])))
  expect_refusal(join_channels(a, cut_epochs(a, "go", 0:1)), "argument", "continuous")
  expect_refusal(join_channels(a, as_epochs(a$data, 100)), "events", "`b` has no events")
  expect_refusal(join_channels(a, a, list(1)), "argument", "`events`")
})
