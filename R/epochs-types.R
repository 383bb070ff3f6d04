# What each channel records, and which channels are therefore analysed only if they are named.

# BIDS's words for signals from the brain. Those for MEG all start with "meg".
electrode_types <- c("eeg", "seeg", "ecog", "dbs", "lfp")
auxiliary_types <- c(
  "eog", "veog", "heog", "ecg", "emg", "resp", "gsr", "temp", "ppg", "eyegaze", "pupil", "audio",
  "pd", "misc", "other", "ref", "sysclock", "adc", "dac", "hlu", "fiterr", "trig", "megrefmag",
  "megrefgradaxial", "megrefgradplanar", "megother", "accel", "gyro", "magn"
)
other_types <- c(
  "meg", "megmag", "meggradaxial", "meggradplanar", "nirs", "spikes", "source", "csd", "envelope"
)
type_synonyms <- c(
  stim = "trig", trigger = "trig", ekg = "ecg", mag = "megmag", grad = "meggradplanar",
  ref_meg = "megother", bio = "misc", aux = "misc", exg = "misc", eda = "gsr"
)

# Whole words only, so that a contact such as "TEMP3" in the temporal lobe stays a signal.
type_patterns <- c(
  eog = "[vhlr]?eog[vhlr]?|[hv]eo[lrud]?",
  ecg = "e[ck]g[lr]?",
  emg = "[lr]?emg[lr]?",
  # OpenBCI calls its main channels "EXG Channel 0" and so on.
  misc = "exg(?! channel)|aux|misc|resp(iration)?|gsr|eda|erg|pleth?|ppg|spo2|accel|gyro|photodiode"
)

#' Each channel's type: the stated one, or else a guess from its name, or else `NA`
#' @param x Epochs.
#' @noRd
channel_types <- function(x) {
  names <- channel_names(x)
  types <- stats::setNames(as.character(x[["types"]][names])[seq_along(names)], names)
  for (type in names(type_patterns)) {
    pattern <- paste0("(^|[^a-z])(", type_patterns[[type]], ")($|[^a-z])")
    types[is.na(types) & grepl(pattern, names, ignore.case = TRUE, perl = TRUE)] <- type
  }
  types
}

#' The channels that record the eyes, the heart, muscles or a device, beside those of the brain
#'
#' Without two channels of the brain, the others must be what the recording is about.
#' @noRd
auxiliary_channels <- function(x) {
  signals <- setdiff(channel_names(x), x$triggers)
  auxiliary <- signals[channel_types(x)[signals] %in% auxiliary_types]
  if (length(signals) - length(auxiliary) >= 2L) auxiliary else character()
}

#' The auxiliary channels that the user has not picked by name
#' @noRd
unnamed_auxiliaries <- function(x) setdiff(auxiliary_channels(x), x[["named"]])

#' Let auxiliary channels among some names be analysed by default
#' @noRd
name_channels <- function(x, names = channel_names(x)) {
  named <- intersect(channel_names(x)[channel_types(x) %in% auxiliary_types], names)
  x$named <- if (length(named) > 0L) named
  x
}

#' @param from String: what the channels were left out of.
#' @noRd
note_auxiliaries <- function(channels, from) {
  if (length(channels) > 0L) {
    inform(
      "auxiliary", "Left out of ", from, ", as eye, heart, muscle or auxiliary channels: ",
      enumerate(channels, 12L), ". Name them in `channels` to include them, or correct their ",
      "`types` with as_epochs()."
    )
  }
}

#' Check the types that a user gives
#' @param types As for `as_epochs()`.
#' @param channels Character vector: the channels' names.
#' @return A type or `NA` for each channel.
#' @noRd
check_types <- function(types, channels) {
  if (is.null(types)) {
    return(NULL)
  }
  if (is.factor(types)) types <- stats::setNames(as.character(types), names(types))
  sized <- !is.null(names(types)) || length(types) %in% c(1L, length(channels))
  if (!is.atomic(types) || !all(is.character(types) | is.na(types), sized)) {
    expected <- "one type, a type for each channel, or types named by channel, such as"
    abort_argument("types", paste(expected, "c(EXG1 = \"eog\")"), types)
  }
  known <- c(electrode_types, other_types, auxiliary_types)
  unknown <- setdiff(type_words(types), c(known, NA))
  if (length(unknown) > 0L) {
    abort(
      "argument", "`types` has ", enumerate(unknown), ", but the known types are ",
      enumerate(known, Inf), "."
    )
  }
  if (!is.null(names(types))) match_channels(names(types), channels, "types")
  types_by_channel(types, channels)
}

type_words <- function(types) {
  words <- tolower(trimws(as.character(types)))
  words[words %in% c("", "n/a")] <- NA
  ifelse(words %in% names(type_synonyms), type_synonyms[words], words)
}

#' @param types Character vector, named by channel or in the channels' order; or `NULL`.
#' @noRd
types_by_channel <- function(types, channels) {
  index <- if (is.null(names(types))) {
    rep_len(seq_len(max(length(types), 1L)), length(channels))
  } else {
    match(channels, names(types))
  }
  stats::setNames(as.character(type_words(types))[index], channels)
}

#' The channels that get a new reference unless others are named
#' @noRd
referenced_channels <- function(x, reference) {
  auxiliary <- auxiliary_channels(x)
  if (!identical(reference, "average")) {
    auxiliary <- setdiff(auxiliary, channel_names(x)[signal_channels(x, reference, "reference")])
  }
  note_auxiliaries(auxiliary, "the new reference")
  signals <- setdiff(channel_names(x), c(x$triggers, auxiliary))
  magnetic <- grepl("^meg", channel_types(x)[signals])
  if (all(magnetic)) signals else signals[!magnetic]
}
