# What epochs of sources remember of the channels that they were made from; see unmix().

source_fields <- c("weights", "patterns", "agreement", "sensors")

# Patterns that agree less than this differ by more than 25 degrees.
firm_agreement <- 0.9

#' Give `x` what `from` knows of those of its channels that are sources
#' @param from List with the `source_fields`, or `NULL`.
#' @param before Character vector: the names that the channels of `x` have in `from`.
#' @noRd
keep_sources <- function(x, from, before = colnames(x$data)) {
  index <- match(before, colnames(from[["patterns"]]))
  names <- colnames(x$data)[!is.na(index)]
  index <- index[!is.na(index)]
  kept <- if (length(index) > 0L) {
    list(
      weights = `rownames<-`(from$weights[index, , drop = FALSE], names),
      patterns = `colnames<-`(from$patterns[, index, drop = FALSE], names),
      agreement = if (!is.null(from$agreement)) stats::setNames(from$agreement[index], names),
      sensors = from$sensors
    )
  }
  for (field in source_fields) x[[field]] <- kept[[field]]
  x
}

#' How well two halves of the data agree on the patterns, in words; or `NULL`
#' @noRd
describe_agreement <- function(x) {
  agreement <- x[["agreement"]]
  loose <- names(sort(agreement[agreement < firm_agreement]))
  if (length(agreement) > 0L) {
    paste0(
      "two halves of the data agree at ", sprintf("%.2f", mean(agreement)), " on average",
      if (length(loose) > 0L) paste0(", and below ", firm_agreement, " on ", enumerate(loose))
    )
  }
}
