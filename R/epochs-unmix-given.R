# Sources from a matrix that the user has: weights, or the patterns that they must undo.

# A direction that is this much weaker than the strongest holds nothing but rounding error.
least_singular_share <- 1e-7

#' Sources from weights, as `source_epochs()` takes them
#' @param weights,channels As for `unmix()`, with `channels` as names.
#' @noRd
given_weights <- function(x, weights, channels) {
  how <- "by given weights"
  if (is.character(weights)) {
    how <- paste("by the ICA weights of", enumerate(basename(check_string(weights))))
    weights <- read_ica_weights(weights)
  }
  weights <- t(source_matrix(x, weights, channels, "weights"))
  values <- channel_columns(x$data[, colnames(weights), , drop = FALSE])
  values <- complete_rows(values - rep(colMeans(values, na.rm = TRUE), each = nrow(values)))
  # Weights do not show where a source lies. The channels' regression on the sources does.
  seen <- tcrossprod(crossprod(values), weights)
  spread <- sqrt(pmax(diag(weights %*% seen), .Machine$double.xmin))
  seen <- divide_columns(seen, spread)
  inverse <- pseudo_inverse(weights %*% seen / spread, least_singular_share^2 * 100)
  if (attr(inverse, "rank") < nrow(weights)) {
    warn(
      "dependent", "The ", nrow(weights), " sources hold only ",
      count_of(attr(inverse, "rank"), "independent signal"), ", so they are still mixed. Give ",
      "fewer rows of `weights`, such as one for each region."
    )
  }
  given_sources(x, weights, divide_columns(seen %*% inverse, spread), how)
}

#' Sources from patterns, as `source_epochs()` takes them
#' @noRd
given_patterns <- function(x, patterns, channels) {
  patterns <- source_matrix(x, patterns, channels, "patterns")
  own <- keep_channels(x, match(rownames(patterns), channel_names(x)))
  # What the channels cannot hold, such as their mean after an average reference, is not fitted.
  absent <- absent_combinations(own)
  size <- sqrt(colSums(patterns^2))
  if (ncol(absent) > 0L) patterns[] <- qr.resid(qr(absent), patterns)
  inverse <- pseudo_inverse(divide_columns(patterns, size), sqrt(least_singular_share))
  if (attr(inverse, "rank") < ncol(patterns)) {
    abort(
      "dependent", "The channels can tell only ", attr(inverse, "rank"), " of the ", ncol(patterns),
      " `patterns` apart. Give fewer, or give some rows of an inverse operator as `weights`."
    )
  }
  weights <- matrix(inverse / size, ncol(patterns), dimnames = rev(dimnames(patterns)))
  given_sources(x, weights, patterns, "by given patterns")
}

#' Each source lies at the centre of the channels where its pattern is near its peak
#' @noRd
given_sources <- function(x, weights, patterns, how) {
  dimnames(patterns) <- rev(dimnames(weights))
  index <- match(rownames(patterns), channel_names(x))
  placed <- !is.na(channel_positions(x)[index, 1L] %||% index)
  origins <- lapply(seq_len(ncol(patterns)), function(source) {
    own <- patterns[, source] * placed
    index[own * sign(own[which.max(abs(own))]) >= 0.7 * max(abs(own))]
  })
  list(weights = weights, patterns = patterns, origins = origins, how = how)
}

#' The pseudo-inverse, with its `rank` as an attribute
#' @param floor Number: singular values below it count as zero.
#' @noRd
pseudo_inverse <- function(values, floor) {
  parts <- svd(values)
  kept <- parts$d > floor
  inverse <- parts$v[, kept, drop = FALSE] %*% (t(parts$u[, kept, drop = FALSE]) / parts$d[kept])
  structure(inverse, rank = sum(kept))
}

#' Check a user's matrix, and give it as channels x sources with names
#' @param name String: `"weights"`, whose columns are channels, or `"patterns"`, whose rows are.
#' @noRd
source_matrix <- function(x, values, channels, name) {
  sides <- if (name == "weights") c("column", "row") else c("row", "column")
  values <- check_finite_matrix(values, name, sides[1L])
  if (name == "weights") values <- t(values)
  rownames(values) <- rownames(values) %||% matrix_channels(x, nrow(values), channels, name, sides)
  colnames(values) <- colnames(values) %||% paste0("S", seq_len(ncol(values)))
  if (!is.null(channels)) {
    if (name == "weights" && !setequal(channels, rownames(values))) {
      abort("channel", "`weights` needs all the channels that it names. Leave `channels` out.")
    }
    values <- values[match_channels(channels, rownames(values)), , drop = FALSE]
  }
  signal_channels(x, rownames(values), name)
  check_combinable(x, rownames(values))
  warn_named_bad(intersect(rownames(values), x$bad_channels))
  if (anyNA(colnames(values)) || !all(nzchar(colnames(values)) & colSums(values != 0) > 0)) {
    abort("argument", "A ", sides[2L], " of `", name, "` is all zero or has no name. Leave it out.")
  }
  values
}

check_finite_matrix <- function(values, name, side) {
  if (is.data.frame(values)) values <- as.matrix(values)
  if (!is_numeric_matrix(values) || length(values) == 0L || !all(is.finite(values))) {
    expected <- paste("a matrix of finite numbers with a", side, "for each channel")
    abort_argument(name, expected, values)
  }
  values
}

#' The channels of a matrix that does not name them
#' @noRd
matrix_channels <- function(x, n, channels, name, sides) {
  candidates <- if (is.null(channels)) {
    list(default_channels(x), setdiff(channel_names(x), x$triggers))
  } else {
    list(channels)
  }
  Find(function(names) length(names) == n, candidates) %||% abort(
    "argument", "`", name, "` has ", count_of(n, sides[1L]), " for ",
    count_of(length(candidates[[1L]]), "channel"), ". Give it a ", sides[1L], " for each channel ",
    "and a ", sides[2L], " for each source, or name its ", sides[1L], "s by channel."
  )
}

#' The ICA weights of an EEGLAB set, as components x channels
#' @noRd
read_ica_weights <- function(path) {
  check_file(path)
  naming_file(path, {
    set <- find_recording(open_mat(path, environment()), NULL)$node
    field <- function(name) {
      node <- mat_field(set, name)
      if (length(mat_values(node)) > 0L) matrix(mat_values(node), node$size[1L])
    }
    weights <- field("icaweights") %||%
      abort("empty", "It has no ICA weights. Run ICA in EEGLAB and save the set again.")
    sphere <- field("icasphere") %||% diag(ncol(weights))
    used <- as.vector(field("icachansind") %||% seq_len(ncol(sphere)))
    labels <- as_labels(mat_columns(mat_field(set, "chanlocs"), "labels")$labels)
    if (length(labels) == 0L) labels <- character(stated_count(field("nbchan"), "nbchan"))
    labels <- check_channel_names(labels, length(labels))
    if (ncol(weights) != nrow(sphere) || length(used) != ncol(sphere) ||
          !all(used %in% seq_along(labels))) {
      abort_corrupt("its ICA weights do not fit its channels")
    }
    components <- paste0("IC", seq_len(nrow(weights)))
    structure(weights %*% sphere, dimnames = list(components, labels[used]))
  })
}
