# Small analyses that the tests of reports, robustness and power share. Each is run once.
paper_cases <- list(
  recording = function() {
    msgranger(known_strength(0.5, 1, 16)[1:80, , ], order = 1, n_permutations = 60)
  },
  conditions = function() {
    x <- two_conditions(driven_pair(12, 0.5, n_samples = 60), driven_pair(14, 0, n_samples = 60))
    x$condition <- ifelse(x$condition == "a", "<b>&", "50%s")
    compare_conditions(x, order = 2, from = "x", n_permutations = 60)
  },
  group = function() {
    fits <- lapply(1:7, function(i) fit_bss(known_strength(0.5, 1, 6)[1:60, , ], 1))
    group_test(stats::setNames(fits, paste0("s", 1:7)), from = "x")
  }
)

paper_case <- local({
  made <- list()
  function(name) made[[name]] <<- made[[name]] %||% withr::with_seed(1, paper_cases[[name]]())
})
