# Released functions and arguments must keep working, so this snapshot may only gain.
test_that("the exported functions, their arguments and the methods are as released", {
  namespace <- asNamespace("msgranger")
  methods <- getNamespaceInfo(namespace, "S3methods")
  names <- c(getNamespaceExports(namespace), paste(methods[, 1], methods[, 2], sep = "."))
  names <- sort(names[names %in% ls(namespace)], method = "radix")
  signatures <- vapply(names, function(name) {
    defaults <- vapply(formals(namespace[[name]]), deparse1, "")
    arguments <- paste0(names(defaults), ifelse(nzchar(defaults), " = ", ""), defaults)
    paste0(name, "(", toString(arguments), ")")
  }, "")
  expect_snapshot(writeLines(signatures))
})

test_that("every exported function works with its required arguments alone", {
  withr::local_seed(1)
  x <- quick_burst()
  fit <- fit_bss(x, 2)
  labelled <- as_epochs(x, condition = rep(c("a", "b"), 6))
  events <- data.frame(time = 1:3, label = "tone")
  recording <- noise_epochs(500L, trials = 1L, events = events)
  result <- msgranger(x, order = 2)
  required <- list(
    as_epochs = list(x = as.data.frame(x)),
    atrous = list(x = x, scales = 2),
    baseline_test = list(fit = fit, baseline = time(x)[c(1, 30)]),
    bss_priors = list(),
    center_trials = list(x = x),
    cluster_test = list(fit = fit),
    compare_conditions = list(x = labelled),
    coupling = list(x = fit),
    cut_epochs = list(x = recording, window = c(0, 0.5)),
    diagnose = list(fit = fit),
    downsample = list(x = x, factor = 2),
    envelope = list(x = x, bands = c(20, 40)),
    estimate_memory = list(x = x, order = 2),
    findings = list(x = cluster_test(fit)),
    fit_bss = list(x = x, order = 2),
    fit_msbss = list(x = x, order = c(1, 1)),
    free_energy = list(fit = fit),
    granger = list(fit = fit),
    granger_spectrum = list(fit = fit),
    group_test = list(fits = lapply(1:6, function(i) fit_bss(quick_burst(seed = i), 2))),
    join_channels = list(a = recording, b = recording),
    lead_test = list(fit = fit),
    methods_text = list(x = result),
    msgranger = list(x = x),
    msgranger_study = list(subjects = list(x)),
    paper_priors = list(),
    power_curve = list(result = result),
    read_bids = list(root = simulate_bids(n_subjects = 1)),
    read_epochs = list(path = write_brainvision(sample_values())),
    regress_coupling = list(x = labelled, formula = ~condition),
    repairs = list(x = fit),
    rereference = list(x = noise_epochs()),
    reversal_control = list(fit = result),
    robustness = list(result = result),
    select_order = list(x = x),
    simulate_bids = list(),
    simulate_example = list(),
    simulate_tvvar = list(coefficients = array(0.2, c(50, 2, 2, 1))),
    trial_coupling = list(result = fit),
    unmix = list(x = x),
    vb_control = list(),
    window_granger = list(x = x),
    write_report = list(x = result, file = withr::local_tempfile(fileext = ".html"))
  )
  namespace <- asNamespace("msgranger")
  expect_setequal(names(required), intersect(getNamespaceExports(namespace), ls(namespace)))
  for (name in names(required)) {
    defaults <- vapply(formals(name), deparse1, "")
    expect_true(all(defaults[names(required[[name]])] == ""), label = paste(name, "gets no more"))
    value <- suppressWarnings(do.call(name, required[[name]]))
    expect_output(print(value))
    # A study turns an analysis's error into a warning.
    if (name == "msgranger_study") expect_identical(value$analyses$error, NA_character_)
  }
})
