# The main job's command line. tools/run reads this file before the package is installed, so it may
# use only base R and utils-conditions.R.

#' The options, as a data frame
#'
#' Each option becomes the argument of the same name, with `_` for `-`, of the stage that it is
#' listed under. `value` is its placeholder in the help, and says how it is read.
#' @noRd
job_options <- function() {
  stage <- function(name, ...) cbind(name, matrix(c(...), ncol = 3L, byrow = TRUE))
  table <- rbind(
    stage(
      "read",
      "channels", "NAME,...", "the channels, if they do not follow FILE",
      "sampling-rate", "NUMBER", "in Hz, for a file that does not state it",
      "start", "NUMBER", "the time of each trial's first sample",
      "dims", "NAME,...", "a plain array's dimensions, such as trial,channel,time",
      "channel-names", "NAME,...", "new names for all of the file's channels",
      "variable", "NAME", "the variable, sheet, series or stream to read, if there are several",
      "format", "NAME", "the format, if the extension does not tell it",
      "time-unit", "NAME", "the unit of a table's times, such as s or ms",
      "columns", "ROLE=NAME,...", "a table's key columns, such as time=t,trial=epoch",
      "decimal", "NAME", "a table's decimal mark",
      "encoding", "NAME", "a table's encoding",
      "keep-bad", "", "keep what the file marks as bad",
      "allow-incomplete", "", "read what is there of a recording that was cut short",
      "projectors", "YES|NO", "whether to apply a FIF file's projectors (default: as MNE does)",
      "sidecars", "YES|NO", "whether to use BIDS's events.tsv and channels.tsv (default: yes)"
    ),
    stage(
      "choose",
      "subject", "NAME,...", "the subjects (default: all)",
      "task", "NAME", "the task, if there are several",
      "session", "NAME,...", "the sessions (default: all)",
      "run", "NAME,...", "the runs (default: all)",
      "datatype", "NAME", "eeg, ieeg or meg, if there are several",
      "entities", "ROLE=NAME,...", "other parts of the files' names, such as acq=clinical",
      "formula", "NAME", "test these columns of participants.tsv, such as age+group"
    ),
    stage(
      "prepare",
      "events", "NAME,...", "the events to cut at: labels, or times such as 1.0,2.5 (default: all)",
      "window", "FROM,TO", "cut a continuous recording into trials around its events",
      "condition", "NAME,...", "keep only the trials of these conditions",
      "downsample", "NUMBER", "divide the sampling rate by this factor",
      "crop", "FROM,TO", "keep only this part of each trial",
      "center", "NAME", "trials, to remove each trial's offset (default: none)"
    ),
    stage(
      "analyse",
      "model", "NAME", "msbss (wavelet scales) or bss (lags)",
      "order", "NUMBER,...", "fit this order, with no search",
      "max-order", "NUMBER,...", "the largest order to search",
      "max-scales", "NUMBER", "the largest number of scales to search",
      "mode", "NAME", "joint, sparse, equation or pairwise",
      "noise", "NAME", "varying or constant over time",
      "from", "NAME,...", "test only the links from these channels",
      "to", "NAME,...", "test only the links to these channels",
      "bands", "NAME=FROM-TO,...", "test only these bands, in Hz, such as theta=4-8,alpha=8-13",
      "max-delay", "NUMBER", "the longest delay to look for (default: 0.1)",
      "method", "NAME", "flip or shuffle: how trials are permuted",
      "n-permutations", "NUMBER", "the number of permutations",
      "cluster-level", "NUMBER", "the pointwise level at which clusters form",
      "level", "NUMBER", "the family-wise error rate",
      "family", "NAME", "all or direction: the tests that the error rate covers",
      "prepare", "NO|NAME=NO,...", "make no repairs, or not these, such as hum=no (default: yes)"
    ),
    stage(
      "job",
      "seed", "NUMBER", "the random seed (default: 1)",
      "threads", "NUMBER", "the number of threads",
      "output", "FOLDER", "where to write (default: msgranger-output)",
      "help", "", "show this help"
    )
  )
  data.frame(stage = table[, 1L], name = table[, 2L], value = table[, 3L], help = table[, 4L])
}

#' The lines of the help
#' @param command String: how the user starts the job.
#' @noRd
job_usage <- function(command) {
  options <- job_options()
  lines <- paste0("  ", format(paste0("--", options$name, " ", options$value)), "  ", options$help)
  titles <- c(
    read = "Reading (see ?read_epochs):", choose = "In a BIDS folder (see ?read_bids):",
    prepare = "Preparing, in this order:",
    analyse = "Analysing (see ?msgranger for the defaults):", job = "Running:"
  )
  section <- function(stage) c("", titles[[stage]], lines[options$stage == stage])
  c(
    paste("Usage:", command, "[FILE [CHANNEL ...]] [OPTION ...]"),
    "",
    "Finds when, at which frequencies and in which direction one channel drives another. Prints",
    "the findings, and writes a report (HTML), tables (CSV) and figures (PNG) that are named after",
    "FILE. Without FILE it analyses a simulated example. FILE may be a BIDS folder: its subjects",
    "are then analysed in turn, and tested as a group. Times are in seconds.",
    unlist(lapply(names(titles), section)),
    "",
    "Examples:",
    paste(" ", command, "s01.set Fz Pz --crop -0.2,0.8 --downsample 2"),
    paste(" ", command, "s01.vhdr Fz Pz --events S1,S2 --window -0.2,0.8"),
    paste(" ", command, "my-study Fz Pz --task faces --events face --window -0.2,0.8")
  )
}

#' Read a command line
#' @param args Character vector. `--name value` and `--name=value` are the same, and all that
#'   follows `--` is a file or a channel.
#' @return A list with `path`, and a list of arguments for each stage that has any.
#' @noRd
parse_job <- function(args) {
  options <- job_options()
  request <- list()
  words <- character()
  args[args == "-h"] <- "--help"
  while (length(args) > 0L && args[1L] != "--") {
    if (startsWith(args[1L], "--")) {
      option <- options[options$name == sub("=.*", "", substring(args[1L], 3L)), ]
      if (nrow(option) == 0L) abort_usage("Unknown option ", enumerate(args[1L]))
      joined <- grepl("=", args[1L], fixed = TRUE) || !nzchar(option$value)
      text <- if (joined) sub("^[^=]*=", "", args[1L]) else args[2L]
      request <- set_job_option(request, option, text)
      if (!joined) args <- args[-1L]
    } else {
      words <- c(words, args[1L])
    }
    args <- args[-1L]
  }
  add_job_input(request, c(words, args[-1L]))
}

abort_usage <- function(...) abort("usage", ..., ". See --help.")

set_job_option <- function(request, option, text) {
  argument <- chartr("-", "_", option$name)
  if (!is.null(request[[option$stage]][[argument]])) {
    abort_usage("--", option$name, " is given twice")
  }
  value <- if (!is.na(text) && nzchar(text) && !startsWith(text, "--")) {
    read_job_value(text, option$value)
  }
  if (!nzchar(option$value)) {
    if (text != paste0("--", option$name)) abort_usage("--", option$name, " takes no value")
    value <- TRUE
  }
  if (is.null(value)) {
    given <- if (!is.na(text)) paste0(", not ", enumerate(text))
    abort_usage("--", option$name, " takes ", option$value, given)
  }
  request[[option$stage]] <- c(request[[option$stage]], stats::setNames(list(value), argument))
  request
}

#' An option's value, or `NULL` if the text does not have the placeholder's form
#' @noRd
read_job_value <- function(text, form) {
  parts <- trimws(strsplit(as_utf8(text), ",", fixed = TRUE)[[1L]])
  numbers <- suppressWarnings(as.numeric(parts))
  numeric <- function(valid) if (all(is.finite(numbers)) && valid) numbers
  switch(form,
    "FOLDER" = text,
    "NAME" = as_utf8(text),
    "NAME,..." = parts,
    "YES|NO" = read_job_flags(text),
    "NO|NAME=NO,..." = if (all(grepl(".=.", parts))) {
      read_job_flags(sub("^[^=]*=", "", parts), sub("=.*", "", parts))
    } else {
      read_job_flags(text)
    },
    "ROLE=NAME,..." = if (all(grepl(".=.", parts))) {
      names <- sub("^[^=]*=", "", parts)
      stats::setNames(replace(names, names == "NA", NA), sub("=.*", "", parts))
    },
    "NAME=FROM-TO,..." = if (all(grepl(".=[0-9]*[.]?[0-9]+-[0-9]*[.]?[0-9]+$", parts))) {
      edges <- strsplit(sub(".*=", "", parts), "-", fixed = TRUE)
      stats::setNames(lapply(edges, as.numeric), sub("=[^=]*$", "", parts))
    },
    "NUMBER" = numeric(length(numbers) == 1L),
    "NUMBER,..." = numeric(TRUE),
    "FROM,TO" = numeric(length(numbers) == 2L && numbers[1L] < numbers[2L])
  )
}

#' Words for yes and no as flags with some `names`, or `NULL` if one is neither
#' @noRd
read_job_flags <- function(words, names = NULL) {
  flags <- c(yes = TRUE, true = TRUE, no = FALSE, false = FALSE)[tolower(words)]
  if (!anyNA(flags)) stats::setNames(flags, names)
}

#' Mark text that is UTF-8 as such, so that it matches a file's names in any locale
#' @noRd
as_utf8 <- function(text) {
  Encoding(text[validUTF8(text)]) <- "UTF-8"
  text
}

#' Add the file and the channels, and refuse options that would have no effect
#' @noRd
add_job_input <- function(request, words) {
  if (length(words) > 0L) request$path <- words[1L]
  if (length(words) > 1L) {
    request$read <- as.list(request$read)
    request$read[["channels"]] <- c(as_utf8(words[-1L]), request$read[["channels"]])
  }
  if (is.null(request$path) && !is.null(request$read)) {
    abort_usage("--", chartr("_", "-", names(request$read)[1L]), " needs a file")
  }
  if (!is.null(request$prepare$events) && is.null(request$prepare$window)) {
    abort_usage("--events needs --window, such as --window -0.2,0.8")
  }
  request
}
