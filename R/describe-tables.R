# The table of findings, and how boxes in time and frequency are joined into its rows.

#' A table of findings, from columns of one length; those that are not given are `NA`
#' @noRd
findings_table <- function(from = character(), to = character(), ...) {
  number <- NA_real_
  blank <- list(
    start = number, end = number, begun_by = number, peak_hz = number, low_hz = number,
    high_hz = number, delay = number, strength = number, p_value = number, p_lead = number,
    leads = NA, verdict = NA_character_, strength_low = number, strength_high = number,
    sign = number, p_lag = number, mixed = NA, indirect = NA, undecided = NA
  )
  columns <- c(list(from = from, to = to), lapply(blank, rep, length(from)))
  list2DF(replace(columns, ...names(), lapply(list(...), unname)))
}

renumber <- function(table) `rownames<-`(table, NULL)

#' A table of findings without its times, if they are times in pieces of rest
#' @param resting Flag.
#' @noRd
blank_times <- function(table, resting) {
  for (column in if (resting) c("start", "end", "begun_by")) table[[column]][] <- NA
  table
}

#' Join clusters that have no signal to be described from, as those of contrasts and groups
#'
#' @param key Vector: only clusters with the same value are joined.
#' @param start,end,low,high Numbers: their times and frequencies. `NA` or `NULL` touches any.
#' @param chain Flag: whether all clusters that touch, also through others, are one set. Otherwise
#'   each, from the best on, joins the first set whose best cluster it touches.
#' @return A list with the numbers of the clusters in each set.
#' @noRd
join_clusters <- function(key, start, end, low = NULL, high = NULL, chain = TRUE) {
  low <- low %||% rep(NA, length(key))
  high <- high %||% low
  set <- rep(NA_integer_, length(key))
  # Those without frequencies come last and unite no sets, which may lie far apart.
  for (i in order(chain & is.na(low))) {
    apart <- key != key[i] | start > end[i] | end < start[i] | low > high[i] | high < low[i]
    touched <- set[!is.na(set) & !apart %in% TRUE & (chain | set == seq_along(set))]
    set[i] <- c(sort(touched), i)[1L]
    if (chain && !is.na(low[i])) set[set %in% touched] <- set[i]
  }
  unname(split(seq_along(key), set))
}

check_level_kept <- function(level, most) {
  if (level > most) {
    abort(
      "argument", "This result keeps only the effects with p-values up to ", most, ". For a ",
      "`level` of ", level, ", run the analysis again with that level."
    )
  }
}
