network <- withr::with_seed(1, random_network(6, trials = 40, n = 100, size = 0.35))
sparse <- fit_bss(network$epochs, 4, mode = "sparse")
has_path <- function(fit) apply(coef(fit) != 0, 2:3, any)

test_that("a sparse fit has a path for every true link, and zeros for most others", {
  expect_true(all(has_path(sparse)[network$links]))
  expect_lt(sum(has_path(sparse) & !network$links & !diag(6)), 6)
  error <- function(fit) sqrt(mean((coef(fit) - network$path[-(1:4), , , ])^2))
  expect_lt(error(sparse), error(update(sparse, mode = "equation")))
  expect_output(print(sparse), "of 30 links have coefficients")
})

test_that("its residuals are those of its coefficients", {
  data <- prepared_data(update(sparse, standardize = FALSE))
  predicted <- sum(coef(sparse)[50, 3, , ] * t(data[54 - 1:4, , 7]))
  expect_equal(residuals(sparse)[50, 3, 7], data[54, 3, 7] - predicted, ignore_attr = TRUE)
})

test_that("every link is tested, given the others", {
  withr::local_seed(2)
  clusters <- cluster_test(sparse, n_permutations = 200)
  expect_equal(nrow(clusters$links), 30)
  expect_equal(found_links(clusters$table, network$links), network$links)
  expect_true(all(apply(clusters$statistic > 0, 3, any, na.rm = TRUE)))
})

test_that("the spectra, figures and pointwise tests take a sparse fit", {
  absent <- which(!has_path(sparse), arr.ind = TRUE)[1, ]
  present <- which(network$links, arr.ind = TRUE)[1, ]
  pointwise <- function(link) as.data.frame(granger(sparse, link[2], link[1]))$statistic
  expect_true(all(pointwise(absent) == 0))
  expect_gt(max(pointwise(present)), 20)
  expect_s3_class(ggplot2::ggplot_build(plot(sparse)), "ggplot_built")
  expect_refusal(cluster_test(sparse, method = "shuffle"), "mode", "flip")
})

test_that("a link's spectrum agrees with that of the fit by equation", {
  constant <- apply(abs(network$path[1, , , ]) > 0.3, 1:2, any)
  link <- which(network$links & constant, arr.ind = TRUE)[1, ]
  spectrum <- function(fit) {
    table <- tidy(granger_spectrum(fit, link[2], link[1], n_draws = 0))
    tapply(table$estimate, table$frequency, mean)
  }
  expect_equal(spectrum(sparse), spectrum(update(sparse, mode = "equation")), tolerance = 0.2)
})

test_that("a contrast of a sparse fit finds the link that differs", {
  withr::local_seed(5)
  on <- rep(c(0.5, 0), each = 20)
  series <- lapply(stats::setNames(nm = letters[1:5]), function(name) ar_noise(80, 40, 0.5))
  series$b <- series$b + delayed(series$a, 1) %*% diag(on)
  series$d <- series$d + 0.5 * delayed(series$c, 1)
  x <- do.call(from_series, c(series, list(condition = ifelse(on > 0, "on", "off"))))
  contrast <- compare_conditions(x, order = 1, n_permutations = 200)
  expect_match(contrast$facts[["Test"]], "sparse mode")
  expect_identical(unique(paste(findings(contrast)$from, findings(contrast)$to)), "a b")
})

test_that("a link that its equation lacks is found in Hz, and not credited to a neighbour", {
  withr::local_seed(6)
  series <- lapply(stats::setNames(nm = letters[1:5]), function(name) ar_noise(150, 25, 0.5))
  series$c <- series$c + 0.8 * series$a
  series$b <- series$b + 0.3 * delayed(series$a, 9) # beyond the order, so the screen misses it
  x <- do.call(from_series, series)
  found <- findings(msgranger(x, order = 1, to = "b", max_delay = 12 / frequency(x), lead = FALSE))
  expect_identical(unique(found$from), "a")
})

test_that("sharing the channels' work among threads changes no result", {
  analyse <- function(threads) {
    control <- vb_control(threads = threads)
    withr::local_seed(7)
    msgranger(network$epochs, order = 4, control = control, n_permutations = 300)
  }
  expect_identical(analyse(2)$effects, analyse(1)$effects)
})
