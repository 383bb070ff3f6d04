mixed <- function(mixing, trials = 4L) {
  sources <- function() matrix(rnorm(300L * nrow(mixing), sd = 20), 300L)
  replicate(trials, sources() %*% mixing)
}
single_precision <- function(x) array(readBin(float_bytes(x), "double", length(x), 4L), dim(x))
storages <- list(
  exact = identity, single = single_precision, offset = function(x) single_precision(x + 1e5),
  fine = function(x) round(x * 300), coarse = function(x) round(x * 2) * 5e-7,
  baselined = function(x) single_precision(sweep(round(x), 2:3, colMeans(round(x))) * 0.1)
)
check <- function(values, ...) analysable_epochs(as_epochs(values, 100), ...)

test_that("an average reference and ICA are caught however the data were stored", {
  withr::local_seed(1)
  for (store in storages) {
    averaged <- store(mixed(diag(6L) - 1 / 6))
    expect_refusal(check(averaged), "dependent", "average reference")
    expect_refusal(analysable_epochs(downsample(as_epochs(averaged, 100), 2)), "dependent")
    expect_silent(check(averaged, 1:5))
    expect_silent(check(averaged, joint = FALSE))
    cleaned <- as_epochs(store(mixed(matrix(rnorm(30L), 5L))), 100)
    correlated <- as_epochs(store(mixed(diag(6L) * 0.2 + 1)), 100)
    for (factor in c(1, 4)) {
      expect_refusal(analysable_epochs(downsample(cleaned, factor), 6:1), "dependent", "ICA")
      expect_silent(analysable_epochs(downsample(correlated, factor)))
    }
  }
})

test_that("duplicates are caught, also among channels that are modelled in pairs", {
  withr::local_seed(2)
  for (store in storages) {
    values <- store(mixed(cbind(diag(3L), c(0, -0.7, 0))))
    values[5:9, 2L, 1L] <- NA
    expect_refusal(check(values), "duplicate", "\"ch2\", \"ch4\"")
    expect_refusal(check(values, joint = FALSE), "duplicate", "\"ch2\", \"ch4\"")
  }
})

test_that("a trial with an interpolated channel is left out", {
  withr::local_seed(3)
  values <- mixed(diag(4L))
  values[, 2L, 3L] <- (values[, 1L, 3L] + values[, 4L, 3L]) / 2
  expect_warning(check(values), "\"ch1\", \"ch2\", \"ch4\" are linearly dependent in trial 3")
})

test_that("real, highly correlated recordings pass", {
  paths <- list.files(real_file("recordings"), "[.]rds$", full.names = TRUE)
  paths <- paths[basename(paths) != "retina_lgn.rds"] # a list of recordings of spikes
  expect_gt(length(paths), 0L)
  for (path in paths) {
    x <- read_epochs(path)
    if (basename(path) == "ecog_seizure.rds") x <- x[, -1L, ] # it has an average reference
    expect_silent(analysable_epochs(x, channel_names(x)))
    expect_silent(analysable_epochs(downsample(x, 2), channel_names(x)))
  }
})
