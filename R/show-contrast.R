# The print-out of a test of bands: in sentences for a contrast or a group, and else as a table.

#' @export
print.msgranger_clusters <- function(x, ...) {
  if (is_compared(check_clusters(x))) cat_contrast(x) else cat_clusters(x)
  invisible(x)
}

cat_clusters <- function(x) {
  shown <- significant_clusters(x)
  printed <- c(
    "Test", "Regions", "Family", "Note", "Caution", "Reversal", if (nrow(shown) > 0L) "Effect"
  )
  cat_facts(x$facts[names(x$facts) %in% printed | is_check(x$facts)])
  if (nrow(shown) > 0L) {
    resting <- isTRUE(x[["resting"]])
    cat_wrapped(
      nrow(shown), " of ", count_of(nrow(x$table), "cluster"), " significant at level ", x$level,
      if (!resting) " (times in seconds)", ":"
    )
    print_rows(shown[!names(shown) %in% c("time_scale", if (resting) c("start", "end", "mass"))])
  } else {
    cat_wrapped(
      "No cluster is significant at level ", x$level,
      if (nrow(x$table) > 0L) paste("; the least p-value is", short_number(min(x$table$p_value))),
      "."
    )
  }
}

# More sentences than these would push the cautions off the screen.
most_contrast_rows <- 10L

#' Print the findings of a test that `is_compared()`, and what bears on them
#' @param more Strings: further sentences.
#' @noRd
cat_contrast <- function(x, more = NULL) {
  table <- contrast_findings(x, x$level)
  table <- table[order(table$p_value, -table$leads, -abs(table$effect)), ]
  if (nrow(table) == 0L) cat_wrapped(describe_no_effect(x))
  shown <- utils::head(table, most_contrast_rows)
  for (i in seq_len(nrow(shown))) cat_wrapped(describe_effect(shown[i, ], x))
  if (nrow(table) > nrow(shown)) cat_wrapped("findings() has ", nrow(table) - nrow(shown), " more.")
  for (sentence in more) cat_wrapped(sentence)
  printed <- c("Test", "Regions", "Matching", "Note", "Caution")
  if (any(lengths(lapply(x$compared$fits, repair_log)) > 0L)) printed <- c(printed, "Repairs")
  plain <- x$family == "all" && is.null(x$compared$options$bands) && length(x$compared$terms) == 1L
  cat("\n")
  cat_facts(c(
    Note = if (any(shown$leads %in% FALSE)) {
      "without a lead, a finding may be one of mixing (one source in both channels) or sensor noise"
    },
    x$facts[is_check(x$facts)], x$facts[names(x$facts) %in% printed],
    if (!plain) x$facts["Family"]
  ))
  cat_wrapped("See findings(), plot() and summary(), and coupling() for any window and band.")
}

describe_no_effect <- function(x) {
  paste0(
    "No ", if (is_difference(x$compared)) "difference" else "coupling", " was found at level ",
    x$level,
    if (nrow(x$table) > 0L) paste("; the least p-value is", short_number(min(x$table$p_value), 2L)),
    ". That does not show that there is none."
  )
}

#' One finding of a contrast or a group, as sentences
#' @noRd
describe_effect <- function(finding, x) {
  fit <- x$compared$fits[[1L]]
  if (!is_difference(x$compared)) {
    return(describe_finding(finding, list(fit = fit, clusters = x)))
  }
  clear <- isTRUE(finding$effect_low > 0 || finding$effect_high < 0)
  details <- c(
    if (!is.na(finding$peak_hz)) describe_peak(finding$peak_hz, fit),
    if (!is.na(finding$effect)) describe_size(finding),
    paste0("p = ", short_number(finding$p_value, 2L), if (finding$undecided) ", undecided")
  )
  paste0(
    "The link from ", finding$from, " to ", finding$to, " ", describe_change(finding, x, clear),
    " ", if (!is.na(finding$start)) paste0(describe_times(finding, fit$time), " "),
    describe_frequencies(finding, fit), " (", paste(details, collapse = "; "), ").",
    if (!clear && !x$compared$signed) {
      " The change of strength is not clear: it may be small, or be one of sign or lag."
    },
    if (isTRUE(finding$leads)) paste0(" ", finding$from, " leads ", finding$to, " there."),
    if (isFALSE(finding$leads)) paste0(" No lead of ", finding$from, " was found there.")
  )
}

#' What a link does, as the predicate of a sentence
#' @param clear Flag: whether the interval of the effect leaves out zero.
#' @noRd
describe_change <- function(finding, x, clear) {
  rises <- isTRUE(finding$effect > 0)
  size <- if (rises) "is stronger" else "is weaker"
  levels <- levels(x$compared$terms[[finding$term]]$side)
  pair <- which(outer(levels, levels, paste, sep = " minus ") == finding$contrast, arr.ind = TRUE)
  if (!is.null(x$compared$baseline)) {
    if (clear) paste(size, "than in the baseline") else "differs from the baseline"
  } else if (nrow(pair) == 1L) {
    sides <- encodeString(levels[pair], quote = "\"")
    if (!is.null(x$links[["term"]])) sides[1L] <- paste(finding$term, sides[1L])
    claim <- if (clear) paste(size, "for %s than for %s") else "differs between %s and %s"
    sprintf(claim, sides[1L], sides[2L])
  } else if (clear && finding$contrast == paste("per unit of", finding$term)) {
    paste(if (rises) "grows" else "weakens", "with", finding$term)
  } else {
    paste("depends on", finding$term)
  }
}

describe_size <- function(finding) {
  values <- unlist(finding[c("effect", "effect_low", "effect_high")])
  size <- max(abs(values[1L]), diff(values[2:3]) / 4, na.rm = TRUE)
  decimals <- as.integer(min(max(1 - floor(log10(size)), 2), 8))
  nats <- sprintf("%.*f", decimals, values)
  plain <- !grepl("^per unit of |^\\(", finding$contrast)
  paste0(
    if (values[1L] > 0) "+", nats[1L], " nats",
    if (!plain) paste0(if (startsWith(finding$contrast, "(")) " for", " ", finding$contrast),
    ", 95% interval ", nats[2L], " to ", nats[3L]
  )
}
