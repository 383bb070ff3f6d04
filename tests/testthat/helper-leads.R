# Sources that reach the channels x and y mixed. The studies in bench/ use them too.

# Three independent time x trial matrices of unit variance, at 100 Hz.
random_rhythms <- function(n = 200, trials = 30) {
  replicate(3, ar_noise(n, trials, random_poles()), simplify = FALSE)
}

# Of three `sources`, the first reaches the second in a burst if `gain` is positive. If `mixed`,
# each channel also has some of the other's source, some of the third, and sensor noise.
mixed_burst <- function(sources = random_rhythms(), gain = 0, mixed = TRUE, width = 0.15) {
  n <- nrow(sources[[1]])
  course <- sample(c(-1, 1), 1) * gain * exp(-((1:n / n - 0.55) / width)^2)
  sources[[2]] <- sources[[2]] + course * delayed(sources[[1]], sample(4, 1))
  leak <- stats::runif(2, 0.1, 0.6) * sample(c(-1, 1), 1)
  sensor <- function(own, other) {
    level <- stats::runif(1, 0.05, 0.5) * stats::sd(diff(sources[[1]]))
    rest <- stats::runif(1, 0, 0.7) * sources[[3]] + stats::rnorm(length(sources[[1]]), sd = level)
    sources[[own]] + mixed * (leak[own] * sources[[other]] + rest)
  }
  from_series(x = sensor(1, 2), y = sensor(2, 1))
}

# x drives y at 45 Hz while y drives x at 10 Hz, throughout.
both_ways <- function(mixed = FALSE, n = 384, trials = 40) {
  slow <- ar_rhythm(n, trials, 10, 256, 0.97)
  fast <- ar_rhythm(n, trials, 45, 256, 0.95)
  x <- ar_noise(n, trials, 0.9) + 0.6 * fast + 0.5 * delayed(slow, 5)
  y <- ar_noise(n, trials, 0.9) + slow + 0.3 * delayed(fast, 5)
  leak <- mixed * stats::runif(2, 0.1, 0.5)
  from_series(x = x + leak[1] * y, y = y + leak[2] * x, rate = 256)
}

# x reaches y two samples later, as strongly as `link` says at each time; then each leaks into the
# other.
leaky_pair <- function(link = 0, trials = 20, n = 100, leak = 0.4) {
  x <- ar_noise(n, trials, c(0.55, -0.6))
  y <- ar_noise(n, trials, 0.8) + link * delayed(x, 2)
  from_series(x = x + leak * y, y = y + leak * x)
}

# The lead test does not use a fit's model, so the quickest will do.
quick_fit <- function(x, ...) fit_bss(x, 1, noise = "constant", mode = "pairwise", ...)

quick_leads <- function(x, ..., n_permutations = 200) {
  lead_test(quick_fit(x), ..., n_permutations = n_permutations)
}

# Subjects whose channels are mixed alike, with sensor noise. The source of x reaches that of y
# from sample 120 to 180. Over the whole trial, the mixing outweighs that link.
alike_subjects <- function(n = 8, trials = 40) {
  lapply(seq_len(n), function(i) {
    x <- ar_noise(300, trials, c(1.4, -0.65))
    y <- ar_noise(300, trials, c(0.5, -0.6)) + 0.2 * (1:300 %in% 120:180) * delayed(x, 3)
    quick_fit(from_series(x = x + 0.4 * y + 0.3 * rnorm(x), y = y + 0.4 * x + 0.3 * rnorm(x)))
  })
}
