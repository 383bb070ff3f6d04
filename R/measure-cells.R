# The strength of a link in the cells of a comparison, by the estimator of `findings()`.

# The views of this many observations take about 250 MB.
most_viewed <- 8e6

#' Call `work(views, i)` for each link, where `views(cells)` gives that link's view in each cell
#' @param links Data frame of channel names, `from` and `to`.
#' @return A list of what `work` gives.
#' @noRd
map_views <- function(fits, links, work) {
  size <- sum(vapply(fits, function(fit) nrow(fit$epochs$data) * trial_count(fit), 0))
  numbers <- seq_len(nrow(links))
  chunks <- split(numbers, (numbers - 1L) %/% max(most_viewed %/% size, 2))
  with_runner("Measuring", nrow(links), fits[[1L]]$control$threads, function(runner) {
    unlist(recursive = FALSE, lapply(unname(chunks), function(own) {
      quiet <- replace_fields(runner, report = function(done) runner$report(own[1L] - 1L))
      made <- list()
      views_of <- function(fit, trials) {
        key <- paste(fit, toString(trials))
        made[[key]] <<- made[[key]] %||% cell_views(fits[[fit]], links[own, ], trials, quiet)
      }
      Map(function(place, i) {
        work(function(cells) lapply(Map(views_of, cells$fit, cells$trials), `[[`, place), i)
      }, seq_along(own), own)
    }))
  })
}

# A cell has a fit of its own if it has this many observations for each regressor.
least_cell_observations <- 10

#' Each link's view in some of a fit's trials
#'
#' What is new in a channel differs between conditions whose coupling does. Errors of prediction
#' from all trials would show that difference as a link in reverse, so the other trials are gaps.
#' @noRd
cell_views <- function(fit, links, trials, runner) {
  links <- locate_links(fit, links)
  linked <- c(linked_problem(fit, links), links["to"])
  regressors <- length(fit$channels[if (fit$mode == "pairwise") 1:2 else TRUE]) * sum(fit$order)
  sets <- tabulate(linked$centred[trials])
  observations <- (length(trials) - sum(sets > 0L)) * length(fit$time)
  if (observations >= least_cell_observations * regressors) {
    linked$values[!seq_len(linked$trials) %in% trials, ] <- NA
  }
  core_views(linked, trials, frequency_search(fit), runner)
}

#' Measure each cell
#' @param views As `map_views()` gives it.
#' @param measure Function of a view that gives the core's three columns.
#' @param ... Its other arguments.
#' @return As `combine_cells()` takes it.
#' @noRd
measure_cells <- function(views, cells, measure, ...) {
  values <- lapply(views(cells), measure, ...)
  lapply(c(estimate = 1L, error = 2L, df = 3L), function(column) {
    do.call(rbind, lapply(unname(values), function(own) own[, column]))
  })
}

#' Each cell's strength in some boxes
#' @param boxes Matrix whose rows have a first and a last predicted sample, and two edges in Hz.
#' @param baseline As for `new_comparison()`.
#' @noRd
measure_boxes <- function(views, cells, fit, boxes, baseline = NULL) {
  search <- frequency_search(fit)
  edges <- pmin(boxes[, 3:4, drop = FALSE] / fit$epochs$sampling_rate, 0.5)
  during <- function(first, last) {
    measure_cells(views, cells, core_box_strengths, search, cbind(first, last, edges))
  }
  measured <- during(boxes[, 1L], boxes[, 2L])
  if (is.null(baseline)) measured else
    measured_difference(measured, during(baseline[1L], baseline[2L]))
}

#' The weighted sum of the cells' strengths in some boxes, as from `combine_cells()`
#' @noRd
box_effects <- function(views, cells, fit, boxes, baseline = NULL) {
  combine_cells(cells, measure_boxes(views, cells, fit, boxes, baseline))
}

#' A box of some octaves around each of some frequencies, at some times
#' @noRd
spectrum_boxes <- function(times, hz, octaves = 0.5) {
  cbind(times[1L], times[2L], hz / 2^(octaves / 2), hz * 2^(octaves / 2))
}

#' The weighted sum of the cells' strengths over time and Hz
#' @return A list in the form of a result's `map`, for one link.
#' @noRd
effect_map <- function(views, cells, fit, baseline = NULL) {
  search <- frequency_search(fit)
  time <- predicted_times(fit)
  first <- seq(1L, length(time), search$step)
  measured <- measure_cells(views, cells, core_strength_map, search)
  if (!is.null(baseline)) {
    before <- measure_boxes(views, cells, fit, spectrum_boxes(baseline, search$hz))
    columns <- rep(seq_along(search$hz), each = length(first))
    before <- lapply(before, function(values) values[, columns, drop = FALSE])
    measured <- measured_difference(measured, before)
  }
  combined <- combine_cells(cells, measured)
  step <- 1 / fit$epochs$sampling_rate
  list(
    strength = combined$estimate, error = combined$error, hz = search$hz,
    time_edges = c(time[first], max(time) + step) - step / 2
  )
}

#' For each link between regions, the link between their components that is strongest on the whole
#' @param links Data frame of channel names. Without regions they come back as they are.
#' @noRd
strongest_links <- function(comparison, links) {
  fit <- comparison$fits[[1L]]
  direction <- link_directions(name_regions(links, fit))
  if (!anyDuplicated(direction)) {
    return(links)
  }
  cells <- mean_cells(comparison$rows, side_term(comparison$rows))
  whole <- cbind(1, length(predicted_times(fit)), t(range(frequency_search(fit)$hz)))
  strengths <- unlist(map_views(comparison$fits, links, function(views, i) {
    box_effects(views, cells, fit, whole)$estimate
  }))
  best <- order(direction, -strengths)
  renumber(links[best[!duplicated(direction[best])], ])
}
