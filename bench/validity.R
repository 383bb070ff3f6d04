# How the checks behave, and how the cluster test fails where it is not valid. The accuracy
# vignette describes the designs. From the package's root: Rscript bench/validity.R

source(file.path("bench", "common.R"))
source(file.path("bench", "confounds.R"))

#' One analysis, reduced to counts
#' @param x Epochs.
#' @param from Character vector: the channels whose outgoing clusters count.
#' @param ... Arguments of `msgranger()`.
judge <- function(x, from = c("x", "y"), ...) {
  result <- msgranger(x, n_permutations = 200, lead = FALSE, ...)
  table <- as.data.frame(result)
  marks <- table$fails_reversal[table$p_value <= 0.05 & table$from %in% from]
  c(clusters = length(marks), marked = sum(marks), gravity(result$diagnosis))
}

gravity <- function(diagnosis) {
  severity <- as.data.frame(diagnosis)$severity
  c(serious = any(severity == "serious"), finding = any(severity >= "minor"))
}

cell <- function(name, runs, one_run) data.frame(run_cell(paste("validity", name), runs, one_run))

#' Rows of a results table
#' @param design String.
#' @param ... Named logical vectors, with a value for each run that the measure is taken over.
rates <- function(design, ...) {
  hits <- Filter(length, list(...))
  cbind(design, measure = names(hits), do.call(rbind, unname(lapply(hits, rate_row))))
}

false_link_rates <- function(design, runs) {
  linked <- runs[runs$clusters > 0, ]
  caught <- linked$marked == linked$clusters
  rates(
    design,
    "false link" = runs$clusters > 0, "of those, any finding" = linked$finding > 0,
    "of those, serious finding" = linked$serious > 0, "of those, all marked" = caught,
    "of those, any finding or all marked" = caught | linked$finding > 0,
    "of those, serious finding or all marked" = caught | linked$serious > 0
  )
}

true_link_rates <- function(design, runs) {
  found <- runs[runs$clusters > 0, ]
  rates(
    design,
    "found" = runs$clusters > 0, "of those, any marked" = found$marked > 0,
    "of those, all marked" = found$marked == found$clusters
  )
}

each_design <- function(designs, summarise, ..., runs = 300L) {
  do.call(rbind, lapply(names(designs), function(name) {
    summarise(name, cell(name, runs, function() designs[[name]](...)))
  }))
}

# Mixtures and bursts, through the default search.
mixtures <- cell("mixture", 1000L, function() judge(mixture(20)))
bursts <- cell("burst", 1000L, function() judge(burst(20), "x"))

true_links <- list(
  "burst, noise correlated at 0.5" = function(...) judge(burst(20, correlation = 0.5), ...),
  "burst, noise anticorrelated at 0.5" = function(...) judge(burst(20, correlation = -0.5), ...),
  "burst, random spectra" = function(...) {
    judge(burst(20, 0.2, x_poles = random_poles(), y_poles = random_poles()), ...)
  },
  "burst, 5 trials" = function(...) judge(burst(5, 0.3), ...),
  "burst, both ways" = function(...) judge(burst(20, y_to_x = function(u) 0.15 * bump(u)), ...)
)
write_result(
  rbind(
    true_link_rates("burst", bursts),
    each_design(true_links, true_link_rates, from = "x", order = c(1, 1))
  ),
  "checks-true-links"
)

# Models of the true order.
sound <- list(
  "burst, 1 trial" = function() fit_bss(burst(1), 2),
  "burst, 3 trials" = function() fit_bss(burst(3), 2),
  "chain, 10 trials" = function() fit_bss(chain(10), 2, mode = "equation"),
  "example, 3 trials" = function() fit_bss(simulate_example(3, strength = 0), 2)
)
alarm_rates <- function(design, runs) {
  rates(design, "any finding" = runs$finding > 0, "serious finding" = runs$serious > 0)
}
alarms <- lapply(sound, function(fit) function() gravity(diagnose(fit())))
write_result(
  rbind(alarm_rates("burst, 20 trials", bursts), each_design(alarms, alarm_rates)),
  "checks-false-alarms"
)

confounds <- list(
  "sensor noise" = function(...) judge(noisy_driver(20), "x", ...),
  "hidden driver" = function(...) judge(hidden_driver(20, sample(5, 1)), ...),
  "evoked, fixed" = function(...) judge(evoked_pair(20), ...),
  "evoked, shared amplitude" = function(...) judge(evoked_pair(20, gain = 0.5), ...),
  "evoked, shared latency" = function(...) judge(evoked_pair(20, latency = 0.01), ...),
  "evoked, both independent" = function(...) judge(evoked_pair(20, 0.5, 0.01, FALSE), ...)
)
filtered <- function(low_pass, causal, channels) {
  function(...) judge(filtered_pair(20, low_pass, causal, channels), "x", ...)
}
confounds <- c(confounds, list(
  "causal smoother, both" = filtered(exponential, TRUE, c("y", "x")),
  "zero-phase smoother, both" = filtered(exponential, FALSE, c("y", "x")),
  "causal smoother, one" = filtered(exponential, TRUE, "x"),
  "zero-phase smoother, one" = filtered(exponential, FALSE, "x"),
  "causal filter, both" = filtered(butterworth, TRUE, c("y", "x")),
  "zero-phase filter, both" = filtered(butterworth, FALSE, c("y", "x")),
  "causal filter, one" = filtered(butterworth, TRUE, "x"),
  "zero-phase filter, one" = filtered(butterworth, FALSE, "x")
))
write_result(
  rbind(
    false_link_rates("mixture", mixtures),
    each_design(confounds, false_link_rates, order = 8, runs = 150L)
  ),
  "checks-false-links"
)
