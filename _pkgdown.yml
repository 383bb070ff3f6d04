destination: site

template:
  bootstrap: 5

articles:
  - title: Tutorials
    navbar: ~
    contents: [msgranger, preprocessing, direction, checking, groups, study, bids, many-channels]
  - title: Background
    navbar: Background
    contents: [formats, accuracy, method]

reference:
  - title: Start here
    contents: [msgranger-package, msgranger, findings, msgranger_glossary, msgranger_preparation]
  - title: Read and prepare data
    contents: [read_epochs, read_bids, as_epochs, as_epochs.data.frame, epochs, cut_epochs,
      join_channels, center_trials, downsample, rereference, unmix, envelope, atrous]
  - title: Choose and fit a model
    contents: [select_order, fit_bss, msgranger_fit, bss_priors, vb_control]
  - title: Test and describe links
    contents: [cluster_test, lead_test, granger, granger_spectrum, window_granger]
  - title: Check a result
    contents: [diagnose, repairs, reversal_control]
  - title: Compare conditions and groups
    contents: [baseline_test, compare_conditions, regress_coupling, coupling, trial_coupling, group_test]
  - title: From a result to a paper
    contents: [robustness, power_curve, methods_text, write_report]
  - title: Run large studies
    contents: [msgranger_study, estimate_memory]
  - title: Figures and tables
    contents:
      - starts_with("plot.")
      - confint.msgranger_result
      - msgranger_tidiers
  - title: Simulate
    contents: [simulate_tvvar, simulate_bids]
