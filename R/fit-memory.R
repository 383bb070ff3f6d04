#' Estimate the memory that an analysis needs
#'
#' Will an analysis fit into your computer's memory? This function tells you without running it. The
#' estimate covers the whole of [msgranger()] at that order, with the tests of all links and the
#' result. For more than four channels give `mode = "sparse"`, which [msgranger()] chooses there.
#'
#' Every fit and search estimates its own share first, and is refused if that is above the
#' `memory_limit` of [vb_control()]. If it is too high, take fewer channels, shorter trials or a
#' lower order, or change the `mode`.
#'
#' The number of channels matters most. With \eqn{d} channels of \eqn{P} terms each, the joint model
#' keeps a symmetric matrix of side \eqn{d^2 P} for every sample while it works. The other modes
#' keep matrices of side \eqn{d P} (`"equation"`) or \eqn{4 P} (`"pairwise"`) for each thread.
#'
#' @param x Epochs.
#' @param order Whole numbers, as for [fit_bss()] or [fit_msbss()].
#' @param ... Other arguments of [fit_bss()], such as `channels`, `mode` and `control`.
#' @return A number: the peak memory in GB, beyond what R and `x` take already.
#' @examples
#' estimate_memory(simulate_example(), order = c(5, 5, 3, 1, 1))
#' @export
estimate_memory <- function(x, order, ...) {
  setup <- new_setup(x, ...)
  parts <- model_parts(setup, check_count(order, min = 0L, max = 1e4, size = NA))
  setup <- choose_blocks(setup)
  garbage_gb + max(memory_needed(setup, parts), memory_of_tests(setup, parts))
}

# What R's heap grows by before it is collected, in GB, however small the data.
garbage_gb <- 0.04

#' The peak memory of testing all links, in GB
#' @noRd
memory_of_tests <- function(setup, parts) {
  size <- as.numeric(dim(setup$epochs$data))
  d <- size[2L]
  terms <- sum(parts[[1L]]$order)
  sources <- length(parts[[1L]]$sources)
  frequencies <- length(frequency_grid(setup$epochs$sampling_rate, size[1L]))
  # In series as long as a channel's: R's copies of the data, what the links of a sparse fit share,
  # and what each thread holds of its link.
  copies <- 4 * d
  shared <- if (is_sparse(setup)) d * (terms + 8) + 2 * frequencies else 0
  if (is_sparse(setup)) sources <- min(usual_sources, d)
  own <- setup$control$threads * (2 * frequencies + 4 * terms * sources + 20)
  # Each link keeps its resamples' maxima for three scores, and a statistic in each band, which R
  # copies several times once the core has ended.
  statistic <- (length(parts[[1L]]$order) + 1) * size[1L] / block_size(setup)
  peak <- function(series, each) size[1L] * size[3L] * series + d * (d - 1) * (4500 + each)
  8 * max(peak(copies + shared + own, statistic), peak(copies, 8 * statistic)) / 1e9
}

# The channels in an equation of a sparse fit, which are not known before the screen.
usual_sources <- 5

#' The peak memory of fitting some parts, in GB
#' @param copies Whole number: how many models of this size are in hand at once.
#' @noRd
memory_needed <- function(setup, parts, copies = 1L) {
  size <- as.numeric(dim(setup$epochs$data))
  d <- length(parts[[1L]]$targets)
  terms <- as.numeric(sum(parts[[1L]]$order))
  m <- terms * length(parts[[1L]]$sources)
  network <- 0
  if (is_sparse(setup)) {
    m <- terms * min(most_parents(parts[[1L]]$order) + 1, size[2L])
    network <- prod(size) * (terms + 3) + 6 * (terms * size[2L])^2
    copies <- copies * min(1, 8 / length(parts)) + 1
  }
  k <- d * m
  jobs <- length(parts) * copies
  times <- size[1L] / block_size(setup)
  smoother <- times * (k + 16)^2 / 2 + size[1L] * size[3L] * (2 * m + 2 * d * (d + 2)) + 4 * k^2
  results <- 4 * times * k * jobs
  8 * (smoother * min(jobs, setup$control$threads) + results + network + 5 * prod(size)) / 1e9
}

#' A fit or a search keeps a time for every sample as long as there is memory for that
#' @param ... Passed to `memory_needed()`.
#' @noRd
blocks_if_needed <- function(setup, ...) {
  if (block_size(setup) > 1L || !is.null(setup[["problem"]])) {
    return(setup)
  }
  choose_blocks(setup, memory_needed(setup, ...) > setup$control$memory_limit)
}

check_memory <- function(setup, parts, copies = 1L, argument = "order") {
  needed <- memory_needed(setup, parts, copies)
  if (needed > setup$control$memory_limit) {
    cheaper <- switch(setup$mode,
      joint = ,
      equation = "use `mode = \"sparse\"`, which is still conditional on all channels, "
    )
    size <- dim(setup$epochs$data)
    abort(
      "memory", "Fitting ", size[2L], " channels of ", count_of(size[1L], "sample"),
      " needs about ", short_number(needed, 2L), " GB, above the limit of ",
      setup$control$memory_limit, " GB. ",
      if (size[2L] > 2L) "Name only the `channels` that your question is about. ",
      "To need less, ", cheaper, "lower `", argument, "` or downsample; or raise the limit with ",
      "`control = vb_control(memory_limit = )`."
    )
  }
}

#' Point to the cheaper mode when a joint fit of many channels will take minutes
#' @noRd
announce_slow <- function(setup, parts) {
  d <- length(parts[[1L]]$targets)
  k <- d^2 * sum(parts[[1L]]$order)
  # A fit takes some 25 passes of 4 k^3 flops a sample.
  if (d > 3L && 100 * k^3 * nrow(setup$epochs$data) / block_size(setup) > 2e12) {
    inform(
      "slow", "A joint model of ", d, " channels with up to ", k, " coefficients can take many ",
      "minutes. `mode = \"sparse\"` is far quicker, and still conditional on all channels."
    )
  }
}
