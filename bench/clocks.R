# Whether join_channels() restores a lead between two machines, and makes none where there is none.
# Rscript bench/clocks.R takes about five minutes.

source(file.path("bench", "common.R"))

rate <- 250
n <- 2^14
activity <- function() as.vector(stats::filter(stats::rnorm(n), 0.8, "recursive"))

# A series at any times, from its Fourier interpolation on a grid that is 32 times as fine.
at_times <- function(values, time) {
  spectrum <- c(stats::fft(values)[seq_len(n / 2)] * c(1, rep(2, n / 2 - 1)), numeric(31.5 * n))
  fine <- Re(stats::fft(spectrum, inverse = TRUE)) / n
  stats::approx((seq_along(fine) - 1) / (32 * rate), fine, time)$y
}

# `time` has the true time of each sample. A trigger shows at the next sample.
machine <- function(values, name, time, pulses) {
  events <- data.frame(time = findInterval(pulses, time) / rate, label = "go")
  as_epochs(matrix(at_times(values, time)), rate, channel_names = name, events = events)
}

# In 40 trials over a minute, y's record runs from 10 to 100 ms ahead of x's.
one_run <- function(truth) {
  x <- activity()
  y <- activity() + 0.6 * switch(truth, lead = c(0, 0, 0, x[seq_len(n - 3)]), mixing = x, none = 0)
  pulses <- 1 + 1.5 * 0:39 + stats::runif(40L, 0, 0.8)
  own <- 0:(62 * rate) / rate
  true <- 0.01 + stats::runif(1L, -0.002, 0.002) + 1.0015 * own
  a <- machine(x, "x", own, pulses)
  b <- machine(y, "y", true, pulses)
  joined <- suppressMessages(join_channels(a, b))
  pasted <- as_epochs(cbind(x = a$data, y = b$data), rate, events = a$events)
  verdicts <- function(recording) {
    trials <- cut_epochs(recording, "go", c(0, 0.596))
    found <- findings(suppressMessages(msgranger(trials, n_permutations = 300)))
    c(c("x", "y") %in% found$from[found$verdict == "leads"], nrow(found) > 0L)
  }
  pairs <- joined$clock$pairs
  miss <- max(abs(stats::approx(own, true, pairs$b - pairs$residual)$y - pairs$a))
  c(verdicts(pasted), verdicts(joined), miss, joined$clock$error)
}

write_result(by_row(data.frame(truth = c("lead", "none", "mixing")), function(row) {
  runs <- run_cell(paste("clocks", row$truth), 40L, function() one_run(row$truth))
  counts <- matrix(colSums(runs[, 1:6]), 2L, byrow = TRUE)
  data.frame(
    truth = row$truth, channels = c("pasted", "joined"), runs = nrow(runs),
    x_leads = counts[, 1L], y_leads = counts[, 2L], any_finding = counts[, 3L],
    mean_error_ms = c(NA, round(1000 * mean(runs[, 7L]), 2L)),
    within_stated_error = c(NA, sum(runs[, 7L] <= runs[, 8L]))
  )
}), "clocks")
