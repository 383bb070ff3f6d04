#' Write an analysis to one HTML file
#'
#' The report is what to send to a colleague, or to keep beside a paper. It has the findings in
#' words and as a table, their figures, the repairs before and after, the checks, the
#' [methods_text()], and the call with its seed and every default filled in. It is one file that
#' opens in any browser without a network, and writing it needs no other program.
#'
#' It holds figures of the signals and the names of channels, conditions and subjects, but not the
#' data. If the writing fails, an earlier file of that name stays whole.
#'
#' @inheritParams methods_text
#' @param file String: the path to write, ending in `.html`. Its folder must exist.
#' @param robustness The result of [robustness()] for `x`, `TRUE` to run that now, or `NULL`.
#' @param title String: the heading.
#' @return The path, invisibly.
#' @examplesIf interactive()
#' set.seed(1)
#' result <- msgranger(simulate_example(n_trials = 12), order = c(1, 1, 1), n_permutations = 100)
#' file <- write_report(result, tempfile(fileext = ".html"))
#' browseURL(file)
#' @export
write_report <- function(x, file, robustness = NULL, title = "Granger causality report") {
  analysis_of(x)
  path <- check_report_path(if (!missing(file)) file)
  bytes <- report_bytes(x, report_robustness(robustness, x), check_string(title))
  replace_files(path, list(function(draft) write_bytes(bytes, draft)))
  invisible(path)
}

#' The ending keeps a slip from overwriting a recording
#' @noRd
check_report_path <- function(file) {
  path <- path.expand(check_string(file))
  if (!grepl("[.]html?$", path, ignore.case = TRUE) || dir.exists(path)) {
    abort_argument("file", "the path of a file that ends in .html", file)
  }
  if (!dir.exists(dirname(path)) || file.access(dirname(path), 2L) != 0L) {
    abort(
      "output", "Cannot write to the folder ", enumerate(dirname(path)), ". Make it, or give ",
      "another `file`."
    )
  }
  path
}

report_robustness <- function(given, x) {
  if (is.null(given) || isFALSE(given)) {
    return(NULL)
  }
  if (isTRUE(given)) {
    return(robustness(x))
  }
  if (!identical(check_robustness(given, "robustness")$findings, findings(x))) {
    abort("argument", "`robustness` is of another result. Give robustness(x), or TRUE.")
  }
  given
}

#' The report, in UTF-8
#' @noRd
report_bytes <- function(x, checked = NULL, title = formals(write_report)$title) {
  analysis <- analysis_of(x)
  methods <- unclass(methods_text(x))
  charToRaw(enc2utf8(html_page(title, list(
    Findings = report_findings(x, analysis), Repairs = report_repairs(analysis),
    Checks = report_checks(analysis),
    Robustness = if (!is.null(checked)) {
      c(
        html_facts(robustness_facts(checked)), if (nrow(checked$table) > 0L) {
          html_figure(autoplot(checked), "Each finding's strength under each variant.")
        }
      )
    },
    Methods = html_element("p", methods),
    Call = c(report_call(x), html_details("All settings", html_facts(summary(x)$facts)))
  ))))
}

#' What `print()` says, as paragraphs, without its pointers to other functions
#' @noRd
printed_paragraphs <- function(x) {
  old <- options(width = 100L)
  on.exit(options(old))
  lines <- utils::capture.output(print(x))
  paragraphs <- split(trimws(lines), cumsum(!startsWith(lines, " ")))
  paragraphs <- vapply(paragraphs, paste, "", collapse = " ")
  pointer <- "(summary[(][)]|diagnose[(][)] of a subject) says what to do$"
  paragraphs <- sub(pointer, "See Checks, below.", paragraphs)
  paragraphs[nzchar(paragraphs) & !startsWith(paragraphs, "See findings()")]
}

report_findings <- function(x, analysis) {
  table <- analysis$findings
  table <- table[vapply(table, function(column) !all(is.na(column)), TRUE)]
  size <- if (is_difference(analysis$comparison)) "effect" else "strength"
  first <- c(
    if (length(analysis$comparison$terms) > 1L) "term", "from", "to", "verdict", "start", "end",
    "low_hz", "high_hz", paste0(size, c("", "_low", "_high")), "p_value", "p_lead"
  )
  few_links <- nrow(unique(analysis$test$links[c("from", "to")])) <= most_finding_panels
  c(
    html_element("p", printed_paragraphs(x)), html_table(table[intersect(first, names(table))]),
    html_details("All columns", html_table(table)),
    html_figure(autoplot(x), "The coupling of each link, with the findings marked."),
    if (analysis$contrast && few_links && nrow(table) > 0L) {
      html_figure(autoplot(x, type = "strength"), "The strength of each link, with its interval.")
    },
    html_element("p", paste(
      "\"Predicts\" means that one signal's past improves the prediction of the other, which",
      "mixing of one source into both channels can also cause. \"Leads\" means that it runs ahead,",
      "which mixing cannot cause. Times are in seconds, and strengths in nats with 95% intervals."
    ))
  )
}

#' Whose each fit is; a subject's several fits are numbered
#' @noRd
fit_owners <- function(analysis) {
  rows <- analysis$comparison$rows
  make.unique(rows$subject[match(seq_along(analysis$fits), rows$fit)], " #")
}

report_repairs <- function(analysis) {
  fits <- stats::setNames(analysis$fits, fit_owners(analysis))
  tables <- lapply(unname(fits), repairs)
  made <- do.call(rbind, lapply(tables, as.data.frame))
  if (nrow(made) == 0L) {
    return(html_element("p", "No repair was made."))
  }
  drawn <- tables[[1L]]
  if (analysis$group) {
    made <- cbind(subject = rep(names(fits), vapply(tables, nrow, 0L)), made)
    largest <- made[order(-made$amount), ]
    names(largest)[1L] <- "analysis"
    drawn <- structure(largest[!duplicated(largest$repair), ], fits = fits, class = class(drawn))
  }
  c(
    html_table(made[names(made) != "trials"]),
    if (analysis$group) html_element("p", "Each repair is drawn where it changed most."),
    html_figure(autoplot(drawn), "The data before and after each repair.")
  )
}

report_checks <- function(analysis) {
  shown <- c("check", "severity", "finding", "remedy")
  if (!analysis$group) {
    table <- as.data.frame(analysis$result[["diagnosis"]] %||% diagnose(analysis$fits[[1L]]))
    return(html_table(table[order(-xtfrm(table$severity)), shown]))
  }
  table <- do.call(rbind, Map(function(fit, subject) {
    cbind(subject, as.data.frame(diagnose(fit))[shown])
  }, unname(analysis$fits), fit_owners(analysis)))
  counts <- as.data.frame.matrix(table(in_order(table$check), table$severity))
  c(
    html_element("p", "The number of recordings with each outcome of each check."),
    html_table(cbind(check = rownames(counts), counts[colSums(counts) > 0])),
    html_table(table[table$severity == "serious", ]),
    html_details("Minor outcomes", html_table(table[table$severity == "minor", ]))
  )
}

report_call <- function(x) {
  script <- call_script(x)
  if (is.null(script)) {
    return(html_element("p", "This result does not keep its call."))
  }
  c(
    html_element("p", if (is.null(calls_of(x))) {
      paste(
        "This result does not keep its seed. On the same data the call gives the same effects, but",
        "their p-values differ by chance, so one near the level may come or go."
      )
    } else {
      paste(
        "With the same data, and the version that Methods names, this code gives the same",
        "findings. An object that it names but does not make is the one that was analysed."
      )
    }),
    html_element("pre", paste(script, collapse = "\n"))
  )
}
