# Long recordings. The samples of a *block* share their coefficients and their noise level, so a
# fit's times are then the centres of its blocks. The tests over time and Hz still see every sample.

# Contrasts need more trials than this, and so never meet a fit in blocks.
most_blocked_trials <- 4L
# From this length on, 250 blocks have 16 samples each, which outlast the residuals' correlation.
long_samples <- 4000L
# From this length on, one trial has 100 stretches to flip, which are far cheaper than surrogates.
stretched_samples <- 1000L

is_long_in_blocks <- function(fit) block_size(fit) > 1L && nrow(fit$epochs$data) >= long_samples

#' How many samples share their coefficients
#' @param setup A setup or a fit.
#' @noRd
block_size <- function(setup) setup[["block"]] %||% 1L

#' Give a setup the blocks that its control asks for
#' @param automatic Flag: whether a long recording gets blocks if the control leaves it open.
#' @noRd
choose_blocks <- function(setup, automatic = TRUE) {
  seconds <- setup$control[["block_length"]]
  size <- if (!is.null(seconds)) {
    check_block_length(seconds, setup)
  } else if (automatic && dim(setup$epochs$data)[3L] <= most_blocked_trials) {
    default_block(setup)
  }
  if (isTRUE(size > 1)) setup$block <- as.integer(size)
  setup
}

#' In a large network, few trials cannot tell what thousands of links do from sample to sample, and
#' trying would take hours.
#' @noRd
default_block <- function(setup) {
  size <- dim(setup$epochs$data)
  samples <- size[1L]
  large <- is_sparse(setup) && size[2L] > 8L
  if (samples >= long_samples) {
    max(round(min(0.2 * setup$epochs$sampling_rate, samples / 250)), ceiling(samples / 3000))
  } else if (samples >= stretched_samples && (size[3L] == 1L || large)) {
    samples %/% 100L
  }
}

#' Longer blocks for a search, which makes many fits and needs no detail in time
#' @noRd
search_blocks <- function(setup) {
  if (block_size(setup) > 1L && is.null(setup$control[["block_length"]])) {
    setup$block <- max(setup$block, as.integer(ceiling(nrow(setup$epochs$data) / 300)))
    if (!is.null(setup[["problem"]])) setup$problem$block <- setup$block
  }
  setup
}

#' The samples that share their coefficients in the candidates of a fast search
#'
#' A pass costs the cube of the coefficients for each time, which rules once there are three
#' channels. Blocks can move an order by a term or two, so a pair, which gains little, has none.
#' @noRd
candidate_block <- function(setup) {
  size <- dim(setup$epochs$data)
  if (size[2L] == 2L || block_size(setup) > 1L) block_size(setup) else max(size[1L] %/% 32L, 1L)
}

#' @return The samples in a block.
#' @noRd
check_block_length <- function(seconds, setup) {
  size <- round(seconds * setup$epochs$sampling_rate)
  longest <- nrow(setup$epochs$data) / 64
  if (size > 1 && dim(setup$epochs$data)[3L] > most_blocked_trials) {
    abort(
      "argument", "`block_length` is for a long recording of up to ", most_blocked_trials,
      " trials, and this one has ", dim(setup$epochs$data)[3L], ". Leave it out."
    )
  }
  if (size > max(longest, 1)) {
    most <- short_number(longest / setup$epochs$sampling_rate, 3L)
    expected <- paste0("in seconds, and at most a 64th of the recording (", most, " s)")
    abort_argument("block_length", expected, seconds)
  }
  size
}

#' The numbers of the samples that a model predicts: those after its lags that fill whole blocks
#' @param skip Whole number, as in a part.
#' @noRd
predicted_samples <- function(setup, skip = setup$parts[[1L]]$skip) {
  samples <- nrow(setup$epochs$data)
  seq(skip + (samples - skip) %% block_size(setup) + 1L, samples)
}

predicted_times <- function(fit) sample_times(fit$epochs)[predicted_samples(fit)]

#' A model's times, in seconds
#' @noRd
block_times <- function(setup, skip) {
  colMeans(matrix(sample_times(setup$epochs)[predicted_samples(setup, skip)], block_size(setup)))
}

#' For each predicted sample, which of a fit's times it has
#' @noRd
sample_blocks <- function(fit) rep(seq_along(fit$time), each = block_size(fit))

#' The first and the last predicted sample of runs of a fit's times, as two columns
#' @param first,last Whole numbers: indices into `fit$time`.
#' @noRd
block_edges <- function(fit, first, last) {
  cbind((first - 1L) * block_size(fit) + 1L, last * block_size(fit))
}

#' The seconds from one of a fit's times to the next
#' @noRd
time_step <- function(fit) block_size(fit) / fit$epochs$sampling_rate

describe_blocks <- function(fit) {
  if (block_size(fit) > 1L) {
    paste0(", in blocks of ", short_number(time_step(fit), 3L), " s that share their coefficients")
  }
}
