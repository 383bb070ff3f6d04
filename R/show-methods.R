#' Write the methods paragraph of a paper
#'
#' `methods_text()` says what an analysis did, in the past tense and without the package's own
#' terms: the data, their repairs, the model, the test, its correction, and the software. It reads
#' all of that from the result, so a step that was not taken is not mentioned. Add what the package
#' cannot know, such as how the signals were recorded and filtered.
#'
#' @param x The result of [msgranger()], [compare_conditions()], [regress_coupling()],
#'   [baseline_test()] or [group_test()].
#' @return A character vector of class `msgranger_methods`: the paragraph, and then each work that
#'   it cites. `writeLines()` saves it.
#' @seealso [write_report()] puts it in one file with the findings and the figures.
#' @examples
#' set.seed(1)
#' result <- msgranger(simulate_example(n_trials = 12), order = c(1, 1, 1), n_permutations = 100)
#' methods_text(result)
#' @export
methods_text <- function(x) {
  analysis <- analysis_of(x)
  sentences <- c(
    data_sentences(analysis), repair_sentences(analysis), model_sentences(analysis),
    test_sentences(analysis), paste0(
      "The analysis used the R package msgranger, version ",
      join_words(unique(vapply(analysis$fits, `[[`, "", "version")))
    )
  )
  paragraph <- paste0(sentences, ".", collapse = " ")
  cited <- vapply(names(cited_works), grepl, TRUE, paragraph, fixed = TRUE)
  structure(c(paragraph, unname(cited_works[cited])), class = "msgranger_methods")
}

#' @export
print.msgranger_methods <- function(x, ...) {
  cat_wrapped(x[1L], exdent = 0L)
  cat("\n")
  for (work in x[-1L]) cat_wrapped(work)
  invisible(x)
}

cited_works <- c(
  `Cekic et al., 2018` = paste(
    "Cekic, S., Grandjean, D. and Renaud, O. (2018). Multiscale Bayesian state-space model for",
    "Granger causality analysis of brain signal. Journal of Applied Statistics.",
    "doi:10.1080/02664763.2018.1455814"
  ),
  `Geweke, 1982` = paste(
    "Geweke, J. (1982). Measurement of linear dependence and feedback between multiple time",
    "series. Journal of the American Statistical Association, 77, 304-313."
  ),
  `Maris and Oostenveld, 2007` = paste(
    "Maris, E. and Oostenveld, R. (2007). Nonparametric statistical testing of EEG- and MEG-data.",
    "Journal of Neuroscience Methods, 164, 177-190."
  )
)

#' A count, or the range of several, with its noun
#' @noRd
count_range <- function(counts, noun) {
  paste0(if (min(counts) < max(counts)) paste(big_number(min(counts)), "to "),
         count_of(max(counts), noun))
}

# A longer list of channels belongs in a table.
most_named_channels <- 8L

data_sentences <- function(analysis) {
  fit <- analysis$fits[[1L]]
  x <- fit$epochs
  rows <- analysis$comparison$rows
  resting <- is_resting(x)
  trials <- count_range(table(rows$subject), if (resting) "piece" else "trial")
  rates <- vapply(analysis$fits, function(fit) recorded_epochs(fit)$sampling_rate, 0)
  c(
    paste0(
      "We analysed ", describe_channels(analysis), " in ",
      if (analysis$group) paste0(length(unique(rows$subject)), " subjects, each with "),
      if (is.null(x[["stimulus"]])) trials else "the mean response to a repeated stimulus",
      if (resting) " of rest, " else ", from ",
      if (resting) paste(short_number(nrow(x$data) / x$sampling_rate), "s long"),
      if (!resting) describe_window(sample_times(x)),
      ", at ", join_words(unique(short_number(rates, 6L))), " Hz"
    ),
    describe_earlier_steps(analysis),
    if (!is.null(x[["regions"]])) {
      members <- vapply(x$regions$members, toString, "")
      paste0(
        "Each region was represented by uncorrelated components of its channels (",
        paste0(names(members), ": ", members, collapse = "; "), ")"
      )
    }
  )
}

describe_channels <- function(analysis) {
  names <- unique(unlist(lapply(analysis$fits, function(fit) region_of(fit$epochs))))
  noun <- if (is.null(analysis$fits[[1L]]$epochs[["regions"]])) "channels" else "regions"
  if (length(names) > most_named_channels) paste(length(names), noun) else
    paste("the", noun, join_words(names))
}

#' What the epochs' history has from before the analysis
#' @noRd
describe_earlier_steps <- function(analysis) {
  steps <- lapply(analysis$fits, function(fit) {
    setdiff(fit$epochs$history, vapply(repair_log(fit), `[[`, "", "description"))
  })
  # Counts differ between subjects, whose steps are otherwise the same.
  if (length(unique(steps)) > 1L) {
    steps <- lapply(steps, sub, pattern = "^[0-9][0-9,.]* (s of |of [0-9]+ )?", replacement = "")
    steps <- lapply(steps, sub, pattern = "^trial ", replacement = "trials ")
  }
  done <- unique(unlist(steps))
  if (length(done) > 0L) {
    shares <- vapply(done, function(step) {
      subject_share(vapply(steps, function(own) step %in% own, TRUE), analysis, all = "")
    }, "")
    done <- sub("^([0-9][0-9,.]* s) (left out as marked)", "stretches (\\1) \\2", done)
    done <- sub("^s (left out as marked)", "stretches \\1", done)
    paste0(
      if (analysis$group) "Each subject's" else "The", " data had been prepared as follows: ",
      paste0(done, shares, collapse = "; ")
    )
  }
}

#' In how many of a group's subjects something was done
#' @param done Flags, one for each fit.
#' @noRd
subject_share <- function(done, analysis, all = " in all subjects") {
  rows <- analysis$comparison$rows
  count <- length(unique(rows$subject[done[rows$fit]]))
  total <- length(unique(rows$subject))
  if (!analysis$group) "" else if (count == total) all else
    paste(" in", count, "of the", total, "subjects")
}

#' What a repair did, from its entries in the logs of some fits
#' @param rate Number: the rate of the analysis.
#' @noRd
repair_clause <- function(repair, entries, rate) {
  total <- sum(vapply(entries, `[[`, 0, "amount"))
  counted <- function(noun) {
    if (is.na(total)) paste0(noun, "s") else count_of(total, noun)
  }
  were <- if (total %in% 1) "was" else "were"
  switch(repair,
    blanks = paste(counted("sample"), "without signal", were, "treated as missing"),
    drifts = "Offsets and drifts that differed between trials were removed",
    hum = hum_clause(entries),
    downsampling = paste(
      "The signals were downsampled to", short_number(rate, 6L), "Hz with a causal filter"
    ),
    artefacts = paste0("Brief artefacts (", counted("sample"), ") were treated as missing"),
    loud_trials = paste0(
      "Unusually loud trials", if (!is.na(total)) paste0(" (", total, ")"),
      " were given less weight in the evoked response"
    ),
    responses = "Variation of the evoked response between trials was removed",
    shared_noise = "Trials that shared their noise were decorrelated"
  )
}

hum_clause <- function(entries) {
  said <- gsub(" removed", "", vapply(entries, `[[`, "", "description"), fixed = TRUE)
  paste("We removed", join_words(unique(unlist(strsplit(said, ", and ", fixed = TRUE)))))
}

repair_sentences <- function(analysis) {
  fit <- analysis$fits[[1L]]
  logs <- lapply(analysis$fits, repair_log)
  made <- lapply(names(repair_units), function(repair) {
    entries <- lapply(logs, Find, f = function(entry) entry$repair == repair)
    done <- lengths(entries) > 0L
    if (any(done)) {
      clause <- repair_clause(repair, entries[done], fit$epochs$sampling_rate)
      paste0(clause, subject_share(done, analysis))
    }
  })
  c(
    unlist(made), describe_evoked(fit),
    if (!is.null(sample_owners(fit$epochs))) "Samples that trials shared were counted once",
    if (fit$standardize) "Each channel was scaled to unit variance"
  )
}

describe_evoked <- function(fit) {
  if (fit$remove_evoked) {
    paste0(
      "The evoked response", if (max(trial_groups(fit)) > 1L) " of each condition",
      if (isTRUE(ncol(fit[["response_design"]]$covariates) > 0L)) {
        ", and its dependence on the covariates,"
      }, " was subtracted from every trial"
    )
  } else if (!is_resting(fit$epochs) && trial_count(fit) > 1L) {
    "The evoked response was not subtracted"
  }
}

model_sentences <- function(analysis) {
  fit <- analysis$fits[[1L]]
  order <- fit$order
  past <- if (length(order) == 1L) {
    paste0("the past of the signals, at ", count_of(order, "lag"))
  } else {
    paste0(
      "a causal Haar wavelet decomposition of the past into ", count_of(length(order) - 1, "scale"),
      " and a smooth (", join_words(order), " terms, from the finest scale on)"
    )
  }
  unconverged <- sum(!vapply(analysis$fits, `[[`, TRUE, "converged"))
  c(
    paste0(
      "A time-varying vector autoregressive model (Cekic et al., 2018) was fitted",
      if (analysis$group) " to each recording", " by variational Bayes, with a noise level that ",
      if (fit$noise == "varying") "could change" else "was constant", " over time"
    ),
    paste("It predicted each channel from", past),
    if (block_size(fit) > 1L) {
      paste("Its coefficients changed in steps of", short_number(time_step(fit), 3L), "s")
    },
    describe_order_choice(analysis),
    if (length(unique(region_of(fit$epochs))) > 2L) mode_sentences[[fit$mode]],
    if (unconverged > 0L) paste(count_of(unconverged, "fit"), "did not converge")
  )
}

describe_order_choice <- function(analysis) {
  steps <- levels(analysis$result[["selection"]]$candidates$step)
  c(
    if (analysis$searched) {
      paste0(
        if (analysis$group) "Each recording's" else "This",
        " order was chosen from the data by the free energy",
        if (any(startsWith(as.character(steps), "omitted"))) {
          ", and raised to include terms that a least-squares fit showed to be needed"
        }
      )
    },
    if (any(grepl("made again at the common order", analysis$test$facts, fixed = TRUE))) {
      "All recordings were brought to one rate, and to the least order that contained their own"
    }
  )
}

mode_sentences <- c(
  joint = "All channels were modelled jointly, so prediction was conditional on the other channels",
  equation = "Each channel was modelled in turn, so prediction was conditional on all the others",
  pairwise = "Each pair was modelled alone, so prediction was not conditional on other channels",
  sparse = paste(
    "Only the sources that passed a screen had time-varying coefficients, and each link was tested",
    "conditionally on all other channels"
  )
)
