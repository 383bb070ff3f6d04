#' Follow the evidence for a link, sample by sample
#'
#' How does the evidence that one channel drives another rise and fall over the trial? This function
#' asks at each time whether the link's coefficients differ from zero. It does so for all of them
#' together (`"overall"`) and, in a multiscale fit, for each band. With more than two channels it
#' allows for the others, unless the fit is pairwise.
#'
#' Use it to explore, and use [cluster_test()] for claims that you will publish. The `p_value` here
#' is not corrected for the many times, bands and directions, and it is not a calibrated p-value
#' either. It is a Bayesian statement about one time: a value of 0.01 means that zero lies on the
#' edge of the region that holds the coefficients with 99% probability, their highest posterior
#' density (HPD) region.
#'
#' A band names the frequencies of the *source's* past that help the prediction. The target may
#' respond at another frequency; [granger_spectrum()] explains the difference. A scale of order zero
#' has no coefficients, so it has no rows.
#'
#' @param fit The result of [fit_bss()], [fit_msbss()] or [msgranger()].
#' @param from,to Channel names, or indices into the channels that are analysed. The default is
#'   every ordered pair.
#' @param x,object The result of `granger()` or [window_granger()].
#' @param level Number between 0 and 1: the pointwise level that the summary counts at.
#' @param row.names,optional,... Not used.
#' @return An object of class `msgranger_granger`. `as.data.frame()` gives `from`, `to`, `band`,
#'   `time` (seconds), `statistic`, `df` and `p_value`. `summary()` gives a data frame with each
#'   link's and band's largest statistic, its time, and the share of times below `level`.
#' @examples
#' fit <- fit_msbss(simulate_example(n_trials = 10), order = c(1, 1, 1, 1))
#' pointwise <- granger(fit)
#' pointwise
#' head(as.data.frame(pointwise))
#' @export
granger <- function(fit, from = NULL, to = NULL) {
  fit <- unwrap(fit, "fit")
  links <- fit_links(fit, from, to)
  bands <- band_spans(fit$order, fit$epochs$sampling_rate)
  times <- length(fit$time)
  # The rows of a link that a sparse fit holds at zero.
  absent <- list2DF(list(
    band = rep(factor(rownames(bands), rownames(bands)), each = times),
    time = rep(fit$time, nrow(bands)), statistic = numeric(times * nrow(bands)),
    df = rep(unname(bands[, "size"]), each = times), p_value = rep(1, times * nrow(bands))
  ))
  modelled <- !is.na(links$source)
  statistic <- link_statistics(fit, links[modelled, ], bands)
  p_value <- stats::pchisq(statistic, absent$df, lower.tail = FALSE)
  changed <- list(statistic = statistic, p_value = p_value)
  table <- packed_table(link_names(fit$channels, links), absent, modelled, changed)
  method <- paste0("Pointwise HPD test; ", describe_conditioning(fit))
  if (all(modelled)) {
    return(new_granger(unpack(table), method))
  }
  with_packed(new_granger(table, method), "table", table)
}

#' Make the result of a pointwise test
#' @param table Data frame with the columns that `granger()` documents.
#' @param method String: the test's name, as printed.
#' @noRd
new_granger <- function(table, method) new_object(list(table = table, method = method), "granger")

#' The HPD statistics as one vector: times within bands within links
#' @noRd
link_statistics <- function(fit, links, bands) {
  # A link that a sparse fit holds at zero has a statistic of zero.
  result <- matrix(0, length(fit$time) * nrow(bands), nrow(links))
  fitted <- which(!is.na(links$source))
  rows <- split(fitted, links$part[fitted])
  parts <- lapply(rows, function(i) with_spans(fit$parts[[links$part[i[1L]]]], links[i, ], bands))
  statistics <- with_runner("Testing", length(parts), fit$control$threads, function(runner) {
    core_wald(core_problem(fit), parts, runner)
  })
  result[, unlist(rows)] <- as.numeric(unlist(statistics))
  as.vector(result)
}

#' Add `spans` to a part: the coefficients of each band of each of its `links`
#' @noRd
with_spans <- function(part, links, bands) {
  rows <- Map(link_regressors, list(regressor_table(part)), links$from, links$to)
  part$spans <- cbind(unlist(lapply(rows, `[`, bands[, "start"])), unname(bands[, "size"]))
  part
}

#' @rdname granger
#' @export
as.data.frame.msgranger_granger <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  check_object(x, "granger", "granger()")$table
}

#' @rdname granger
#' @export
summary.msgranger_granger <- function(object, level = 0.05, ...) {
  check_probability(level)
  table <- as.data.frame(object)
  table <- table[!is.na(table$p_value), ]
  rows <- group_rows(table[c("from", "to", "band")])
  peak <- table[vapply(rows, function(i) i[which.max(table$statistic[i])], 0L), ]
  data.frame(
    peak[c("from", "to", "band", "df")],
    peak_time = peak$time, peak_statistic = peak$statistic,
    share_below_level = vapply(rows, function(i) mean(table$p_value[i] < level), 0),
    row.names = NULL
  )
}

#' @export
print.msgranger_granger <- function(x, ...) {
  table <- summary(x)
  cat_wrapped(x$method, ".")
  print_rows(table)
  cat_wrapped(
    "The level is 0.05 at each time, NOT corrected for the many times, bands and directions; ",
    "cluster_test() corrects for them.",
    exdent = 0L
  )
  invisible(x)
}
