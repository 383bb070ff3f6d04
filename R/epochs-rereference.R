#' Change the reference
#'
#' Every recorded channel is a difference between a contact and a reference. Channels that have the
#' same reference all contain its activity, and so they predict each other even when nothing
#' connects their sites. Bipolar signals, the differences between neighbouring contacts, cancel a
#' common reference and most of what distant sources add.
#'
#' Neighbouring bipolar channels, such as `"A1-A2"` and `"A2-A3"`, still share a contact, so test
#' prediction between channels that share none. [diagnose()] reads the contacts from such names,
#' also when other software made the channels. An average or a given reference is still common to
#' all channels. After an average reference they sum to zero, so at least one must be left out of a
#' model.
#'
#' The surface Laplacian, or current source density, is the curvature of the potential over the
#' scalp. It does not depend on the reference, and keeps mostly what lies under each electrode. It
#' needs the channels' positions (see [as_epochs()]), and is best with 32 or more; those at the
#' cap's edge are the least accurate. It lessens mixing but does not remove it, so a direction still
#' needs a lead. It is computed from spherical splines (Perrin et al. 1989) of stiffness 4, with 50
#' terms and a smoothing of 0.00001, on the sphere that fits the positions best. Its unit is that
#' of the data per square unit of the positions. Bad and empty channels stay as they are, and
#' a few without a position are dropped with a warning.
#'
#' A sample is missing if it is missing in any channel that it is made from. Averaging whichever
#' channels remain would change the reference at the edges of each gap, and put the same step into
#' all channels. A channel with no data at all is left out of the average.
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()].
#' @param reference `"average"` for the mean of `channels`, `"bipolar"`, `"laplacian"`, or the
#'   names or positions of the channels whose mean is the new reference. One or two such channels
#'   are dropped, since they would be flat or mirror each other.
#' @param channels Names or positions of the channels to change; the others stay as they are. The
#'   default is all but the trigger, auxiliary and MEG channels (see [as_epochs()]); those marked
#'   bad are then left out of the average. For `"bipolar"`, give the contacts of an electrode in
#'   their order along it, or a list with one such vector for each electrode.
#' @return Epochs with the same times, events and conditions, and with this step in their history.
#'   Bipolar channels replace their contacts and come first: `"A1-A2"` is `A1` minus `A2`.
#' @references Perrin, F., Pernier, J., Bertrand, O. and Echallier, J. F. (1989). Spherical splines
#'   for scalp potential and current density mapping. *Electroencephalography and Clinical
#'   Neurophysiology*, 72, 184-187.
#' @seealso [unmix()] for sources.
#' @examples
#' contacts <- c("A1", "A2", "A3", "B1", "B2")
#' values <- array(rnorm(2000), c(100, 5, 4), list(NULL, contacts, NULL))
#' x <- as_epochs(values, sampling_rate = 100)
#' rereference(x, "bipolar", list(c("A1", "A2", "A3"), c("B1", "B2")))
#' rereference(x, "average")
#' rereference(x, "B2")
#' rereference(as_epochs(x, channel_names = c("Fz", "C3", "Cz", "C4", "Pz")), "laplacian")
#' @export
rereference <- function(x, reference = "average", channels = NULL) {
  check_epochs(x)
  if (is.null(channels) && any(channel_types(x) %in% c("source", "csd"))) {
    abort("channel", "Sources and Laplacians have no reference. Start from the recorded channels.")
  }
  if (identical(reference, "bipolar")) {
    bipolar_reference(x, channels)
  } else if (identical(reference, "laplacian")) {
    laplacian_reference(x, channels)
  } else {
    common_reference(x, reference, channels)
  }
}

common_reference <- function(x, reference, channels) {
  available <- channel_names(x)
  changed <- signal_channels(x, channels %||% referenced_channels(x, reference), "channels")
  average <- identical(reference, "average")
  empty <- match(empty_channels(x), available)
  unfit <- c(empty, if (is.null(channels)) match(x$bad_channels, available))
  used <- if (average) setdiff(changed, unfit) else signal_channels(x, reference, "reference")
  if (any(used %in% empty)) {
    abort(
      "empty", "The reference ", enumerate(available[intersect(used, empty)]), " is empty (all ",
      "NA). Choose another `reference`."
    )
  }
  dropped <- used[used %in% changed & !average & length(used) <= 2L]
  if (length(used) < 1L + average || length(changed) == length(dropped)) {
    abort("channel", "No signal would be left beside the reference. Name more `channels`.")
  }
  check_same_unit(x, union(changed, used))

  common <- colMeans(aperm(x$data[, used, , drop = FALSE], c(2L, 1L, 3L)))
  for (channel in changed) x$data[, channel, ] <- x$data[, channel, ] - as.vector(common)
  x$history <- c(x$history, paste0(
    if (!is.null(channels)) paste0(enumerate(available[changed]), " "), "re-referenced to ",
    if (length(used) > 1L) "the average of ",
    if (average) count_of(length(used), "channel") else enumerate(available[used])
  ))
  keep_channels(x, setdiff(seq_along(available), dropped))
}

bipolar_reference <- function(x, channels) {
  electrodes <- if (is.list(channels)) channels else list(channels)
  if (length(electrodes) == 0L || any(lengths(electrodes) < 2L)) {
    abort_argument(
      "channels", "two or more contacts in their order along an electrode, or a list of such",
      channels
    )
  }
  electrodes <- lapply(unname(electrodes), signal_channels, x = x, name = "channels")
  for (contacts in electrodes) check_same_unit(x, contacts)
  first <- unlist(lapply(electrodes, utils::head, -1L))
  second <- unlist(lapply(electrodes, `[`, -1L))
  available <- channel_names(x)
  others <- setdiff(seq_along(available), c(first, second))
  labels <- c(paste0(available[first], "-", available[second]), available[others])
  if (anyDuplicated(labels)) {
    abort(
      "channel", "There would be two channels named ", enumerate(labels[duplicated(labels)]),
      ". Give each pair of contacts once, and leave out any channel that already has that name."
    )
  }
  data <- x$data[, c(first, others), , drop = FALSE]
  data[, seq_along(first), ] <- data[, seq_along(first), ] - x$data[, second, ]
  dimnames(data)[[2L]] <- labels
  inherited <- function(values) {
    values <- stats::setNames(values[available[c(first, others)]], labels)
    values[!is.na(values)]
  }
  marked <- available %in% x$bad_channels
  bad <- labels[c(marked[first] | marked[second], marked[others])]
  made <- replace_fields(
    x,
    data = data, units = inherited(x$units), bad_channels = if (length(bad) > 0L) bad,
    rounding = if (!is.null(x$rounding)) inherited(x$rounding),
    history = c(x$history, paste("re-referenced to", count_of(length(first), "bipolar channel")))
  )
  inherit_channel_facts(made, x, c(Map(c, first, second), as.list(others)))
}

#' The two contacts of channels named like "A1-A2", "A1-2" or "EEG Fp1-F7"
#' @param x Epochs.
#' @return A character matrix with a row for each channel, `NA` for one that is not bipolar.
#' @noRd
bipolar_contacts <- function(x) {
  names <- gsub("(^|-) *(EEG|SEEG|ECOG|POL) +", "\\1", toupper(channel_names(x)))
  contacts <- t(vapply(strsplit(names, " *- *"), function(pieces) {
    if (length(pieces) %% 2L == 1L) {
      return(rep(NA_character_, 2L))
    }
    # The contacts' own names may have hyphens, as in "A1-REF-A2-REF".
    halves <- apply(matrix(pieces, ncol = 2L), 2L, paste, collapse = "-")
    abridged <- grepl("^[0-9]+$", halves[2L]) && grepl("[0-9]$", halves[1L])
    if (abridged) halves[2L] <- paste0(sub("[0-9]+$", "", halves[1L]), halves[2L])
    halves
  }, character(2L)))
  # A hyphen alone proves nothing: "Fp1-REF", "LFP-1" and "V1-left" name one site each.
  numbered <- rowSums(matrix(grepl("[A-Z].*[0-9Z]", contacts), ncol = 2L)) == 2L
  chained <- contacts[, 1L] %in% contacts[, 2L] | contacts[, 2L] %in% contacts[, 1L]
  made_here <- any(grepl("^re-referenced to [0-9]+ bipolar", x$history))
  contacts[!(numbered | chained | made_here), ] <- NA
  contacts
}

#' Whether each two channels have a contact in common, as a logical matrix
#' @param contacts The result of `bipolar_contacts()`.
#' @noRd
share_contact <- function(contacts) {
  same <- function(i, j) outer(contacts[, i], contacts[, j], `==`)
  shared <- same(1L, 1L) | same(1L, 2L) | same(2L, 1L) | same(2L, 2L)
  shared & !is.na(shared)
}
