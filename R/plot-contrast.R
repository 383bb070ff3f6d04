# The figure of a contrast or a group test over time and Hz.

#' Draw the effect of each term on each link, with the findings on top
#' @param x A test that `is_compared()`.
#' @param terms The result of `drawn_terms()`.
#' @param tested The result of `describe_test()`.
#' @noRd
plot_contrast <- function(x, terms, tested, from, to, band, window, events) {
  if (!is.null(band)) abort_argument("band", "NULL for the figure over frequencies", band)
  comparison <- x$compared
  fit <- comparison$fits[[1L]]
  table <- contrast_findings(x, x$level)
  named <- link_rows(unique(x$links[c("from", "to")]), from, to)
  drawn <- terms %||% names(comparison$terms)
  contrasts <- vapply(drawn, drawn_contrast, "", comparison, table)
  spreads <- mapply(covariate_spread, comparison$terms[drawn], contrasts)
  map <- contrast_map(comparison, named, contrasts, spreads)
  panels <- named[rep(seq_len(nrow(named)), each = length(drawn)), ]
  panels$slice <- panels$link <- seq_len(nrow(panels))
  if (!is.null(terms)) panels$term <- factor(terms, terms)
  table$effect <- table$effect * spreads[table$term]
  view <- map_view(map, table, panels, fit, window)
  signed <- is_difference(comparison)
  facets <- if (!is.null(terms) && (length(terms) > 1L || nrow(panels) <= 6L)) facet_slices(panels)
  shown <- ifelse(spreads == 1, contrasts, sub("^per unit", "per SD", contrasts))
  draw_map(view, events, facets, signed) + labs(caption = plot_caption(
    tested, if (signed) paste0("Colour: ", paste(shown, collapse = "; "), "."),
    describe_boxes(view$boxes, x)
  ))
}

#' The contrast of a term's best finding, or else its first
#' @noRd
drawn_contrast <- function(name, comparison, table) {
  own <- table[table$term == name, ]
  c(own$contrast[which.min(own$p_value)], colnames(comparison$terms[[name]]$weights))[1L]
}

#' The map of some contrasts, with a slice for each within each link
#' @param links Data frame with `from` and `to`, by region.
#' @param contrasts Strings, named by their terms; or `NULL` for the first of the first.
#' @param spreads Numbers that the contrasts are multiplied by.
#' @noRd
contrast_map <- function(comparison, links, contrasts = NULL, spreads = 1) {
  fit <- comparison$fits[[1L]]
  place <- match_links(name_regions(comparison$links, fit), links)
  links <- strongest_links(comparison, comparison$links[order(place, na.last = NA), ])
  cells <- Map(function(term, contrast, spread) {
    weighted_cells(comparison$rows, term, spread * term$weights[, contrast])
  }, comparison$terms[names(contrasts) %||% 1L], contrasts %||% 1L, spreads)
  maps <- do.call(c, map_views(comparison$fits, links, function(views, i) {
    lapply(cells, effect_map, views = views, fit = fit, baseline = comparison$baseline)
  }))
  map <- maps[[1L]]
  size <- c(length(map$time_edges) - 1L, length(map$hz), length(maps))
  for (field in c("strength", "error")) {
    map[[field]] <- array(unlist(lapply(maps, `[[`, field)), size)
  }
  map
}

#' The SD of a covariate, for which its slope is drawn, so that all terms can share their colours;
#' one for any other contrast
#' @noRd
covariate_spread <- function(term, contrast) {
  if (startsWith(contrast, "per unit of") && ncol(term$weights) == 1L) term$spread else 1
}
