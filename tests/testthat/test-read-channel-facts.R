test_that("the heart and the eyes are no default channels, and no part of the average", {
  fif <- read_epochs(shared_case("channel-types_raw.fif"))
  for (x in list(fif, read_bids_case("bids-channel-types"))) {
    expect_identical(x$types, c(Fz = "eeg", Cz = "eeg", Pz = "eeg", ECG = "ecg", VEOG = "eog"))
    expect_identical(default_channels(x), c("Fz", "Cz", "Pz"))
    fz <- as.array(suppressMessages(rereference(x, "average")))[, "Fz", 1L]
    expect_equal(stats::sd(fz), 7.8, tolerance = 0.01)
  }
})

test_that("real files put their electrodes where the names say", {
  files <- c(
    "eeguana/bv_export_bv_txt_bin_multi.vhdr", "eeguana/bv_export_bv_txt_bin_multi.set",
    "bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr"
  )
  for (file in files) {
    positions <- stated_positions(read_quietly(real_file("formats", file)))
    agreement <- stats::cor(positions, standard_positions(rownames(positions)), "complete.obs")
    expect_gt(min(diag(agreement)), 0.9, label = file)
  }
})

test_that("FIF gives the types and positions that MNE wrote, with sensors in the head's frame", {
  x <- read_epochs(mne_file("placed_raw.fif"))
  expect_identical(unname(x$types), c("eeg", "seeg", "ecog", "dbs", "meg", "emg", "misc"))
  expect_equal(
    unname(x$positions), unname(as.matrix(utils::read.table(mne_file("placed.txt")))),
    tolerance = 1e-6
  )
  part <- read_epochs(mne_file("placed_raw.fif"), c(5, 2))
  expect_identical(part$positions, x$positions[c(5, 2), ])
})

test_that("EEGLAB and FieldTrip give types and positions, whichever way their axes point", {
  names <- c("Fz", "C4", "Pz", "C3", "aux")
  values <- sample_values(channels = names)
  right <- unname(rbind(standard_positions(names[1:4]), 1)) * 85
  front <- cbind(right[, 2L], -right[, 1L], right[, 3L])
  types <- c("EEG", "EEG", "unknown", "EEG", "EMG")
  set <- eeglab_fields(values, list())
  set$chanlocs <- data.frame(labels = names, type = types, X = front[, 1L], Y = front[, 2L])
  set$chanlocs$Z <- front[, 3L]
  raw <- c(fieldtrip_fields(values), list(
    hdr = list(label = as.list(names), chantype = as.list(types)),
    elec = list(label = as.list(rev(names)), chanpos = front[5:1, ])
  ))
  stated <- raw
  stated$elec[c("chanpos", "coordsys")] <- list(right[5:1, ], "neuromag")
  for (structure in list(set, raw, stated)) {
    x <- read_epochs(write_mat(list(data = structure)))
    expect_equal(unname(x$positions), right)
    expect_identical(unname(x$types), c("eeg", "eeg", NA, "eeg", "emg"))
  }
  set$chanlocs <- data.frame(labels = names, theta = c(0, 90, 180, -90, 0), radius = 0.5)
  flat <- read_epochs(write_mat(list(EEG = set), "x.set"))$positions
  expect_equal(unname(flat[1:2, ]), rbind(c(0, 1, 0), c(1, 0, 0)))
})
