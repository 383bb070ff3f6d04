# What each coefficient of a model stands for. Other files look that up here, and do not work it
# out. An `order` is one number for the lag model, or c(p_1, ..., p_J, p_smooth).

#' The terms that each source contributes
#' @param order Whole numbers.
#' @return A data frame with a row for each term, in the order of the core's filters: its name
#'   `term`, its `band` (a position in `order`), and the `first_lag` and `last_lag` that it reaches.
#' @noRd
term_table <- function(order) {
  scales <- length(order) - 1L
  band <- rep(seq_along(order), order)
  position <- sequence(order)
  width <- 2^pmin(band, scales)
  term <- if (scales == 0L) {
    paste0("lag", position)
  } else {
    paste0(part_names(scales)[band], ifelse(position > 1L, paste0("_", position), ""))
  }
  list2DF(list(
    term = term, band = band, first_lag = (position - 1) * width + 1, last_lag = position * width
  ))
}

#' The regressors of a part
#' @param part List with `targets`, `sources` and `order`.
#' @return A data frame with a row for each coefficient, in the core's order: the channel indices
#'   `target` and `source`, the `column` of the part's regression, and the columns of
#'   `term_table()`. A link is a set of its rows.
#' @noRd
regressor_table <- function(part) {
  terms <- term_table(part$order)
  columns <- nrow(terms) * length(part$sources)
  size <- columns * length(part$targets)
  list2DF(c(
    list(
      target = rep(part$targets, each = columns),
      source = rep_len(rep(part$sources, each = nrow(terms)), size),
      column = rep_len(seq_len(columns), size)
    ),
    lapply(terms, rep_len, size)
  ))
}

#' The rows of a `regressor_table()` that carry the channels `from` into the channels `to`
#' @noRd
link_regressors <- function(table, from, to) which(table$source %in% from & table$target %in% to)

#' The longest lag that an order uses
#' @noRd
order_reach <- function(order) max(0, term_table(order)$last_lag)

term_names <- function(order) term_table(order)$term

#' The bands that an order can test, as spans of one source's terms
#' @return An integer matrix with columns `start` and `size`, and the bands as row names.
#' @noRd
band_spans <- function(order, sampling_rate) {
  band <- term_table(order)$band
  tested <- if (length(order) > 1L) unique(band) else integer()
  spans <- cbind(start = c(1L, match(tested, band)), size = c(length(band), tabulate(band)[tested]))
  rownames(spans) <- c("overall", band_labels(length(order) - 1L, sampling_rate)[tested])
  spans
}
