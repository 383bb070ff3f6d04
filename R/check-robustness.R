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
#' It is measured at its own times and frequencies, as by [coupling()], and a variant is asked to
#' agree with it, not to be significant by itself. The finding *holds* there if it keeps its sign
#' and a third of its size. It is *lost* if it does not, and the variant's 95% interval leaves out
#' the original size. Otherwise the variant is too uncertain to tell, as is half the sampling rate
#' where it cannot show the whole of the finding's band.
#'
#' Mixing is the commonest cause of a false finding, and unmixing leaves some of it. So between
#' unmixed channels a finding must also be beyond zero, at a one-sided level of 0.05.
#'
#' This is no replication, since the same data chose the times and frequencies. It judges the
#' strength, and does not test a lead again. So it cannot confirm a finding whose strength is
#' unclear to begin with, such as a change of sign. A finding that holds can still be false:
#' mixing may outlast the unmixing, and no variant reveals a hidden driver.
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
#'   | `found` | `TRUE` if the finding holds, `FALSE` if it is lost, and otherwise `NA`. |
#'   | `strength`, `strength_low`, `strength_high` | With a 95% interval. A contrast's `effect`. |
#'   | `note` | Why `found` is `NA`. |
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
      try_variant(measure_refitted(analysis, links, variants[i]))
    })
  })
  left_out <- startsWith(names(measured), "without ")
  c(measured[!left_out], refitted, measured[left_out])
}

#' Measure the findings under one of the `model_variants()`
#' @return As `measure_findings()`, with flags for the findings whose band is `cut` short.
#' @noRd
measure_refitted <- function(analysis, links, variant) {
  fits <- variant_fits(analysis$fits, variant)
  top <- function(fits) effect_boxes(analysis$findings, fits[[1L]])[, 4L]
  structure(measure_findings(analysis, links, fits)[[1L]], cut = top(fits) < top(analysis$fits))
}

# Enough data make a trace of a finding significant, and half of them often leave a true one short
# of that. So a variant is judged by the `share` of the size that it keeps.
variant_rule <- c(share = 1 / 3, level = 0.05)

#' A variant's rows of the table
#' @param measured,original Results of `measure_findings()`; the first may be a reason instead.
#' @noRd
variant_rows <- function(name, measured, original) {
  own <- attr(measured, "own") %||% TRUE
  reason <- "the finding's times, frequencies or contrast are out of its reach"
  if (is.character(measured)) {
    reason <- c(measured)
    measured <- original * NA
  }
  # Without an error, as in the mean response to a stimulus, the size alone decides.
  margin <- function(one, level = variant_rule[["level"]]) {
    gaps_to_zero(stats::qt(1 - level, pmax(one$df, 1)) * one$error)
  }
  whole <- abs(original$estimate)
  size <- measured$estimate * sign(original$estimate)
  clear <- size > margin(measured)
  # To agree with a size that may itself be chance shows nothing.
  holds <- size > variant_rule[["share"]] * whole & (clear | whole > margin(original))
  lost <- size <= variant_rule[["share"]] * whole & !(attr(measured, "cut") %||% FALSE) &
    size + margin(measured, variant_rule[["level"]] / 2) < whole
  # Unmixing leaves a good part of the mixing, so a share of the size is not enough there.
  if (name == "unmixed channels") lost <- lost | !clear
  found <- ifelse(lost, FALSE, ifelse(holds, TRUE, NA))
  note <- ifelse(is.na(size), reason, ifelse(is.na(found), "too uncertain to tell", NA_character_))
  data.frame(
    finding = seq_along(found), variant = name, found, interval_columns(measured, "strength"), note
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
  held <- vapply(each, function(rows) isTRUE(all(rows$found[1L], tried_rows(rows)$found)), NA)
  shown <- sort(utils::head(order(-lost, held), most))
  skipped <- unique(table[is.na(table$strength), c("variant", "note")])
  partly <- skipped$variant %in% tried_rows(table)$variant
  skipped$variant[partly] <- paste(skipped$variant[partly], "for some findings")
  reasons <- vapply(split(skipped$variant, in_order(skipped$note)), toString, "")
  c(
    stats::setNames(vapply(each[shown], describe_robustness, ""), x$labels[shown]),
    More = if (length(each) > most) {
      paste(sum(held), "of the", length(each), "findings hold; as.data.frame() has them all")
    },
    `Not tried` = if (length(reasons) > 0L) {
      paste0(reasons, " (", names(reasons), ")", collapse = "; ")
    },
    Note = "each strength was measured at the finding's own times and Hz; no lead was tested again"
  )
}

tried_rows <- function(table) table[!is.na(table$strength), ]

#' @param rows One finding's rows of the table.
#' @noRd
describe_robustness <- function(rows) {
  lost <- rows$variant[rows$found %in% FALSE]
  if (!isTRUE(rows$found[1L])) {
    return(paste0(
      "cannot be confirmed, since its strength is not clearly away from zero even as analysed.",
      if (length(lost) > 0L) paste0(" Lost in: ", toString(lost), ".")
    ))
  }
  rows <- tried_rows(rows[-1L, ])
  unsure <- is.na(rows$found)
  # Both halves of a split, or any subjects, are one choice.
  choices <- sub("^without .*", "subject", sub("^even", "odd", sub("^late", "early", lost)))
  paste0(
    if (isTRUE(all(rows$found))) {
      paste0("holds in all ", count_of(nrow(rows), "variant"), ".")
    } else if (length(lost) == 0L) {
      paste0("holds in ", sum(!unsure), " of ", count_of(nrow(rows), "variant"), ".")
    } else {
      paste0(
        if (length(unique(choices)) == 1L) "rests on one choice" else "is fragile",
        ". Lost in: ", toString(lost), "."
      )
    },
    if (any(unsure)) paste0(" Too uncertain to tell: ", toString(rows$variant[unsure]), ".")
  )
}

variant_states <- c("holds", "lost", "cannot tell")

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
  table <- tried_rows(table[table$finding <= most_finding_panels, ])
  table$panel <- finding_panels(object$labels, table$finding)
  table$variant <- factor(table$variant, rev(unique(object$table$variant)))
  table$status <- factor(paste(table$found), c("TRUE", "FALSE", "NA"), variant_states)
  colours <- c(plot_colours(2L), "grey45")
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
    ggplot2::geom_point(fill = "white", show.legend = TRUE) +
    ggplot2::scale_colour_manual(NULL, values = colours, limits = variant_states) +
    ggplot2::scale_shape_manual(NULL, values = c(16L, 15L, 21L), limits = variant_states) +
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
