#' Draw the subjects of a study side by side
#'
#' `"frequencies"` has a panel for each subject and direction, which is that of
#' [plot.msgranger_result()], all on one scale of colour. It shows whether the subjects agree, and
#' is no test of the group; [group_test()] is. `"strength"` draws the mean strength over time with
#' its interval, and each subject as a thin line. It is the default for pieces of rest, which have
#' frequency in place of time.
#'
#' @param object,x The result of [msgranger_study()].
#' @param type String: `"frequencies"` or `"strength"`.
#' @param from,to Channel names: the links to draw. The default is up to four, those with findings
#'   in the most subjects.
#' @param band Two numbers, for `"strength"`: the edges in Hz. The default is all frequencies.
#' @param by String, for `"strength"`: `"condition"` or a column of the trials' `metadata`, each of
#'   whose values gets a curve.
#' @inheritParams plot.msgranger_clusters
#' @inherit plot.msgranger_clusters return
#' @examples
#' set.seed(1)
#' subjects <- replicate(2, downsample(simulate_example(10), 2), simplify = FALSE)
#' plot(msgranger_study(subjects, order = c(1, 1, 1), n_permutations = 200))
#' @name plot.msgranger_study
#' @export
autoplot.msgranger_study <- function(object, type = NULL, from = NULL, to = NULL, band = NULL,
                                     window = NULL, events = NULL, by = NULL, ...) {
  check_dots_empty(...)
  worked <- which(is.na(check_object(object, "study", "msgranger_study()")$analyses$error))
  if (length(worked) == 0L) abort("argument", "No analysis worked. See the study's `$analyses`.")
  first <- object$results[[worked[1L]]]
  type <- check_choice(type %||% "frequencies", c("frequencies", "strength"))
  # A study that was saved before frequencies were tested has no maps either.
  if (is_resting(first$fit$epochs) || is.null(first[["map"]])) type <- "strength"
  figure <- if (check_by(by, type) == "strength") {
    plot_strength(object, NULL, NULL, by, from, to, band, window, events)
  } else {
    if (!is.null(band)) abort_argument("band", "NULL for the figure over frequencies", band)
    plot_subjects(object, worked, from, to, window, events)
  }
  figure + labs(caption = plot_caption(figure$labels$caption, name_checks(study_checks(object))))
}

#' @rdname plot.msgranger_study
#' @export
plot.msgranger_study <- function(x, ...) autoplot(x, ...)

most_study_links <- 4L

#' @param worked Whole numbers: the analyses that have a result.
#' @noRd
plot_subjects <- function(study, worked, from, to, window, events) {
  subjects <- study$analyses$subject
  table <- findings(study)
  all <- unique(do.call(rbind, lapply(study$results[worked], function(x) x$clusters$links)))
  links <- link_rows(all, from, to)
  found <- tabulate(match_links(unique(table[c("subject", "from", "to")]), links), nrow(links))
  kept <- utils::head(order(-found), if (is.null(c(from, to))) most_study_links else Inf)
  views <- lapply(worked, function(i) {
    subject_view(study$results[[i]], subjects[i], links[sort(kept), ], table, window)
  })
  views <- Filter(Negate(is.null), views)
  view <- views[[1L]]
  for (field in c("cells", "boxes", "links")) {
    view[[field]] <- do.call(rbind, lapply(views, `[[`, field))
    view[[field]]$subject <- factor(view[[field]]$subject, unique(subjects))
  }
  for (field in c("time", "ends", "limits")) view[[field]] <- range(lapply(views, `[[`, field))
  panel <- function(rows) paste(as.integer(rows$subject), rows$link)
  view$boxes$link <- match(panel(view$boxes), panel(view$links))
  view$links$link <- seq_len(nrow(view$links))
  signed <- !is.null(study$results[[worked[1L]]][["change"]])
  draw_map(view, events, facet_subjects(length(unique(subjects[worked])), length(kept)), signed) +
    labs(caption = plot_caption(
      describe_boxes(view$boxes, first_clusters(study)), "Nothing is corrected over subjects.",
      if (length(kept) < nrow(links)) "Other links can be chosen with from and to."
    ))
}

#' The `map_view()` of one analysis; or `NULL` if it has none of the `links`
#' @noRd
subject_view <- function(result, subject, links, table, window) {
  links$slice <- match_links(links, result$clusters$links)
  links <- links[!is.na(links$slice), ]
  if (nrow(links) == 0L) {
    return(NULL)
  }
  map <- result$map
  if (!is.null(result[["change"]])) {
    map <- contrast_map(result$change$compared, links)
    links$slice <- seq_len(nrow(links))
  } else if (!is.null(map[["slices"]])) {
    links$slice <- map$slices[links$slice]
  }
  view <- map_view(map, table[table$subject == subject, ], links, result$fit, window)
  for (field in c("cells", "boxes", "links")) {
    view[[field]]$subject <- rep(subject, nrow(view[[field]]))
  }
  view
}

#' A row of panels for each link while the subjects fit side by side, and else rows of subjects
#' @noRd
facet_subjects <- function(n_subjects, n_links) {
  facets <- if (n_subjects <= 6L) {
    ggplot2::facet_grid(vars(.data$from, .data$to), vars(.data$subject), labeller = label_links)
  } else {
    ggplot2::facet_wrap(
      vars(.data$subject, .data$from, .data$to), ncol = n_links * (6L %/% n_links + (n_links > 6L)),
      labeller = function(labels) list(paste0(labels$subject, ": ", labels$from, " to ", labels$to))
    )
  }
  list(facets, ggplot2::theme(
    panel.spacing = ggplot2::unit(4, "pt"),
    axis.text.x.bottom = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5)
  ))
}
