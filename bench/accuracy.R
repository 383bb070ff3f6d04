# The simulation study of Cekic et al. (2018), on this package's stand-ins for its coefficient
# curves. Usage: Rscript bench/accuracy.R

source(file.path("bench", "common.R"))
library(ggplot2)

is_coupled <- function(n_samples) seq_len(n_samples) / n_samples > 0.38

#' Whether each sample is flagged; `NA` where the test has no value
#' @param pointwise The result of `granger()` or `window_granger()`, or `NULL`.
flagged <- function(pointwise, n_samples) {
  if (is.null(pointwise)) {
    return(rep(NA, n_samples))
  }
  table <- as.data.frame(pointwise)
  table <- table[table$band == "overall", ]
  (table$p_value < 0.05)[match(seq_len(n_samples), floor(table$time))]
}

# A window of 15 samples of one trial cannot hold 16 coefficients.
window_test <- function(x, order) {
  tryCatch(
    window_granger(x, order, window = 15, from = "x"),
    msgranger_error_too_short = function(error) NULL
  )
}

# The share of the coupled samples that the default cluster test and the window find.
contest <- data.frame(
  trials = rep(c(1, 10), each = 3L), order = c(1, 4, 4), strength = c(0.6, 1, 0.6, 0.2, 0.6, 0.2)
)
write_result(by_row(contest, function(cell) {
  shares <- run_cell(paste("contest", toString(cell)), 1000L, function() {
    x <- paper_design(cell$order, cell$strength, cell$trials)
    found <- as.data.frame(cluster_test(fit_bss(x, cell$order)))
    found <- found[found$from == "x" & found$p_value <= 0.05, ]
    inside <- seq_len(500L) %in% unlist(Map(seq, found$start, found$end))
    flags <- cbind(inside, flagged(window_test(x, cell$order), 500L))
    coupled <- is_coupled(500L)
    c(colMeans(flags[coupled, ], na.rm = TRUE), colMeans(flags[!coupled, ], na.rm = TRUE))
  })
  margins <- 1.96 * apply(shares, 2L, stats::sd) / sqrt(nrow(shares))
  cell[c("clusters", "window", "clusters_before", "window_before")] <- round(colMeans(shares), 3L)
  cbind(cell, largest_margin = round(max(margins), 3L))
}), "accuracy-clusters")

write_result(by_row(data.frame(order = c(1, 2, 4, 8)), function(cell) {
  chosen <- run_cell(paste("true order", cell$order), 200L, function() {
    select_order(paper_design(cell$order), "bss")$order
  })
  cbind(cell, rate_row(chosen == cell$order))
}), "accuracy-order")

# The paper's grid, with pointwise tests at level 0.05.
methods <- c("BSS", "MSBSS", "Window, true order", "Window, BIC order")
grid <- merge(
  data.frame(samples = c(rep(500, 5L), 1000, 2000), strength = c(1:5 / 5, 1, 1)),
  expand.grid(order = c(1, 2, 4, 8), trials = c(1, 10), df = c(Inf, 5))
)
curves <- by_row(grid, function(cell) {
  flags <- run_cell(paste("grid", toString(cell)), 50L, function() {
    x <- paper_design(cell$order, cell$strength, cell$trials, cell$samples, cell$df)
    tests <- list(
      granger(fit_bss(x, cell$order), from = "x"),
      granger(fit_msbss(x, select_order(x, max_order = 5, max_scales = 4)$order), from = "x"),
      window_test(x, cell$order), window_test(x, NULL)
    )
    unlist(lapply(tests, flagged, cell$samples))
  })
  data.frame(
    cell,
    method = factor(rep(methods, each = cell$samples), methods), sample = seq_len(cell$samples),
    coupled = is_coupled(cell$samples), share = colMeans(flags), row.names = NULL
  )
})
curves <- curves[!is.na(curves$share), ]

curves$true_positive <- ifelse(curves$coupled, curves$share, NA)
curves$true_negative <- ifelse(curves$coupled, NA, 1 - curves$share)
rates <- stats::aggregate(
  cbind(true_positive, true_negative) ~ method + strength + samples + order + trials + df,
  curves, function(share) round(mean(share, na.rm = TRUE), 3L),
  na.action = stats::na.pass
)
write_result(rates, "accuracy-grid")

curves$cell <- with(curves, sprintf("T = %4d, c = %.1f", samples, strength))
for (part in split(curves, curves[c("trials", "df")])) {
  errors <- if (is.finite(part$df[1L])) "t5" else "normal"
  figure <- ggplot(part, aes(sample / samples, share, colour = method)) +
    annotate("rect", xmin = 0.38, xmax = 1, ymin = -Inf, ymax = Inf, fill = "grey93") +
    geom_line(linewidth = 0.3) +
    facet_grid(cell ~ paste("Order", order)) +
    scale_colour_manual(NULL, values = c("#000000", "#0072B2", "#E69F00", "#CC79A7")) +
    scale_x_continuous(breaks = c(0, 0.5, 1), labels = c("0", "0.5", "1")) +
    labs(
      title = paste0("Trials: ", part$trials[1L], "; errors: ", errors), x = "Time (share of T)",
      y = "Share of runs flagged (true positives where shaded, false positives elsewhere)"
    ) +
    theme_bw(9) +
    theme(legend.position = "top", panel.grid = element_blank())
  name <- paste0("accuracy-", part$trials[1L], "-", errors, ".png")
  ggsave(file.path("docs", "results", name), figure, width = 7.5, height = 9, dpi = 100)
}
