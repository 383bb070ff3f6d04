# The failed checks and the repairs of some analyses, which every later result carries on.

# A lead uses neither the model nor its residuals, and mixing cannot make one. So only these checks,
# which are of the data, bear on it.
checks_of_data <- c("outlying trials", "line noise", "filters", "consistency")

#' The checks of a result of `msgranger()`, as a table; `NULL` for a fit, which has had none
#' @noRd
checks_of <- function(x) if (inherits(x, "msgranger_result")) check_result(x)$diagnosis$table

#' The serious checks and the repairs of a group, as named facts
#' @param analyses List of fits or of results of `msgranger()`.
#' @param people Strings: whose each is.
#' @param only Strings: the checks that matter, or `NULL` for all.
#' @noRd
group_checks <- function(analyses, people, only = NULL) {
  made <- lapply(analyses, function(x) vapply(repair_log(unwrap(x, "fit")), `[[`, "", "repair"))
  c(
    describe_checks(lapply(analyses, checks_of), people, only),
    Repairs = tally_subjects(made, people)
  )
}

#' The serious checks of one analysis in full, or those of several by subject, as named facts
#' @param checks List of results of `checks_of()`.
#' @noRd
describe_checks <- function(checks, people = NULL, only = NULL) {
  serious <- lapply(checks, function(table) {
    table[table$severity == "serious" & table$check %in% (only %||% table$check), ]
  })
  if (is.null(people)) {
    own <- serious[[1L]]
    return(stats::setNames(as.character(own$finding), sprintf("Check of %s (serious)", own$check)))
  }
  tally <- tally_subjects(lapply(serious, `[[`, "check"), people)
  c(`Checks that failed` = if (!is.null(tally)) {
    paste0(tally, ". diagnose() of a subject says what to do")
  })
}

#' In how many subjects, and in which, each of some things occurred; `NULL` if none did
#' @param items List with strings for each analysis.
#' @noRd
tally_subjects <- function(items, people) {
  owners <- lapply(split(rep(people, lengths(items)), as.character(unlist(items))), unique)
  total <- length(unique(people))
  counts <- vapply(owners[order(-lengths(owners))], function(own) {
    if (length(own) == total && total > 1L) {
      return(paste("all", total, "subjects"))
    }
    paste0(length(own), " of ", count_of(total, "subject"), " (", enumerate(own, 4L), ")")
  }, "")
  if (length(counts) > 0L) paste(names(counts), "in", counts, collapse = "; ")
}

#' Whether each of some facts is a failed check
#' @noRd
is_check <- function(facts) startsWith(as.character(names(facts)), "Check")

#' The failed checks among some facts, in one brief sentence; `NULL` if there are none
#' @noRd
name_checks <- function(facts) {
  failed <- facts[is_check(facts)]
  single <- startsWith(as.character(names(failed)), "Check of")
  failed <- ifelse(
    single, gsub("^Check of | [(]serious[)]$", "", names(failed)), sub("[.] diagnose.*", "", failed)
  )
  if (length(failed) > 0L) paste0("Checks that failed: ", toString(failed), ".")
}
