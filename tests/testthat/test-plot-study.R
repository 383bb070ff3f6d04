test_that("a study has a panel for each subject and link, with each one's own findings", {
  set.seed(1)
  subjects <- lapply(c(on = 0.5, off = 0), driven_pair, n_trials = 10, n_samples = 60)
  study <- suppressMessages(msgranger_study(subjects, order = 2, n_permutations = 100))
  figure <- plot(study)
  expect_identical(nrow(ggplot2::ggplot_build(figure)$layout$layout), 4L)
  boxes <- layers_of(figure, "GeomRect")[[2L]]
  expect_identical(unique(paste(boxes$subject, boxes$from)), "on x")
  expect_identical(sum(drawn_text(figure) == "nothing significant"), 3L)
  expect_identical(confint(study)$subject, findings(study)$subject)
  expect_length(unique(layers_of(plot(study, "strength", from = "x"), "GeomLine")[[1L]]$group), 2L)
})
