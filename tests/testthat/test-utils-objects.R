saved <- readRDS(test_path("fixtures", "format-1.rds"))
second <- readRDS(test_path("fixtures", "format-2.rds"))
third <- readRDS(test_path("fixtures", "format-3.rds"))

has_method <- function(generic, x) {
  !is.null(getS3method(generic, class(x)[1], optional = TRUE, envir = asNamespace("msgranger")))
}

test_that("the current format has a fixture of every class", {
  methods <- getNamespaceInfo("msgranger", "S3methods")
  classes <- grep("^msgranger_", methods[, 2], value = TRUE)
  current <- readRDS(test_path("fixtures", paste0("format-", current_format, ".rds")))
  current$recording <- unclass(current$recordings)[[1]]
  expect_setequal(grep("^msgranger_", unlist(lapply(current, class)), value = TRUE), classes)
})

test_that("objects of every format print, tabulate and plot", {
  for (x in c(saved, second, third)) {
    expect_output(print(x))
    if (has_method("summary", x)) expect_output(print(summary(x)))
    if (has_method("as.data.frame", x)) expect_gt(nrow(as.data.frame(x)), 0)
    if (has_method("plot", x)) expect_gt(length(ggplot2::ggplot_build(plot(x))$data), 0)
  }
})

test_that("objects of format 1 can be analysed further", {
  expect_equal(granger(saved$fit)$table, saved$granger$table, tolerance = 1e-6)
  refit <- fit_msbss(saved$epochs, saved$fit$order, control = saved$control)
  expect_equal(coef(refit), coef(saved$fit), tolerance = 0.01)
  checks <- saved$diagnosis$table$value
  expect_equal(diagnose(saved$result)$table$value[seq_along(checks)], checks, tolerance = 1e-6)
  spectrum <- granger_spectrum(saved$fit, frequencies = c(10, 20, 30), n_draws = 50)
  expect_equal(tidy(spectrum)$estimate, tidy(saved$spectrum)$estimate, tolerance = 1e-6)
  expect_identical(seeded_clusters(saved$selection$fit)$from[1], "y")
  expect_identical(reversal_control(saved$fit, saved$clusters)$table, saved$clusters$table)
  expect_identical(update(saved$result, order = 1, priors = saved$priors)$fit$priors, saved$priors)
  expect_identical(nobs(saved$study$results[[1]]$fit), 230L)
})

test_that("objects of format 2 can be analysed further", {
  withr::local_seed(1)
  expect_identical(findings(second$regions)$from[1], "A")
  expect_identical(findings(update(second$regions))$from[1], "A")
  expect_equal(coef(update(second$blocks)), coef(second$blocks), tolerance = 0.01)
  values <- trial_coupling(second$regression, "ch2", "ch1")
  expect_identical(values$rt, second$regression$fit$epochs$metadata$rt)
  withr::with_tempdir({
    fresh <- read_bids(simulate_bids("bids", 2))
    expect_identical(as.array(second$recordings[[2]]), as.array(fresh[[2]]))
  })
})

test_that("a result of format 3 gives its findings at any level", {
  expect_identical(findings(third$regions), third$regions$findings)
  expect_identical(findings(third$regions, level = 0.1)$from[1L], "A")
  expect_identical(findings(withr::with_seed(1, update(third$regions)))$from[1L], "A")
})

test_that("an object of a newer format, or of none, is refused", {
  for (x in saved) {
    newer <- replace_fields(x, format_version = 99L)
    expect_error(print(newer), "Update msgranger", class = "msgranger_error_format")
    if (has_method("plot", x)) expect_error(plot(newer), class = "msgranger_error_format")
  }
  expect_error(granger(replace_fields(saved$fit, format_version = NULL)), "lost its format")
})
