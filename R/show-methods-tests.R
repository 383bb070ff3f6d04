# The sentences of `methods_text()` that say what was tested, and how.

test_sentences <- function(analysis) {
  whole <- analysis$result
  c(
    if (analysis$contrast) contrast_sentences(analysis) else search_sentences(whole),
    if (!all(is.na(analysis$findings$strength_low))) {
      paste0(
        "The times and frequencies of each significant effect were then estimated, and its ",
        "strength there as spectral Granger causality (Geweke, 1982) in nats, with a 95% interval",
        if (analysis$group) " over subjects"
      )
    },
    describe_failed_checks(analysis)
  )
}

cluster_mass <- "a cluster-mass permutation test (Maris and Oostenveld, 2007)"

describe_directions <- function(links) {
  links <- unique(links[c("from", "to")])
  if (nrow(links) <= 2L) {
    join_words(paste("from", links$from, "to", links$to))
  } else {
    paste("in", nrow(links), "directions")
  }
}

#' The bands of a test, with their edges
#' @noRd
band_phrase <- function(test) {
  named <- setdiff(test$bands, "overall")
  if (!is.null(test[["limits"]])) {
    return(paste("in", describe_bands(test)))
  }
  bands <- if (length(named) > 1L) "in the bands" else "in the band"
  join_words(c(
    if ("overall" %in% test$bands) "over all frequencies together",
    if (length(named) > 0L) paste(bands, join_words(named))
  ))
}

time_phrase <- function(test, fit) {
  if (!is_resting(fit$epochs)) {
    paste0(
      if (!is.null(test[["baseline"]])) " at all other times", " from ",
      paste(round_time(range(test$time), test$time), collapse = " to "), " s,"
    )
  }
}

#' How a family of tests was corrected
#' @param over Strings: what was searched, apart from the directions.
#' @noRd
correction_sentence <- function(test, over) {
  several <- nrow(unique(test$links[c("from", "to")])) > 1L
  paste0(
    "The family-wise error rate was controlled at ", test$level, " over ",
    join_words(c(over, if (several && test$family == "all") "directions")),
    if (several && test$family != "all") ", within each direction but not across directions"
  )
}

search_sentences <- function(result) {
  test <- result$clusters
  map <- result[["map"]]
  in_hz <- is_tested_in_hz(map)
  led <- !is.null(result[["leads"]])
  further <- result[["effects"]]$resamples
  c(
    paste0(
      "Granger causality ", describe_directions(test$links), " was tested",
      time_phrase(test, result$fit), " ", band_phrase(test), ", with ", cluster_mass
    ),
    if (in_hz) {
      paste0(
        "It was also tested at ", length(map$tested_hz), " frequencies between ",
        paste(round_hz(range(map$tested_hz)), collapse = " and "), " Hz, with delays of up to ",
        describe_delay(map$max_delay)
      )
    },
    if (led) paste("A further test", lead_clause),
    paste0(
      "Clusters were formed at a pointwise level of ", result$arguments$cluster_level,
      ", and p-values came from ", resampling_phrase(test),
      if (led && trial_count(result$fit) < least_flipped_trials) {
        ", or for leads from sign flips of stretches of time"
      },
      if (!is.null(describe_permutations(result))) {
        paste0(" (raised to ", big_number(further), ", since a p-value lay near the level)")
      }
    ),
    correction_sentence(test, c(
      if (!is_resting(result$fit$epochs)) "times", "frequencies", if (in_hz || led) "tests"
    )),
    if (led) "A lead within a significant prediction was corrected for the tests of leads alone"
  )
}

lead_clause <- paste(
  "asked whether one signal led the other, from the asymmetry of their lagged dependence, which",
  "instantaneous mixing cannot produce"
)

#' The resamples that a test's own description names
#' @noRd
resampling_phrase <- function(test) sub(";.*$", "", sub("^.*, by ", "", test$facts[["Test"]]))

contrast_sentences <- function(analysis) {
  test <- analysis$test
  comparison <- analysis$comparison
  fit <- analysis$fits[[1L]]
  formed <- sub("^formed at pointwise level ([^,]*).*$", "\\1", test$facts[["Clusters"]])
  matching <- test$facts[names(test$facts) == "Matching"]
  c(
    if (any(grepl("^[0-9,]+ pairs of", matching))) paste("The test used", matching),
    paste0(
      "We tested whether ", contrast_question(analysis, describe_directions(test$links))
    ),
    paste0("We did so", time_phrase(test, fit), " ", band_phrase(test), ", with ", cluster_mass),
    if (analysis$group) "Subjects were treated as random effects",
    paste0(
      "Clusters were formed at a pointwise level of ", formed, ", and p-values came from ",
      resampling_phrase(test)
    ),
    correction_sentence(test, c(
      if (!is_resting(fit$epochs)) "times", if (length(test$bands) > 1L) "bands",
      if (length(comparison$terms) > 1L) "terms", "time scales"
    )),
    if (!all(is.na(analysis$findings$p_lead))) {
      paste("A separate test of all the data", lead_clause)
    }
  )
}

#' What a contrast or a group test asked
#' @param directions String: the links, as a phrase.
#' @noRd
contrast_question <- function(analysis, directions) {
  comparison <- analysis$comparison
  coupling <- paste("Granger causality", directions)
  if (!is.null(comparison$baseline)) {
    return(paste(coupling, "differed from a baseline of", describe_window(analysis$test$baseline)))
  }
  if (!is.null(analysis$test$links[["term"]])) {
    return(paste0(coupling, " depended on ", describe_formula(analysis)))
  }
  if (!is_difference(comparison)) {
    return(paste(coupling, "was above zero in the population"))
  }
  paste(coupling, "differed", describe_compared_sides(analysis))
}

describe_compared_sides <- function(analysis) {
  comparison <- analysis$comparison
  side <- comparison$terms[[1L]]$side
  paired <- names(comparison$terms) == "condition"
  sizes <- if (analysis$group) {
    vapply(split(comparison$rows$subject, side), function(own) length(unique(own)), 0L)
  } else {
    table(side)
  }
  sizes <- vapply(sizes, count_of, "", if (analysis$group) "subject" else "trial")
  sizes <- if (!paired || !analysis$group) paste0(" (", sizes, ")")
  paste0(
    if (paired && analysis$group) "within subjects ", "between the ",
    if (paired) "conditions " else "groups ",
    join_words(paste0(encodeString(levels(side), quote = "\""), sizes))
  )
}

describe_formula <- function(analysis) {
  terms <- names(analysis$comparison$terms)
  said <- analysis$test$facts[["Test"]]
  whole <- if (grepl(" in ~ ", said, fixed = TRUE)) sub("^.* in ~ (.*?) \\([0-9]+ .*$", "\\1", said)
  paste0(
    join_words(terms),
    if (!is.null(whole)) paste(", in a regression on", whole),
    if (length(terms) > 1L) ", each adjusted for the terms that did not contain it"
  )
}

describe_failed_checks <- function(analysis) {
  facts <- if (analysis$contrast) analysis$test$facts else carried_checks(analysis$result)
  failed <- name_checks(facts)
  if (!is.null(failed)) {
    failed <- gsub("^Checks that failed: |[.]$| [(]\".*?(\"| more)[)]", "", failed, perl = TRUE)
    paste("Checks of the model and the data flagged", join_words(strsplit(failed, "[,;] ")[[1L]]))
  }
}

#' Join words as a sentence does
#' @noRd
join_words <- function(words) {
  last <- length(words)
  if (last < 2L) words else paste(toString(words[-last]), "and", words[last])
}
