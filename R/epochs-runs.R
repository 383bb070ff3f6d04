# Putting the runs of one subject together.

#' Join continuous runs end to end, with a gap and a boundary between them, or pool runs of trials
#' @param runs List of epochs, named by run, or a list of one without a name.
#' @noRd
join_runs <- function(runs) {
  runs <- Map(with_run_label, common_channels(runs), names(runs) %||% NA)
  first <- runs[[1L]]
  if (length(runs) == 1L) {
    return(first)
  }
  rates <- vapply(runs, `[[`, 0, "sampling_rate")
  if (any(abs(rates / rates[1L] - 1) > 1e-6)) {
    abort_unlike_runs(paste("sampling rate:", enumerate(signif(unique(rates), 7L)), "Hz"))
  }
  continuous <- all(vapply(runs, function(x) dim(x$data)[3L] == 1L, NA))
  gather <- function(field) unique(unlist(lapply(runs, `[[`, field)))
  x <- if (continuous) chain_runs(runs) else pool_runs(runs)
  replace_fields(
    x,
    bad_channels = gather("bad_channels"), triggers = as.character(gather("triggers")),
    history = c(gather("history"), paste(length(runs), "runs joined"))
  )
}

abort_unlike_runs <- function(what) {
  abort("incompatible", "The runs differ in their ", what, ". Choose runs that agree in `run`.")
}

common_channels <- function(runs) {
  names <- lapply(runs, channel_names)
  common <- Reduce(intersect, names)
  if (length(common) == 0L) abort_unlike_runs("channels")
  lost <- setdiff(unlist(names), common)
  if (length(lost) > 0L) {
    warn("channel", "Left out the channels that some runs lack: ", enumerate(lost, Inf), ".")
  }
  lapply(runs, function(x) {
    own <- channel_names(x)
    if (identical(own, common)) x else keep_channels(x, match(common, own))
  })
}

with_run_label <- function(x, run) {
  labelled <- function(table, n) bind_columns(table, list(run = rep(run, n)))
  if (is.na(run)) {
    x
  } else if (dim(x$data)[3L] > 1L) {
    replace_fields(x, metadata = labelled(x$metadata, dim(x$data)[3L]))
  } else {
    replace_fields(x, events = if (!is.null(x$events)) labelled(x$events, nrow(x$events)))
  }
}

chain_runs <- function(runs) {
  first <- runs[[1L]]
  rate <- first$sampling_rate
  samples <- vapply(runs, function(x) nrow(x$data), 0)
  before <- cumsum(samples + 1) - samples - 1
  size <- c(sum(samples + 1) - 1, ncol(first$data), 1)
  check_allocation(size)
  data <- array(NA_real_, size, dimnames(first$data))
  for (i in seq_along(runs)) data[before[i] + seq_len(samples[i]), , 1L] <- runs[[i]]$data
  marks <- Map(function(x, before) {
    # An event after the end of its run must not fall into the next.
    inside <- function(events) events_within(events, sample_times(x), rate)
    own <- list(events = inside(x$events), aliases = inside(x[["aliases"]]))
    own$bad_stretches <- x$bad_stretches
    move_marks(own, function(time) time - x$start + first$start + before / rate)
  }, runs, before)
  field <- function(name) lapply(marks, `[[`, name)
  joins <- new_events(1L, first$start + (before[-1L] - 1) / rate, "boundary")
  replace_fields(
    first,
    data = data, events = bind_events(c(field("events"), list(joins))),
    aliases = bind_events(field("aliases")), bad_stretches = bind_rows(field("bad_stretches"))
  )
}

pool_runs <- function(runs) {
  first <- runs[[1L]]
  alike <- function(x) {
    nrow(x$data) == nrow(first$data) && abs(x$start - first$start) * x$sampling_rate < 0.5
  }
  if (!all(vapply(runs, alike, NA))) abort_unlike_runs("trials' time axes")
  counts <- vapply(runs, function(x) dim(x$data)[3L], 0L)
  size <- c(dim(first$data)[1:2], sum(counts))
  check_allocation(size)
  renumbered <- function(field) {
    bind_events(Map(function(x, before) {
      if (!is.null(x[[field]])) replace(x[[field]], "trial", list(x[[field]]$trial + before))
    }, runs, cumsum(counts) - counts))
  }
  condition <- unlist(Map(function(x, n) x$condition %||% rep(NA, n), runs, counts), FALSE, FALSE)
  metadata <- Map(function(x, n, run) {
    x$metadata %||% data.frame(run = rep(run, n))
  }, runs, counts, names(runs))
  replace_fields(
    first,
    data = array(unlist(lapply(runs, `[[`, "data"), FALSE, FALSE), size, dimnames(first$data)),
    events = renumbered("events"), aliases = renumbered("aliases"), bad_stretches = NULL,
    condition = if (!all(is.na(condition))) condition, metadata = bind_rows(metadata), origin = NULL
  )
}
