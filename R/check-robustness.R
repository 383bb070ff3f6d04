#' See whether the findings depend on a choice
#'
#' Would the finding be there in half of the trials, at another order, or without the repairs?
#' `robustness()` measures each finding again under the variants that a reviewer would ask for. It
#' prints which findings hold and which rest on one choice, and `plot()` draws their strengths.
#'
#' | Variant | A finding that is lost there may be |
#' |---|---|
#' | Odd, even, early or late trials, within each condition | chance, a few trials, or a drift |
#' | A lower or a higher order | made by a model that uses too little of the past |
#' | Half the sampling rate | faster than that rate can show |
#' | The evoked response left in | made by its removal, or hidden by the response |
#' | No repairs, apart from downsampling | made by a repair, or hidden by a fault |
#' | Channels unmixed by [unmix()] | mixing of one source into both channels |
#' | For two conditions, trials matched in the source's power | a change of power |
#' | For a group, each subject left out | due to one subject |
#'
#' @section How a finding is judged:
#' It is measured at its own times and frequencies, as by [coupling()], so half of the trials are
#' not asked to repeat the whole search. It is `found` if it keeps its sign, is beyond zero at a
#' one-sided level of 0.05, and keeps a quarter of its size. If it is not, but the variant's
#' interval holds the original size, the print-out calls the variant too uncertain to tell.
#'
#' This is no replication, since the same data chose the times and frequencies. It judges the
#' strength, and does not test a lead again. So it cannot judge a finding whose strength is unclear
#' to begin with, such as a change of sign. Nor does any variant reveal a hidden driver.
#'
#' @param result The result of [msgranger()], [compare_conditions()], [regress_coupling()],
#'   [baseline_test()] or [group_test()].
#' @param x,object The result of `robustness()`.
#' @param row.names,optional,... Not used.
#' @return An object of class `msgranger_robustness`. `as.data.frame()` and `tidy()` give a row for
#'   each finding and variant, the first of which is `"as analysed"`.
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `finding`, `from`, `to` | The row of [findings()], and its link. |
#'   | `variant` | What was changed. |
#'   | `found` | Whether the finding is still there; `NA` if the variant could not be tried. |
#'   | `strength`, `strength_low`, `strength_high` | With a 95% interval. A contrast's `effect`. |
#'   | `note` | Why the variant was not tried. |
#' @seealso [write_report()], and `vignette("accuracy")` for how often false findings are flagged.
#' @examples
#' set.seed(1)
#' x <- simulate_tvvar(rbind(c(0.7, 0), c(0.4, 0.5)), 100, 16, sampling_rate = 100)
#' checked <- robustness(msgranger(x, order = 2, n_permutations = 100))
#' checked
#' plot(checked)
#' @export
robustness <- function(result) {
  analysis <- analysis_of(result)
  table <- analysis$findings
  measured <- if (nrow(table) > 0L) measure_variants(analysis)
  rows <- Map(variant_rows, names(measured), measured, measured[1L])
  none <- variant_rows("", "", data.frame(estimate = 0, error = 0, df = 1))[0L, ]
  rows <- do.call(rbind, c(list(none), unname(rows)))
  rows <- rows[order(rows$finding), ]
  rows <- cbind(rows[1L], take_rows(table[c("from", "to")], rows$finding), rows[-1L])
  new_object(
    list(
      table = renumber(rows), findings = table, labels = finding_labels(table, analysis$fits[[1L]]),
      difference = is_difference(analysis$comparison)
    ),
    "robustness"
  )
}

#' Each variant's `measure_findings()`, or the reason why it was not tried
#' @noRd
measure_variants <- function(analysis) {
  links <- finding_links(analysis)
  subsets <- c(list(`as analysed` = TRUE), subset_variants(analysis, unique(links$from)))
  tried <- !vapply(subsets, is.character, TRUE)
  measured <- replace(subsets, tried, measure_findings(analysis, links, subsets = subsets[tried]))
  measured <- Map(structure, measured, own = lapply(subsets, function(subset) {
    links$from %in% (attr(subset, "link") %||% links$from)
  }))
  variants <- names(model_variants())
  refitted <- with_runner("Variants", length(variants), 1L, function(runner) {
    quiet <- options(msgranger.progress = FALSE)
    on.exit(options(quiet))
    lapply(stats::setNames(seq_along(variants), variants), function(i) {
      runner$report(i - 1L)
      try_variant(measure_findings(analysis, links, variant_fits(analysis$fits, variants[i]))[[1L]])
    })
  })
  left_out <- startsWith(names(measured), "without ")
  c(measured[!left_out], refitted, measured[left_out])
}

# Enough data make a trace of a finding significant, as when unmixing leaves a little of the mixing.
# So a finding must also keep this `share` of its size.
variant_rule <- c(level = 0.05, share = 0.25)

#' A variant's rows of the table
#' @param measured,original Results of `measure_findings()`; the first may be a reason instead.
#' @noRd
variant_rows <- function(name, measured, original) {
  own <- attr(measured, "own") %||% TRUE
  note <- "the finding's times, frequencies or contrast are out of its reach"
  if (is.character(measured)) {
    note <- c(measured)
    measured <- original * NA
  }
  size <- measured$estimate * sign(original$estimate)
  bound <- stats::qt(1 - variant_rule[["level"]], pmax(measured$df, 1)) * measured$error
  # Without an error, as in the mean response to a stimulus, the size alone decides.
  found <- size > pmax(bound, variant_rule[["share"]] * abs(original$estimate), na.rm = TRUE)
  data.frame(
    finding = seq_along(found), variant = name, found, interval_columns(measured, "strength"),
    note = ifelse(is.na(found), note, NA_character_)
  )[own, ]
}

check_robustness <- function(x, name = deparse1(substitute(x))) {
  check_object(x, "robustness", "robustness()", name)
}

#' @rdname robustness
#' @export
as.data.frame.msgranger_robustness <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  check_robustness(x)$table
}

#' @rdname robustness
#' @export
tidy.msgranger_robustness <- function(x, ...) as.data.frame(x)

#' @rdname robustness
#' @export
summary.msgranger_robustness <- function(object, ...) {
  new_summary(robustness_facts(object), object$table[names(object$table) != "note"])
}

#' @export
print.msgranger_robustness <- function(x, ...) {
  cat_facts(robustness_facts(x, most_contrast_rows))
  invisible(x)
}

#' The verdict on each finding, and what was not tried, as named facts
#' @param most Whole number: how many findings to describe, the least robust first.
#' @noRd
robustness_facts <- function(x, most = Inf) {
  table <- check_robustness(x)$table
  if (nrow(table) == 0L) {
    return(c(Robustness = "there is no finding to look for again"))
  }
  each <- split(table, table$finding)
  lost <- vapply(each, function(rows) sum(!rows$found, na.rm = TRUE), 0L)
  shown <- sort(utils::head(order(-lost), most))
  skipped <- unique(table[is.na(table$found), c("variant", "note")])
  reasons <- vapply(split(skipped$variant, in_order(skipped$note)), toString, "")
  c(
    stats::setNames(vapply(each[shown], describe_robustness, ""), x$labels[shown]),
    More = if (length(each) > most) {
      paste(sum(lost == 0L), "of the", length(each), "findings hold; as.data.frame() has them all")
    },
    `Not tried` = if (length(reasons) > 0L) {
      paste0(reasons, " (", names(reasons), ")", collapse = "; ")
    },
    Note = "each strength was measured at the finding's own times and Hz; no lead was tested again"
  )
}

#' @param rows One finding's rows of the table.
#' @noRd
describe_robustness <- function(rows) {
  if (!isTRUE(rows$found[1L])) {
    shown <- rows$variant[rows$found %in% TRUE]
    return(paste0(
      "its strength is not clearly away from zero even as analysed.",
      if (length(shown) > 0L) paste0(" It is only in: ", toString(shown), ".")
    ))
  }
  original <- rows$strength[1L]
  rows <- rows[-1L, ][!is.na(rows$found[-1L]), ]
  unsure <- !rows$found & (rows$strength_low <= original & rows$strength_high >= original) %in% TRUE
  lost <- rows$variant[!rows$found & !unsure]
  # Both halves of a split, or any subjects, are one choice.
  choices <- sub("^without .*", "subject", sub("^even", "odd", sub("^late", "early", lost)))
  paste0(
    if (all(rows$found)) {
      paste0("holds in all ", count_of(nrow(rows), "variant"), ".")
    } else if (length(lost) == 0L) {
      paste0("holds in ", sum(rows$found), " of ", count_of(nrow(rows), "variant"), ".")
    } else {
      paste0(
        if (length(unique(choices)) == 1L) "rests on one choice" else "is fragile",
        ". Lost in: ", toString(lost), "."
      )
    },
    if (any(unsure)) paste0(" Too uncertain to tell: ", toString(rows$variant[unsure]), ".")
  )
}

#' @rdname robustness
#' @export
plot.msgranger_robustness <- function(x, ...) autoplot(x, ...)

#' @rdname robustness
#' @export
autoplot.msgranger_robustness <- function(object, ...) {
  check_dots_empty(...)
  table <- check_robustness(object)$table
  if (nrow(table) == 0L) {
    return(ggplot() + labs(caption = "There is no finding to look for again.") + theme_msgranger())
  }
  table <- table[table$finding <= most_finding_panels & !is.na(table$found), ]
  table$panel <- finding_panels(object$labels, table$finding)
  table$variant <- factor(table$variant, rev(unique(object$table$variant)))
  table$status <- factor(table$found, c(TRUE, FALSE), c("found", "not found"))
  ggplot(table, aes(.data$strength, .data$variant, colour = .data$status, shape = .data$status)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey35") +
    ggplot2::geom_vline(
      aes(xintercept = .data$strength), table[table$variant == "as analysed", ],
      colour = "grey60", linetype = "dashed"
    ) +
    ggplot2::geom_linerange(
      aes(xmin = .data$strength_low, xmax = .data$strength_high),
      na.rm = TRUE
    ) +
    ggplot2::geom_point(fill = "white") +
    ggplot2::scale_colour_manual(NULL, values = plot_colours(2L), limits = levels(table$status)) +
    ggplot2::scale_shape_manual(NULL, values = c(16L, 21L), limits = levels(table$status)) +
    ggplot2::facet_wrap(vars(.data$panel), ncol = 3L, scales = "free_x") +
    labs(
      x = paste(if (object$difference) "Change of strength" else "Strength", "(nats)"), y = NULL,
      caption = plot_caption(
        "Lines are 95% intervals.",
        if (length(object$labels) > most_finding_panels) "Only the first findings are drawn."
      )
    ) +
    theme_msgranger()
}
