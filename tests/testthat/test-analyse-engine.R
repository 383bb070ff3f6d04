test_that("the strength over time and Hz is Geweke's measure", {
  withr::local_seed(1)
  x <- matrix(stats::filter(matrix(rnorm(256 * 60), 256), 0.5, "recursive"), 256)
  pair <- from_series(x = x, y = rnorm(length(x)) + 0.4 * delayed(x, 1), rate = 128)
  map <- msgranger(pair, order = 4, from = "x", n_permutations = 100)$map
  truth <- log1p(0.4^2 / Mod(1 - 0.5 * exp(2i * pi * map$hz / 128))^2)
  late <- map$time_edges[-1L] > 0.6 # the slow filters have filled by then
  ratio <- (colMeans(map$strength[late, , 1L]) / truth)[map$hz > 5]
  expect_lt(max(abs(log(ratio))), log(1.5))
  expect_equal(mean(ratio), 1, tolerance = 0.15)
})

test_that("a lasting effect looks no stronger at the start, where slow terms are still short", {
  withr::local_seed(1)
  x <- ar_noise(150, 100, 0)
  pair <- from_series(x = x, y = ar_noise(150, 100, 0) + 0.5 * delayed(x, 1))
  map <- msgranger(pair, order = 1, from = "x", n_permutations = 100)$map
  expect_equal(mean(map$strength[1:15, map$hz < 5, 1L]) / log1p(0.5^2), 1, tolerance = 0.35)
})

test_that("a delay beyond the order is found, as far as `max_delay` reaches", {
  withr::local_seed(1)
  x <- delayed_pair(0.15, rate = 200, n = 200, gain = 0.3)
  expect_identical(nrow(from_x(analyse_rhythms(x, order = 2, level = 0.01, lead = FALSE))), 0L)
  result <- analyse_rhythms(x, order = 2, max_delay = 0.2)
  expect_equal(from_x(result)$delay, 0.15)
  expect_match(summary(result)$facts[["Searched"]], "200 ms")
  expect_refusal(msgranger(x, max_delay = 40), "argument", "in seconds")
  expect_refusal(msgranger(x, max_delay = 0), "argument", "max_delay")
})

test_that("a chain's indirect link is found only pair by pair", {
  withr::local_seed(1)
  x <- chain(20, n_samples = 100)
  links <- function(mode) {
    table <- findings(analyse_rhythms(x, order = 2, mode = mode, level = 0.01))
    unique(paste(table$from, table$to))
  }
  expect_setequal(links("joint"), c("x z", "z y"))
  expect_true("x y" %in% links("pairwise"))
})

test_that("findings of independent channels are as rare as the level says", {
  withr::local_options(msgranger.threads = 1)
  found <- vapply(1:60, function(seed) {
    withr::local_seed(seed)
    x <- oscillators(12, n_samples = 60)
    nrow(findings(msgranger(x, order = 2, n_permutations = 64, level = 0.25, reversal = FALSE)))
  }, 0L)
  expect_gt(binom.test(sum(found > 0L), 60L, 0.25)$p.value, 0.005)
})

test_that("threads change nothing, with flips or with surrogates", {
  for (trials in c(12, 6, 1)) {
    x <- quick_burst(trials, strength = 1.2)
    x$data[20:24, 1L, 1L] <- NA
    analyse <- function(threads) {
      withr::local_seed(1)
      control <- vb_control(threads = threads)
      msgranger(x, order = 2, n_permutations = 100, control = control)[c("findings", "map")]
    }
    one <- analyse(1L)
    expect_true("x" %in% one$findings$from)
    expect_identical(analyse(2L), one)
  }
})

test_that("named bands choose the frequencies, and each gets at least one", {
  hz <- 2^(8:20 / 4)
  expect_identical(hz[frequencies_in_bands(hz, rbind(c(8, 12), c(20, 22)))], 2^(c(12:14, 18) / 4))
  expect_identical(frequencies_in_bands(hz, rbind(c(NA, NA), c(8, 12))), seq_along(hz))
})

test_that("with very many links, all are tested in Hz, and those with a cluster get a map", {
  withr::local_seed(1)
  network <- random_network(17, trials = 12, n = 64, size = 0.4)
  result <- msgranger(network$epochs, order = 4, n_permutations = 100, reversal = FALSE)
  expect_gt(sum(found_links(findings(result), network$links) & network$links), 10)
  expect_lt(dim(result$map$strength)[3L], 17 * 16 / 4)
  expect_match(describe_search(result), "^272 directions .* delays up to 102 ms")
  one <- findings(result)[1, ]
  expect_gt(max(plot(result, from = one$from, to = one$to)$data$strength), 0.05)
  expect_identical(sum(plot(result)$data$share > 0), nrow(unique(findings(result)[1:2])))
  expect_s3_class(ggplot2::ggplotGrob(plot(result, from = "c17", to = "c01")), "gtable")
})

test_that("findings at another level are those of a run at that level", {
  x <- withr::with_seed(3, leaky_pair(0.25))
  at <- function(level) withr::with_seed(1, analyse_rhythms(x, order = 2, level = level))
  result <- at(0.05)
  for (level in c(0.01, 0.3)) expect_identical(findings(result, level = level), findings(at(level)))
  expect_refusal(findings(result, level = 0.7), "argument", "up to 0.5")
  expect_refusal(findings(result, level = "a"), "argument", "level")
})

test_that("resampling goes on near the level, up to the cap, unless the user gave a number", {
  x <- withr::with_seed(1, known_strength(0.075, trials = 20))
  analyse <- function(...) withr::with_seed(1, msgranger(x, order = 3, from = "x", ...))
  p_value <- min(findings(analyse(n_permutations = 1e4), level = 0.5)$p_value, na.rm = TRUE)
  expect_true(p_value > 0.001 && p_value < 0.4)
  near <- analyse(level = p_value)
  expect_equal(near$effects$resamples, 1e4)
  reached <- min(findings(near, level = 0.5)$p_value, na.rm = TRUE)
  expect_true(any(findings(near, level = 1.1 * reached)$undecided))
  expect_identical(near$clusters$n_permutations, 1000L)
  expect_equal(analyse(level = p_value, n_permutations = 1000)$effects$resamples, 1000)
  expect_equal(analyse(level = p_value, max_permutations = 2000)$effects$resamples, 2000)
  expect_equal(update(near, order = 3)$effects$resamples, 1e4)
  expect_equal(update(near, n_permutations = 500)$effects$resamples, 500)
  expect_refusal(analyse(max_permutations = 10), "argument", "max_permutations")
})

test_that("a seed changes the p-values, but not the times, frequencies or strength", {
  x <- withr::with_seed(1, leaky_pair(0.6 * (1:100 > 50)))
  tables <- lapply(1:2, function(seed) {
    findings(withr::with_seed(seed, analyse_rhythms(x, order = 2, level = 0.02)))
  })
  estimates <- c("from", "start", "end", "low_hz", "high_hz", "strength")
  expect_gt(nrow(tables[[1L]]), 0L)
  expect_identical(tables[[1L]][estimates], tables[[2L]][estimates])
})
