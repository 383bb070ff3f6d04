# What is known of a group's fits: rows of `data`, matched by name, and their trials' metadata.

subject_columns <- c("subject", "participant_id", "participant", "subject_id", "subj", "id")

#' Take `(1 | id)` out of a formula
#' @return A list: the `formula` without it, and the name of the `subject` column or `NULL`.
#' @noRd
split_subject_term <- function(formula) {
  subject <- NULL
  strip <- function(part) {
    if (is.call(part) && identical(part[[1L]], quote(`+`))) {
      return(as.call(c(part[[1L]], lapply(as.list(part)[-1L], strip))))
    }
    name <- all.vars(part)[1L]
    if (is.na(name) || !identical(part, bquote((1 | .(as.name(name)))))) {
      return(part)
    }
    subject <<- c(subject, name)
    1
  }
  if (inherits(formula, "formula") && length(formula) == 2L) formula[[2L]] <- strip(formula[[2L]])
  if (length(subject) > 1L) {
    abort("formula", "`formula` names ", enumerate(subject), " as the subjects. Keep one of them.")
  }
  list(formula = formula, subject = subject)
}

#' The row of `data` and the subject of each fit
#' @param names Strings: the fits' names, or `NULL`.
#' @param subject String: the column that names the subjects, or `NULL` to look for one.
#' @param failed Strings: subjects whose rows are to be passed over.
#' @return A list: a `table` with a row for each fit, each fit's `subject`, and the `keys`: the
#'   columns that only name things.
#' @noRd
match_subject_rows <- function(names, count, data, subject, failed) {
  if (is.null(data)) {
    names <- names %||% character(count)
    names[!nzchar(names)] <- paste0("fits[[", which(!nzchar(names)), "]]")
    return(list(table = data.frame(row.names = seq_len(count)), subject = names))
  }
  if (!is.data.frame(data)) abort_argument("data", "a data frame with a row for each fit", data)
  if (is.null(names) || !all(nzchar(names) & !is.na(names))) {
    abort(
      "subjects", "The rows of `data` are matched to the fits by name, but not all of `fits` have ",
      "one. Name them, as with `names(fits) <- data$subject`."
    )
  }
  if (!all(subject %in% names(data))) {
    abort("formula", "`data` has no column ", enumerate(subject), " to tell the subjects by.")
  }
  data <- as.data.frame(data)
  ranks <- match(tolower(names(data)), subject_columns)
  usual <- c(subject, names(data)[order(ranks, na.last = NA)])
  keys <- lapply(Filter(is.atomic, data[union(usual, names(data))]), as_labels)
  if (.row_names_info(data) > 0L) keys <- c(keys, list(rownames(data)))
  best <- key_column(keys, names, length(usual))
  rows <- match_rows(names, unlist(keys[best], use.names = FALSE), failed)
  subjects <- if (length(usual) > 0L) keys[[1L]][rows] else names
  if (anyNA(subjects)) {
    abort("subjects", "`data` names no subject for ", enumerate(names[is.na(subjects)]), ".")
  }
  list(table = data[rows, , drop = FALSE], subject = subjects, keys = c(usual, names(best)))
}

#' Which column of `data` the fits' names are matched to
#'
#' A column of subjects decides. Another can stand in for it only if it holds text, as the names of
#' a subject's several recordings do: numbers that equal the fits' names may be any covariate.
#' @param keys List of columns as labels, the `usual` ones first.
#' @param usual Whole number: how many are named as columns of subjects are.
#' @noRd
key_column <- function(keys, names, usual) {
  held <- vapply(keys, function(key) sum(names %in% key), 0L)
  numbers <- vapply(keys, function(key) !any(grepl("[^-+.e0-9]", key)), TRUE)
  if (usual > 0L) held[seq_along(keys) > usual & (numbers | max(held[seq_len(usual)]) > 0L)] <- -1L
  which.max(held)
}

#' The position in `keys` of each of `names`; a name that both repeat is matched in order
#' @noRd
match_rows <- function(names, keys, failed) {
  unknown <- setdiff(names, keys)
  spare <- setdiff(keys, c(names, failed))
  if (length(unknown) + length(spare) > 0L) {
    abort(
      "subjects", "`data` and `fits` do not have the same subjects: ", paste(c(
        if (length(unknown) > 0L) paste("there is no row for", enumerate(unknown, 20L)),
        if (length(spare) > 0L) paste("there is no fit for", enumerate(spare, 20L))
      ), collapse = ", and "), ". Give `data` a column `subject` with the names of `fits`, and ",
      "leave out whoever is not in both."
    )
  }
  rows <- integer(length(names))
  for (name in unique(names)) {
    own <- which(keys == name)
    if (!length(own) %in% c(1L, sum(names == name))) {
      abort(
        "subjects", "`data` has ", length(own), " rows for ", enumerate(name), ", but `fits` has ",
        count_of(sum(names == name), "fit"), " of that name. Give one row for each."
      )
    }
    rows[names == name] <- own
  }
  rows
}

#' The design of a formula over a group's fits
#' @param fits The result of `subject_fits()`.
#' @param names Strings: the names that the user gave them, or `NULL`.
#' @return The `formula_design()`, with a row for each fit or, if the formula has a variable of
#'   trials, for each of their trials. It also has each row's `fit` and `trial` in it, and each
#'   fit's `subject`. Fits without a row are to be left out.
#' @noRd
group_formula_design <- function(formula, fits, names, data, term, failed) {
  parts <- split_subject_term(formula)
  matched <- match_subject_rows(names, length(fits), data, parts$subject, failed)
  table <- matched$table
  trials <- lapply(unname(fits), function(fit) trial_table(fit$epochs))
  own <- setdiff(unique(unlist(lapply(trials, names))), names(table))
  wanted <- if (inherits(formula, "formula")) all.vars(parts$formula)
  offered <- if ("." %in% wanted) setdiff(names(table), matched$keys) else c(names(table), own)
  terms <- formula_terms(
    parts$formula, list2DF(lapply(stats::setNames(nm = offered), function(name) 0)),
    "`data`, or in the trials' `metadata`"
  )
  own <- intersect(own, all.vars(terms))
  counts <- if (length(own) > 0L) vapply(trials, nrow, 0L) else rep(1L, length(fits))
  fit <- rep(seq_along(fits), counts)
  table <- table[fit, intersect(names(table), all.vars(terms)), drop = FALSE]
  for (name in own) table[[name]] <- join_columns(lapply(trials, `[[`, name), name, matched$subject)
  design <- formula_design(terms, table, if (length(own) > 0L) "trial" else "fit", term)
  lost <- setdiff(matched$subject, matched$subject[fit[design$kept]])
  if (length(lost) > 0L) {
    design$note <- paste0(design$note, ", and with that subject ", enumerate(lost, 20L))
  }
  c(design, list(
    fit = fit[design$kept], trial = if (length(own) > 0L) sequence(counts)[design$kept],
    subject = matched$subject
  ))
}

#' One column of all the subjects' trials
#' @noRd
join_columns <- function(columns, name, subjects) {
  absent <- vapply(columns, is.null, TRUE)
  if (any(absent)) {
    abort(
      "formula", "The trials of subject ", enumerate(unique(subjects[absent])), " have no column ",
      enumerate(name), ". Give it to their epochs' `metadata`, or leave them out."
    )
  }
  known <- !vapply(columns, function(values) all(is.na(values)), TRUE)
  numeric <- vapply(columns, is.numeric, TRUE)
  if (any(numeric & known) && !all(numeric[known])) {
    abort(
      "formula", "The column ", enumerate(name), " holds numbers for some subjects, but not for ",
      enumerate(unique(subjects[known & !numeric])), ". Give it one type in all."
    )
  }
  levels <- unique(unlist(lapply(columns, levels)))
  values <- unlist(lapply(columns, function(values) {
    if (is.factor(values)) as.character(values) else values
  }))
  if (is.null(levels)) values else factor(values, union(levels, values[!is.na(values)]))
}
