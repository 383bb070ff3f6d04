#' List and draw the repairs that were made to a recording
#'
#' `repairs()` says what an analysis did to your data before it tested them, and `plot()` shows the
#' data before and after each repair. If you disagree with one, switch it off by its name, as in
#' `update(result, prepare = c(hum = FALSE))`. [msgranger_preparation] describes each.
#'
#' Each panel shows the channel that the repair changed most. Hum and downsampling are drawn as
#' spectra; blanks, drifts and artefacts in the trial that they changed most; loud trials by the
#' mean response; varying responses by the spread of the trials; and shared noise by the variance
#' of the trials' principal components, which is about even if they share nothing.
#'
#' @param x The result of [msgranger()], [msgranger_study()], a contrast or a group test,
#'   or a fit. For the methods, the result of `repairs()`, or some of its rows.
#' @param object The result of `repairs()`, or some of its rows.
#' @param ... Not used.
#' @return A data frame of class `msgranger_repairs`, with a row for each repair that was made.
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `analysis` | For a study, the name in its `$results`; for a group, the subject. |
#'   | `repair` | The name by which `prepare` switches it. |
#'   | `channels`, `trials` | Which were changed, as text. Trials are numbered as you gave them. |
#'   | `amount`, `unit` | How much. A share of variance is that of the channel that changed most. |
#'   | `description` | What was done, in words. |
#'
#'   Results of versions that kept only the words have `NA` for the channels, trials and amount.
#'   `plot()` gives a ggplot of up to 12 rows.
#' @examples
#' set.seed(1)
#' x <- simulate_example(n_trials = 12)
#' values <- as.array(x)
#' phase <- outer(2 * pi * 50 * time(x), runif(12, 0, 2 * pi), "+")
#' for (channel in 1:2) values[, channel, ] <- values[, channel, ] + sin(phase + channel)
#' result <- msgranger(as_epochs(values, frequency(x)), order = 2, n_permutations = 100)
#' repairs(result)
#' plot(repairs(result))
#' @export
repairs <- function(x) {
  fits <- repaired_fits(x)
  logs <- lapply(fits, repair_log)
  entries <- unlist(logs, recursive = FALSE, use.names = FALSE)
  text <- function(field, absent = NA_character_) {
    vapply(entries, function(entry) {
      if (is.null(entry[[field]])) absent else if (anyNA(entry[[field]])) NA_character_ else
        toString(entry[[field]])
    }, "")
  }
  table <- data.frame(
    repair = text("repair"), channels = text("channels"), trials = text("trials", "all"),
    amount = vapply(entries, `[[`, 0, "amount"), unit = unname(repair_units[text("repair")]),
    description = text("description")
  )
  if (inherits(x, "msgranger_study") || length(fits) > 1L) {
    table <- cbind(analysis = rep(as.character(names(fits)), lengths(logs)), table)
  }
  structure(table, fits = fits, class = c("msgranger_repairs", "data.frame"))
}

#' The fits behind a result, as a list
#' @noRd
repaired_fits <- function(x) {
  if (inherits(x, "msgranger_study")) {
    results <- check_object(x, "study", "msgranger_study()")$results
    return(lapply(Filter(Negate(is.null), results), unwrap, "fit"))
  }
  if (inherits(x, "msgranger_clusters")) {
    compared <- unwrap(x, "clusters")[["compared"]]
    if (length(compared$fits) > 1L) {
      subjects <- compared$rows$subject[!duplicated(compared$rows$fit)]
      return(stats::setNames(compared$fits, make.unique(subjects)))
    }
    x <- x[["fit"]] %||% x[["fits"]][[1L]]
    if (is.null(x)) {
      abort(
        "argument", "This test does not keep the data that it ran on. Give repairs() the fit, ",
        "result or study that you tested."
      )
    }
  }
  list(unwrap(x, "fit", "x"))
}

# What tells the repairs apart in a fit that was saved with their descriptions alone.
repair_phrases <- c(
  blanks = "^[0-9,]+ samples on straight lines", drifts = "^offsets and drifts",
  hum = "^mains hum", downsampling = "^downsampled by .*Hz, ",
  artefacts = "^[0-9,]+ samples? of brief artefacts", loud_trials = "^loud trial",
  responses = "^each trial's own evoked", shared_noise = "^trials made uncorrelated"
)

#' The `repair_entry()` of each repair that a fit's data have had
#' @noRd
repair_log <- function(fit) {
  log <- c(fit$epochs[["log"]], fit[["cleaned"]][["log"]])
  words <- c(fit$epochs$history, fit[["cleaned"]]$steps)
  for (repair in setdiff(names(repair_phrases), vapply(log, `[[`, "", "repair"))) {
    said <- grep(repair_phrases[[repair]], words, value = TRUE)
    if (length(said) > 0L) log <- c(log, list(repair_entry(repair, said[1L], NA, NA, NA)))
  }
  log[order(match(vapply(log, `[[`, "", "repair"), names(repair_units)))]
}

#' @rdname repairs
#' @export
print.msgranger_repairs <- function(x, ...) {
  if (!all(c("repair", "channels", "amount", "unit", "description") %in% names(x))) {
    return(NextMethod())
  }
  if (nrow(x) == 0L) {
    cat("No repair was made.\n")
    return(invisible(x))
  }
  channels <- vapply(strsplit(x$channels, ", ", fixed = TRUE), enumerate, "", quote = FALSE)
  # The other amounts are in the descriptions.
  shares <- paste0("up to ", short_number(x$amount, 2L), x$unit, " ")
  amount <- paste0(ifelse(startsWith(x$unit, "%"), shares, ""), "in ", channels)
  cat_facts(stats::setNames(
    paste0(x$description, ifelse(is.na(x$amount), "", paste0(" (", amount, ")"))),
    repair_labels(x)
  ))
  cat_wrapped(
    "plot() shows before and after. `prepare = c(", x$repair[1L], " = FALSE)` switches one off."
  )
  invisible(x)
}

repair_labels <- function(table) {
  if (is.null(table[["analysis"]])) table$repair else paste0(table$analysis, ", ", table$repair)
}
