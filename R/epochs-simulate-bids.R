#' Write a simulated study as a BIDS folder
#'
#' Gives a small data set on which to try [read_bids()] and a group analysis.
#'
#' Each subject has two runs of EEG at 100 Hz, each with ten events labelled `"tone"`. Channel `Fz`
#' drives `Pz` from 0.2 to 0.6 s after each tone, and more strongly in subjects with a higher
#' `score` in `participants.tsv`. Channel `T7` is marked bad, and so is a stretch of the first run
#' that touches its second tone.
#'
#' @param root String: the folder to make. It must not hold any files yet.
#' @param n_subjects Whole number of subjects, up to 99.
#' @return `root`, invisibly.
#' @examples
#' root <- simulate_bids(tempfile(), n_subjects = 2)
#' list.files(root, recursive = TRUE)
#' unlink(root, recursive = TRUE)
#' @export
simulate_bids <- function(root = tempfile("bids"), n_subjects = 8) {
  ids <- sprintf("sub-%02d", seq_len(check_count(n_subjects, max = 99L)))
  dir.create(check_string(root), showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(root) || file.access(root, 2L) != 0L || length(list.files(root)) > 0L) {
    abort("file", "Cannot write a data set to ", enumerate(root), ". Give a new folder as `root`.")
  }
  score <- round(stats::runif(length(ids), 10, 50))
  writeLines(
    "{\"Name\": \"Simulated tones\", \"BIDSVersion\": \"1.8.0\"}",
    file.path(root, "dataset_description.json")
  )
  write_tsv(data.frame(participant_id = ids, score = score), file.path(root, "participants.tsv"))
  write_tsv(
    data.frame(
      name = c("Fz", "Pz", "T7"), type = "EEG", units = "uV", status = c("good", "good", "bad")
    ),
    file.path(root, "task-tones_channels.tsv")
  )
  writeLines(file.path(root, "task-tones_eeg.json"), text = paste(
    "{\"TaskName\": \"tones\", \"SamplingFrequency\": 100, \"EEGReference\": \"n/a\",",
    "\"PowerLineFrequency\": \"n/a\", \"SoftwareFilters\": \"n/a\"}"
  ))
  for (i in seq_along(ids)) {
    folder <- file.path(root, ids[i], "eeg")
    dir.create(folder, recursive = TRUE)
    for (run in 1:2) {
      stem <- file.path(folder, paste0(ids[i], "_task-tones_run-", run))
      write_simulated_run(stem, strength = 0.2 + score[i] / 100, blink = run == 1L)
    }
  }
  invisible(root)
}

write_tsv <- function(table, path) {
  utils::write.table(table, path, quote = FALSE, sep = "\t", na = "n/a", row.names = FALSE)
}

#' Write a run in BrainVision's format, with its events
#' @noRd
write_simulated_run <- function(stem, strength, blink) {
  path <- array(rep(diag(c(0.6, 0.4, 0.9)), each = 1500L), c(1500L, 3L, 3L, 1L))
  path[, 2L, 1L, 1L] <- strength * (1:150 %in% 71:110)
  values <- simulate_tvvar(path, noise = 100)$data[, , 1L]
  events <- data.frame(
    onset = 0.5 + 1.5 * 0:9, duration = 0, trial_type = "tone",
    response_time = round(stats::runif(10L, 0.3, 0.7), 3L)
  )
  if (blink) {
    events <- rbind(events[1:2, ], list(2.2, 0.3, "BAD_blink", NA), events[-(1:2), ])
    values[221:250, ] <- values[221:250, ] + 200 * sin(pi * 1:30 / 31)
  }
  write_tsv(events, paste0(stem, "_events.tsv"))
  stem <- paste0(stem, "_eeg.")
  writeBin(as.vector(t(values)), paste0(stem, "eeg"), size = 4L, endian = "little")
  common <- c("[Common Infos]", paste0("DataFile=", basename(stem), "eeg"))
  writeLines(con = paste0(stem, "vmrk"), c(
    "Brain Vision Data Exchange Marker File, Version 1.0", common, "[Marker Infos]"
  ))
  writeLines(con = paste0(stem, "vhdr"), c(
    "Brain Vision Data Exchange Header File Version 1.0", common,
    paste0("MarkerFile=", basename(stem), "vmrk"), "DataFormat=BINARY",
    "DataOrientation=MULTIPLEXED", "NumberOfChannels=3", "SamplingInterval=10000", "[Binary Infos]",
    "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]", "Ch1=Fz,,1", "Ch2=Pz,,1", "Ch3=T7,,1"
  ))
}
