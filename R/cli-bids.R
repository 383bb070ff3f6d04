# The main job on a BIDS folder: each subject's findings, and the test over the group.

#' The recordings that the command line chooses, each prepared as a file would be
#' @noRd
job_recordings <- function(request) {
  prepare <- function(x) do.call(prepare_job_data, c(list(x), request$prepare))
  chosen <- request$choose[names(request$choose) != "formula"]
  do.call(read_bids, c(list(request$path, preprocess = prepare), chosen, request$read))
}

run_group_job <- function(recordings, request, folder) {
  formula <- job_formula(request$choose[["formula"]], recordings$participants)
  x <- check_job_channels(suppressWarnings(suppressMessages(recordings[[1L]])), request)
  if (!is.null(formula)) check_job_formula(formula, recordings, x)
  print(recordings)
  cat("\n")
  files <- job_files(folder, normalizePath(request$path), group_job_endings)
  study <- do.call(msgranger_study, c(list(quote(recordings)), request$analyse))
  print(study)
  # The subjects' findings are worth keeping even if the group cannot be tested.
  replace_files(files[1L], list(function(path) write_text_table(findings(study), path)))
  writeLines(c("", paste("Each subject's findings:", files[1L]), ""))
  shared <- request$analyse[names(request$analyse) %in% names(formals(group_test))]
  group <- do.call(group_test, c(list(quote(study), formula = formula), shared))
  print(group)
  replace_files(files[-1L], list(
    function(path) write_text_table(findings(group), path),
    function(path) write_text_table(as.data.frame(group), path),
    function(path) write_job_figure(group, x, path, default_plot_type(group$links)),
    function(path) write_bytes(report_bytes(group), path)
  ))
  labels <- c("The group's findings:", "Clusters in bands:", "Their figure:", "Report:")
  writeLines(c("", paste(format(labels), files[-1L])))
}

group_job_endings <- c(
  "subjects.csv", "findings.csv", "clusters.csv", "clusters.png", "report.html"
)

#' A formula from text such as `"age + group"`, or `NULL`
#' @noRd
job_formula <- function(text, participants) {
  if (is.null(text)) {
    return(NULL)
  }
  tryCatch(
    stats::as.formula(paste("~", sub("^\\s*~", "", text)), globalenv()),
    error = function(e) {
      abort_usage(
        "--formula takes terms joined by +, not ", enumerate(text), ". The participants have ",
        enumerate(names(participants), 30L)
      )
    }
  )
}

#' Refuse now what the group test would refuse once every subject has been analysed
#' @param x The first subject's epochs, whose trials stand in for those of the others.
#' @noRd
check_job_formula <- function(formula, recordings, x) {
  people <- recordings$participants
  of_trials <- setdiff(names(trial_table(x)), names(people))
  fixed <- split_subject_term(formula)$formula
  if (any(all.vars(fixed) %in% of_trials)) { # the others' trials may have other values
    columns <- list2DF(lapply(stats::setNames(nm = c(names(people), of_trials)), function(name) 0))
    formula_terms(fixed, columns, "participants.tsv or events.tsv")
  } else {
    stand_ins <- rep(list(list(epochs = x)), length(recordings))
    design_rows(group_formula_design(formula, stand_ins, names(recordings), people, NULL, NULL))
  }
}
