# Coupling of power, and from a rhythm to power: with a lag, without one, and with no coupling.
# Run `Rscript bench/envelope.R`.

source(file.path("bench", "common.R"))
source(file.path("tests", "testthat", "helper-ordinary.R"))
source(file.path("tests", "testthat", "helper-envelopes.R"))

designs <- list(
  `power to power` = function(...) envelope(power_coupling(...), c(50, 90)),
  `rhythm to power` = function(...) envelope(phase_to_power(...), c(50, 90), channels = "y")
)
couplings <- list(lagged = list(), `at lag zero` = list(lag = 0), none = list(gain = 0))
cells <- expand.grid(coupling = names(couplings), design = names(designs), stringsAsFactors = FALSE)
write_result(by_row(cells, function(cell) {
  count <- if (cell$coupling == "none") 100L else 30L
  runs <- run_cell(paste("envelope", cell$design, cell$coupling), count, function() {
    x <- do.call(designs[[cell$design]], couplings[[cell$coupling]])
    table <- findings(msgranger(x, n_permutations = 300))
    forward <- startsWith(table$from, "x")
    c(
      any = nrow(table) > 0L, x_to_y = any(forward), y_to_x = any(!forward),
      x_leads = any(forward & table$leads), y_leads = any(!forward & table$leads)
    )
  })
  data.frame(cell[2:1], runs = count, t(round(100 * colMeans(runs), 1L)))
}), "envelope")
