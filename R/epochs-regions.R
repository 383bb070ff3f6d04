# Regions: sets of channels that are analysed as one source and one target.

#' The channels of some regions, checked
#' @param x Epochs.
#' @param regions,channels As for `msgranger()`.
#' @return A named list of channel names.
#' @noRd
check_regions <- function(x, regions, channels) {
  labels <- names(regions)
  named <- length(labels) >= 2L && !anyNA(labels) && all(nzchar(labels)) && !anyDuplicated(labels)
  if (!is.vector(regions, "list") || !named) {
    expected <- "a list of two or more sets of channels, each with its own name, such as"
    abort_argument("regions", paste(expected, "list(A = c(\"a1\", \"a2\"), B = \"b1\")"), regions)
  }
  available <- channel_names(check_epochs(x, "x"))
  regions <- lapply(regions, function(own) available[match_channels(own, available, "regions")])
  members <- unlist(regions, use.names = FALSE)
  if (anyDuplicated(members)) {
    abort(
      "channel", "Channel ", enumerate(unique(members[duplicated(members)])), " is in more than ",
      "one region, and would make one seem to drive the other. Give each channel to one region."
    )
  }
  if (!is.null(channels) && !setequal(available[match_channels(channels, available)], members)) {
    abort("argument", "Give `channels` or `regions`, not both. A region may hold a single channel.")
  }
  regions
}

#' Replace each region's channels by uncorrelated components that hold the same signals
#'
#' Neighbouring contacts hide each other's links, since each adds little to the others. The first
#' component is what they share, and the rest do not hide it.
#' @param x Epochs.
#' @param regions The result of `check_regions()`.
#' @param blanks Flag: whether blanks become gaps. They show only in the channels themselves.
#' @return Epochs whose `regions` has the `members` of each region, and the region `of` each
#'   component. If there were blanks, the attribute `recorded` has the components with them,
#'   and its logical array `blanks` says where they are.
#' @noRd
region_components <- function(x, regions, blanks = TRUE) {
  given <- analysable_epochs(x, unlist(regions, use.names = FALSE), joint = FALSE)
  x <- if (blanks) blanks_to_gaps(given) else given
  size <- dim(x$data)
  weights <- lapply(regions, function(members) {
    own <- x$data[, members, , drop = FALSE]
    if (length(members) == 1L) {
      return(diag(1))
    }
    covariance <- crossprod(complete_rows(channel_columns(scaled_deviations(own))))
    spread <- sqrt(diag(covariance) / prod(size[-2L])) * channel_peaks(own)
    component_weights(as_correlation(covariance)) / spread
  })
  components <- weigh_regions(x, regions, weights)
  if (identical(x, given)) {
    return(components)
  }
  recorded <- weigh_regions(given, regions, weights)
  recorded$blanks <- is.na(components$data) & !is.na(recorded$data)
  structure(components, recorded = recorded)
}

channel_columns <- function(data) matrix(aperm(data, c(1L, 3L, 2L)), ncol = ncol(data))

#' Epochs of components
#' @param weights List with a channels x components matrix for each of the `regions`.
#' @noRd
weigh_regions <- function(x, regions, weights) {
  size <- dim(x$data)
  components <- Map(function(members, weights) {
    channel_columns(x$data[, members, , drop = FALSE]) %*% weights
  }, regions, weights)
  counts <- vapply(components, ncol, 0L)
  of <- rep(names(regions), counts)
  names(of) <- make.unique(paste0(of, " (", sequence(counts), ")"))
  data <- aperm(array(unlist(components), c(size[-2L], length(of))), c(1L, 3L, 2L))
  dimnames(data) <- replace(dimnames(x$data), 2L, list(names(of)))
  changed <- replace_fields(
    x,
    data = data, triggers = character(), units = character(), rounding = NULL, bad_channels = NULL,
    regions = list(members = regions, of = of)
  )
  changed <- inherit_channel_facts(changed, x, lapply(regions[of], match, channel_names(x)))
  # A region is analysed whatever it records.
  structure(name_channels(keep_sources(changed, NULL)), trial_numbers = attr(x, "kept_trials"))
}

# Independent channels give eigenvalues near 1, so one above this is a signal that they share.
shared_eigenvalue <- 1.25
# A channel with less than this share of its variance left depends on the others, but for rounding.
least_new_variance <- 1e-4

#' Weights, channels x components: the principal components that channels share, and then what is
#' new in each channel
#'
#' Principal components alone would spread one independent contact's link over all of them.
#' @noRd
component_weights <- function(correlation) {
  spectrum <- eigen(correlation, symmetric = TRUE)
  weights <- spectrum$vectors[, spectrum$values > shared_eigenvalue, drop = FALSE]
  weights <- weights %*% diag(ifelse(colSums(weights) < 0, -1, 1), ncol(weights))
  variance <- function(weights) colSums(weights * (correlation %*% weights))
  while (ncol(weights) < ncol(correlation)) {
    rest <- diag(ncol(correlation)) -
      weights %*% (crossprod(weights, correlation) / variance(weights))
    left <- variance(rest)
    if (max(left) < least_new_variance) break
    weights <- cbind(weights, rest[, which(left > max(left) / 2)[1L]])
  }
  weights
}

#' The region of each of some channels; without regions, each channel is its own
#' @param x Epochs.
#' @noRd
region_of <- function(x, channels = channel_names(x)) {
  if (is.null(x[["regions"]])) channels else unname(x$regions$of[channels])
}

describe_regions <- function(x) {
  members <- x[["regions"]]$members[unique(region_of(x))]
  if (!is.null(members)) {
    paste(names(members), "is", vapply(members, enumerate, "", quote = FALSE), collapse = "; ")
  }
}

#' Where the channels or regions of some fits lie, on average
#' @return A list of their `positions`, which may be `NULL`, and their `types`, by name.
#' @noRd
fitted_sites <- function(fits) {
  labels <- unique(region_of(fits[[1L]]$epochs))
  own <- function(fit) match(labels, region_of(fit$epochs))
  none <- matrix(NA_real_, length(labels), 3L)
  all <- vapply(unname(fits), function(fit) {
    channel_positions(fit$epochs)[own(fit), , drop = FALSE] %||% none
  }, none)
  list(
    positions = positions_by_channel(unname(rowMeans(all, na.rm = TRUE, dims = 2L)), labels),
    types = stats::setNames(channel_types(fits[[1L]]$epochs)[own(fits[[1L]])], labels)
  )
}
