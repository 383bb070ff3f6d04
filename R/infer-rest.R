# The tests of a resting recording. Its pieces have no common time zero, so a link is taken to be
# the same at all their times, and the answer is a spectrum.

#' Give a plan one time scale, over which nothing changes
#' @noRd
steady_plan <- function(plan, fit) {
  stretch <- if (!is.null(plan$stretch)) rep(1, length(plan$stretch))
  replace_fields(plan, time_scales = 3 * length(fit$time), stretch = stretch, resting = TRUE)
}

#' Let each lead last throughout, and drop those that then repeat a clearer one
#' @param leads The result of `test_leads()`, or `NULL`.
#' @noRd
steady_leads <- function(leads, fit) {
  if (is.null(leads) || !is_resting(fit$epochs)) {
    return(leads)
  }
  table <- leads$table
  table$start[] <- fit$time[1L]
  table$end[] <- max(fit$time)
  link <- match_links(table, table)
  kept <- integer()
  for (i in order(table$p_value, -table$mass)) {
    apart <- table$low_hz[kept] > table$high_hz[i] | table$high_hz[kept] < table$low_hz[i]
    if (!any(link[kept] == link[i] & !apart %in% TRUE)) kept <- c(kept, i)
  }
  replace_fields(leads, table = renumber(table[sort(kept), ]))
}

#' A table of findings without its times, if they are times in pieces of rest
#' @param resting Flag.
#' @noRd
blank_times <- function(table, resting) {
  for (column in if (resting) c("start", "end", "begun_by")) table[[column]][] <- NA
  table
}

#' A result of `msgranger()`; for pieces of rest, without times and with each link's `spectrum`
#' @noRd
result_at_rest <- function(result) {
  if (!is_resting(result$fit$epochs)) {
    return(result)
  }
  map <- result$map
  links <- result$clusters$links
  if (!is.null(map[["slices"]])) links <- links[order(map$slices, na.last = NA), ]
  replace_fields(result, findings = blank_times(result$findings, TRUE), spectrum = bind_columns(
    take_rows(links, rep(seq_len(nrow(links)), each = length(map$hz))),
    list(hz = rep(map$hz, nrow(links)), strength = as.vector(map$strength))
  ))
}
