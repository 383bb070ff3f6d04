test_that("a lead within the predictions of mixing has its own times and p-value", {
  x <- withr::with_seed(1, leaky_pair(0.8 * (1:200 > 80 & 1:200 <= 120), 30, 200))
  x$data[] <- x$data + withr::with_seed(2, rnorm(length(x$data), sd = 0.4))
  result <- withr::with_seed(1, analyse_rhythms(x, order = 3))
  table <- findings(result)
  expect_setequal(table$from, c("x", "y"))
  lead <- table[table$leads, ]
  expect_identical(lead$from, "x")
  expect_lt(max(abs(c(lead$start, lead$end) - c(0.8, 1.2))), 0.1)
  expect_true(lead$strength_low > 0 && lead$begun_by >= 0.8)
  expect_true(all(is.na(table[!table$leads, c("begun_by", "delay")])))
  expect_identical(findings(result$leads)[c("start", "p_lead")], lead[c("start", "p_lead")])
  expect_match(summary(result)$facts[["Lead test"]], "sign flips of trials")
  expect_true(all(is.na(findings(update(result, lead = FALSE))$leads)))
})

test_that("feedback that sets in later neither turns the lead round nor extends it", {
  withr::local_seed(1)
  for (from in c(70, 130)) {
    table <- findings(analyse_rhythms(late_feedback(from), order = 1))
    one_way <- table[table$leads & table$start < from / 100, ]
    expect_identical(one_way$from, "x")
    expect_lt(abs(one_way$end - from / 100), 0.1)
  }
})

test_that("a chain's indirect lead is listed, and only that one is marked", {
  withr::local_seed(1)
  result <- analyse_rhythms(chain(40, n_samples = 100), order = 2)
  leads <- subset(findings(result), leads)
  marked <- paste(leads$from, leads$to, leads$indirect)
  expect_setequal(marked, c("x z FALSE", "z y FALSE", "x y TRUE"))
  expect_output(print(result), "perhaps\\s+indirectly")
})

test_that("under heavy mixing a lag whose direction is in doubt is not called a lead", {
  skip_on_cran()
  verdicts <- unlist(lapply(1:40, function(seed) {
    withr::local_seed(seed)
    table <- findings(analyse_rhythms(cut_epochs(nolte_challenge(), length = 2), order = 4))
    unique(ifelse(table$leads, table$from, table$verdict))
  }))
  expect_gt(sum(verdicts == "x"), 15)
  expect_lte(sum(verdicts == "y"), qbinom(0.99, 40, 0.02))
  expect_true("lagged" %in% verdicts)
})

test_that("a stimulus artefact that reaches one channel later is no lead", {
  withr::local_seed(1)
  pulse <- outer(1:150 == 60, stats::rnorm(40, 20, 10))
  series <- list(x = ar_noise(150, 40, 0.9) + pulse, y = ar_noise(150, 40, 0.9) + delayed(pulse, 1))
  expect_identical(which(pulse_times(series$x - rowMeans(series$x))), 59:61)
  expect_false(any(pulse_times(ar_noise(5000, 6, 0.9))))
  found <- findings(analyse_rhythms(from_series(x = series$x, y = series$y), order = 2))
  expect_true(all(found$verdict == "predicts"))
})

# The phase slope index over its jackknife error, with the channels' power taken as known.
recorded_slope <- function(x, size = 100) {
  at <- outer(1:size, seq(0, nrow(x$data) - size, size / 2), `+`)
  spectra <- lapply(1:2, function(channel) {
    values <- x$data[, channel, ] - rowMeans(x$data[, channel, ])
    mvfft(sin(pi * (1:size - 0.5) / size)^2 * matrix(values[at, ], size))[0:(size / 2) + 1, ]
  })
  power <- rowSums(Mod(spectra[[1]])^2) * rowSums(Mod(spectra[[2]])^2)
  others <- outer(rep(seq_len(dim(x)[3]), each = ncol(at)), seq_len(dim(x)[3]), `!=`)
  coherency <- (spectra[[1]] * Conj(spectra[[2]])) %*% others / sqrt(power)
  slopes <- Im(colSums(Conj(coherency[-nrow(coherency), ]) * coherency[-1, ]))
  mean(slopes) / sqrt(sum((slopes - mean(slopes))^2))
}

test_that("the phase slope that judges a lead is that of the channels as they were recorded", {
  withr::local_seed(1)
  for (run in 1:3) {
    x <- both_ways(mixed = TRUE, n = 400)
    fit <- quick_fit(x)
    leads <- data.frame(
      pair = 1L, start = 1L, end = 400L, top = 5L, low = 4L, high = 6L, reversed = c(FALSE, TRUE)
    )
    paired <- paired_problem(fit, data.frame(from = 1L, to = 2L))
    search <- frequency_search(fit, whole = TRUE)
    overall <- core_subject_bearings(paired, search, leads, plain_runner)[, 11L]
    expect_equal(overall[2L], -overall[1L], tolerance = 1e-6)
    # The whitening changes what leaks between frequencies. Unmixed, the slope would be twice this.
    expect_equal(overall[1L], recorded_slope(x), tolerance = 0.25)
  }
})
