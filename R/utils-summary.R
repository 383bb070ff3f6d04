# The summaries that give a methods section its facts.

#' Make a summary
#' @param facts Named character vector.
#' @param table Data frame to print under the facts, or `NULL`.
#' @noRd
new_summary <- function(facts, table = NULL) {
  new_object(list(facts = facts, table = table), "summary")
}

#' @export
print.msgranger_summary <- function(x, ...) {
  cat_facts(check_object(x, "summary", "summary()")$facts)
  if (NROW(x$table) > 0L) print_rows(x$table)
  invisible(x)
}
