# Pieces of printed output and of messages that several files share.

#' Print a paragraph
#' @param ... Pieces of text, which are pasted.
#' @param exdent Whole number: the indent of all lines but the first.
#' @noRd
cat_wrapped <- function(..., exdent = 2L) {
  writeLines(strwrap(paste0(...), width = min(getOption("width"), 100L), exdent = exdent))
}

#' Print named facts, a paragraph each
#' @param facts Named character vector.
#' @noRd
cat_facts <- function(facts) {
  for (i in seq_along(facts)) cat_wrapped(names(facts)[i], ": ", facts[[i]])
}

describe_settings <- function(x) {
  x <- unclass(x)[names(x) != "format_version"]
  paste(names(x), vapply(x, format, ""), sep = " = ", collapse = ", ")
}

big_number <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = x >= 1e15, trim = TRUE)
}

count_of <- function(n, noun) paste0(big_number(n), " ", noun, if (n != 1) "s")

short_number <- function(x, digits = 4L) {
  trimws(formatC(x, digits = digits, format = "fg", decimal.mark = "."))
}

#' The significant digits that show times to the millisecond, however late the clock is
#' @noRd
time_digits <- function(times) 4L + floor(log10(max(abs(times), 1, na.rm = TRUE)))

short_time <- function(times) short_number(times, time_digits(times))

describe_order <- function(order) {
  if (length(order) == 1L) as.character(order) else paste0("c(", toString(order), ")")
}

#' Print the head of a data frame, and say how much was left out
#' @noRd
print_rows <- function(table, most = 30L) {
  shown <- utils::head(table, most)
  timed <- names(shown) %in% c("time", "peak_time", "start", "end")
  shown[timed] <- lapply(shown[timed], function(times) format(times, digits = time_digits(times)))
  print(shown, digits = 4L, row.names = FALSE)
  if (nrow(table) > most) cat("... and", nrow(table) - most, "more; as.data.frame() has them all\n")
}

#' Count each label, as in `"left" (40), "right" (38)`
#' @noRd
tally_labels <- function(labels, most = 8L) {
  kinds <- sort(unique(labels), method = "radix", na.last = TRUE)
  counts <- paste0(encodeString(kinds, quote = "\""), " (", tabulate(match(labels, kinds)), ")")
  enumerate(counts, most, quote = FALSE)
}

describe_window <- function(times) {
  ends <- zapsmall(range(times), time_digits(times) + 3L)
  paste(paste(short_time(ends), collapse = " to "), "s")
}

#' Keep the order in which values first appear
#' @noRd
in_order <- function(x) factor(x, unique(x))

#' The row numbers of each distinct row of a data frame, in the order of first appearance
#' @noRd
group_rows <- function(keys) {
  codes <- lapply(keys, function(column) match(column, unique(column)))
  split(seq_len(nrow(keys)), in_order(do.call(paste, codes)))
}

describe_hz <- function(edges) paste0(paste(short_number(edges), collapse = "-"), " Hz")
