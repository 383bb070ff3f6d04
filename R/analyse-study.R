#' Analyse many subjects and pairs of channels
#'
#' Use this to repeat one analysis over the subjects of a study, or over several pairs of channels.
#' It runs [msgranger()] once for each subject and pair. An analysis that fails is reported, and the
#' others go on.
#'
#' @section Reading the p-values:
#' Each analysis corrects its `p_value` for its own times, bands and directions. `p_adjusted` also
#' corrects for the number of pairs in that subject, by Bonferroni's rule, and so do the verdicts
#' of [findings()]. That needs many more permutations than pairs. For an exact correction over
#' pairs, analyse the channels together with `mode = "pairwise"`. Nothing here is corrected over
#' subjects. For a conclusion about the population, give the study to [group_test()]. A message
#' says at the start if the subjects are too few for that. The print-out says in which subjects a
#' check failed or a repair was made, and [plot()][plot.msgranger_study] draws them side by side.
#'
#' @section One rate for all:
#' If `prepare = TRUE` downsamples some subjects, it downsamples all by one factor, so that they can
#' go into one group test. To choose the factor, each file is read once before the analyses start.
#'
#' @section Running in parallel:
#' If you have set a [future::plan()], the analyses go to its workers, on this machine or on others.
#' `set.seed()` decides the results, whatever the plan. Each worker needs msgranger installed. It is
#' sent only the channels that it analyses, and the `msgranger.*` options of your session. It uses
#' one thread, unless you have set `msgranger.threads` or `control`.
#'
#' If a worker dies, only the analysis that it was running fails. The rest go to the other workers.
#' An analysis that no worker can take runs in your session, with a warning.
#'
#' @param subjects Epochs, a list of epochs, the result of [read_bids()], or the paths of files that
#'   [read_epochs()] reads without further arguments. Names label the subjects. Files are read one
#'   subject at a time.
#' @param pairs `NULL` for one analysis of each subject; `"all"` for every pair of its channels; or
#'   a list of character vectors, each naming the channels of one analysis.
#' @param directory String, or `NULL`: a folder in which each finished analysis is kept. The same
#'   call then resumes where it stopped, with the seed of its first run. Changed data or arguments
#'   are analysed afresh, and nothing in the folder is overwritten.
#' @param channels Channel names to use when `pairs` is `NULL` or `"all"`. The default is all but
#'   trigger, auxiliary and bad channels.
#' @param ... Other arguments of [msgranger()], by name.
#' @param transform Function, or `NULL`. It takes each subject's epochs and gives those to analyse,
#'   as [unmix()] does. It may be called twice for a subject, so it must not draw random numbers.
#' @param x,object The result of `msgranger_study()`.
#' @param row.names,optional Not used.
#' @return An object of class `msgranger_study`. `$results` holds each analysis, `NULL` if it
#'   failed. `$analyses` has a row for each, with its `subject`, `channels`, `error` and `warnings`.
#'   [findings()] gives the effects, and `as.data.frame()` all clusters, with `subject` and
#'   `p_adjusted`. A study of a BIDS folder also has its `$participants`.
#' @examples
#' set.seed(1)
#' subjects <- list(first = simulate_example(10), second = simulate_example(10))
#' msgranger_study(subjects, pairs = list(c("A", "B")), order = c(1, 1, 1, 1))
#' @export
msgranger_study <- function(subjects, pairs = NULL, directory = NULL, channels = NULL, ...,
                            transform = NULL) {
  record <- record_call("msgranger_study")
  subjects <- check_subjects(subjects)
  if (!is.null(transform) && !is.function(transform)) {
    abort_argument("transform", "a function of epochs, such as unmix", transform)
  }
  channels <- channels %||% unlist(list(...)[["regions"]], use.names = FALSE)
  check_pairs(pairs, channels)
  arguments <- check_study_arguments(list(...))
  note_small_study(length(subjects), arguments[["level"]] %||% formals(msgranger)$level)
  store <- open_store(directory, sample.int(1e9, 1L))
  factors <- study_factors(subjects, pairs, channels, arguments, transform)
  rows <- list()
  outcomes <- with_runner("Study", length(subjects), 1L, function(runner) {
    added <- 0L # the subjects whose analyses are all in the queue
    queue <- new_queue(store, function(open) {
      runner$report(sum(!names(subjects)[seq_len(added)] %in% open))
    })
    # In a function of its own, a subject's recording is let go before the next is read.
    lapply(seq_along(subjects), function(i) {
      tasks <- subject_tasks(subjects[[i]], pairs, channels, transform)
      for (task in tasks) {
        task$count <- length(tasks)
        task$arguments <- arguments
        task$factor <- factors[[channel_key(task$channels)]]
        task$seed <- task_seed(store$seed, c(names(subjects)[i], task$channels))
        task$subject <- names(subjects)[i]
        queue$add(task)
        rows[[length(rows) + 1L]] <<- c(names(subjects)[i], toString(task$channels))
      }
      added <<- i
      queue$collect()
    })
    queue$finish()
  })
  study <- new_study(do.call(rbind, rows), outcomes)
  study$participants <- participants_of(subjects)
  with_calls(study, record, study_code(record, study))
}

#' Say before the fitting starts that a group test of so few subjects would be in vain
#' @noRd
note_small_study <- function(count, level) {
  if (count > 1L && 2^(1 - count) > check_probability(level)) {
    inform("few_subjects", describe_small_group(count, 2^(count - 1), level))
  }
}

#' The serious checks and the repairs of a study's analyses, as named facts
#' @noRd
study_checks <- function(study) {
  worked <- is.na(study$analyses$error)
  c(character(), group_checks(study$results[worked], study$analyses$subject[worked]))
}

is_path <- function(x) is.character(x) && length(x) == 1L && !is.na(x)

check_subjects <- function(subjects) {
  if (inherits(subjects, "msgranger_recordings")) subjects <- unclass(subjects)
  in_r <- function(x) inherits(x, c("msgranger_epochs", "msgranger_recording"))
  if (in_r(subjects)) subjects <- list(subjects)
  valid <- function(x) is_path(x) || in_r(x)
  if (!is.vector(subjects) || length(subjects) == 0L || !all(vapply(subjects, valid, TRUE))) {
    abort_argument("subjects", "epochs, a list of epochs, or paths of files", subjects)
  }
  labels <- names(subjects) %||% character(length(subjects))
  for (i in which(is.na(labels) | !nzchar(labels))) {
    labels[i] <- if (is_path(subjects[[i]])) basename(subjects[[i]]) else i
  }
  if (anyDuplicated(labels)) {
    abort(
      "argument", "Two subjects are called ", enumerate(labels[anyDuplicated(labels)]),
      ". Give `subjects` distinct names."
    )
  }
  stats::setNames(as.list(subjects), labels)
}

check_pairs <- function(pairs, channels) {
  if (is.null(pairs) || identical(pairs, "all")) {
    return(invisible())
  }
  valid <- function(pair) is.character(pair) && length(pair) >= 2L
  if (!is.vector(pairs, "list") || length(pairs) == 0L || !all(vapply(pairs, valid, TRUE))) {
    abort_argument("pairs", "NULL, \"all\", or a list such as list(c(\"Fz\", \"Cz\"))", pairs)
  }
  if (!is.null(channels)) abort("argument", "Give `channels` or a list of `pairs`, not both.")
}

check_study_arguments <- function(arguments) {
  known <- setdiff(names(c(formals(msgranger), formals(fit_bss))), c("x", "channels", "..."))
  unknown <- setdiff(names(arguments) %||% character(length(arguments)), known)
  if (length(unknown) > 0L) {
    abort(
      "argument", "Unknown argument: ", enumerate(unknown), ". Give these of `msgranger()`, by ",
      "name: ", enumerate(known, 30L), "."
    )
  }
  arguments[sort(as.character(names(arguments)), method = "radix")]
}

#' A subject's analyses, each with its `channels` and either `x` and their `index`, or an `error`
#' @noRd
subject_tasks <- function(subject, pairs, channels, transform = NULL) {
  attempt <- function(work, channels) {
    tryCatch(work, error = function(e) list(list(channels = channels, error = conditionMessage(e))))
  }
  attempt(channels = channels, {
    if (is_recording(subject)) subject <- as_epochs(subject)
    x <- check_epochs(if (is.character(subject)) read_epochs(subject) else subject, "subjects")
    if (!is.null(transform)) x <- check_epochs(transform(x), "transform(x)")
    available <- channel_names(x)
    chosen <- available[match_channels(channels %||% default_channels(x), available)]
    if (identical(pairs, "all") && length(chosen) > 1L) {
      pairs <- utils::combn(chosen, 2L, simplify = FALSE)
    }
    do.call(c, lapply(if (is.list(pairs)) pairs else list(chosen), function(pair) {
      attempt(list(list(channels = pair, x = x, index = match_channels(pair, available))), pair)
    }))
  })
}

#' The factor by which each set of channels is downsampled in all subjects, for their group test
#' @return A list named by `channel_key()`; empty if the subjects' rates are theirs to keep.
#' @noRd
study_factors <- function(subjects, pairs, channels, arguments, transform = NULL) {
  fixed <- fixed_factor(arguments[["order"]], arguments[["bands"]])
  if (length(subjects) < 2L || !allows_downsampling(arguments[["prepare"]]) || !is.null(fixed)) {
    return(list())
  }
  needs <- unlist(lapply(unname(subjects), function(subject) {
    # The analyses themselves will report what is wrong with a subject.
    tasks <- suppressMessages(suppressWarnings(subject_tasks(subject, pairs, channels, transform)))
    tasks <- Filter(function(task) is.null(task$error), tasks)
    used <- unique(unlist(lapply(tasks, `[[`, "index")))
    if (length(used) == 0L || any(is.infinite(tasks[[1L]]$x$data[, used, ]))) {
      return(NULL)
    }
    x <- keep_channels(tasks[[1L]]$x, used)
    edges <- band_edges(x)
    factors <- vapply(tasks, function(task) needed_factor(edges[task$channels], nrow(x$data)), 0L)
    stats::setNames(factors, vapply(tasks, function(task) channel_key(task$channels), ""))
  }))
  lapply(split(as.integer(needs), as.character(names(needs))), common_factor)
}

channel_key <- function(channels) enumerate(sort(as.character(channels), method = "radix"), Inf)

#' A seed that depends on the study's seed and on what is analysed, not on its place in the study
#' @noRd
task_seed <- function(seed, labels) {
  codes <- as.integer(charToRaw(paste(enc2utf8(labels), collapse = "\n")))
  Reduce(function(hash, code) (hash * 257 + code) %% .Machine$integer.max, codes, seed)
}

#' Make a study's result, and warn of its analyses' errors and warnings
#' @param labels Character matrix: the subject and the channels of each analysis.
#' @param outcomes List: what `run_task()` gave for each.
#' @noRd
new_study <- function(labels, outcomes) {
  text <- function(field) vapply(outcomes, function(x) x[[field]] %||% NA_character_, "")
  analyses <- data.frame(
    subject = labels[, 1L], channels = labels[, 2L], error = text("error"),
    warnings = text("warnings")
  )
  results <- stats::setNames(lapply(outcomes, `[[`, "result"), analysis_names(analyses))
  study <- new_object(list(results = results, analyses = analyses), "study")
  troubles <- study_facts(study)[-(1:2)]
  if (length(troubles) > 0L) warn("study", paste0(names(troubles), ": ", troubles, collapse = "\n"))
  study
}

analysis_names <- function(analyses) {
  if (anyDuplicated(analyses$subject)) {
    paste0(analyses$subject, ": ", analyses$channels)
  } else {
    analyses$subject
  }
}

study_facts <- function(study) {
  analyses <- study$analyses
  first <- function(field) {
    rows <- which(!is.na(analyses[[field]]))
    if (length(rows) > 0L) {
      paste0(
        length(rows), " of ", nrow(analyses), " (see `$analyses`). The first is ",
        enumerate(names(study$results)[rows[1L]]), ": ", analyses[[field]][rows[1L]]
      )
    }
  }
  c(
    Study = paste0(
      count_of(length(unique(analyses$subject)), "subject"), ", ", nrow(analyses),
      if (nrow(analyses) == 1L) " analysis" else " analyses"
    ),
    Family = paste0(
      "p_value is corrected within one analysis, and p_adjusted also over a subject's analyses; ",
      "neither is corrected over ",
      if (identical(first_clusters(study)$family, "direction")) "directions or ", "subjects"
    ),
    Failed = first("error"), `With warnings` = first("warnings"), Caution = describe_floor(study)
  )
}

#' Say so if the correction over a subject's analyses leaves one of them no power
#' @noRd
describe_floor <- function(study) {
  subjects <- study$analyses$subject
  for (i in which(is.na(study$analyses$error))) {
    count <- sum(subjects == subjects[i])
    clusters <- study$results[[i]]$clusters
    smallest <- min(1, count / clusters$n_permutations)
    if (count > 1L && smallest > clusters$level) {
      return(paste0(
        "with ", count, " analyses and ", count_of(clusters$n_permutations, "distinct permutation"),
        " no p_adjusted can be below ", short_number(smallest, 3L), " for subject ",
        enumerate(subjects[i]), ". Raise `n_permutations`, or use fewer pairs or more trials."
      ))
    }
  }
}

#' @rdname msgranger_study
#' @export
as.data.frame.msgranger_study <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  stack_study(x, function(result, count) as.data.frame(result)) %||%
    data.frame(subject = character(), p_adjusted = numeric())
}

#' @rdname msgranger_study
#' @export
summary.msgranger_study <- function(object, ...) {
  table <- findings(object)
  level <- first_clusters(object)$level %||% 0.05
  result <- paste(count_of(nrow(table), "finding"), "with p_adjusted at most", level)
  shown <- c("subject", "from", "to", "start", "end", "peak_hz", "delay", "leads", "p_adjusted")
  shown <- c(shown, "verdict", if (any(table$undecided)) "undecided")
  if (!is.null(table[["effect"]])) shown[shown == "delay"] <- "effect"
  new_summary(c(study_facts(object), study_checks(object), Result = result), table[shown])
}

#' @export
print.msgranger_study <- function(x, ...) {
  print(summary(x))
  invisible(x)
}
