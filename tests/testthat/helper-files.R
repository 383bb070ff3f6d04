# Writers of small recordings in each format, from the formats' specifications.

# Whole numbers, which every format stores exactly.
sample_values <- function(n = 24L, trials = 1L, channels = c("Fz", "Cz", "Pz")) {
  size <- c(n, length(channels), trials)
  array((seq_len(prod(size))^2 * 37) %% 1999 - 1000, size, list(NULL, channels, NULL))
}

noise_epochs <- function(n = 200L, channels = 3L, trials = 5L, ...) {
  as_epochs(array(stats::rnorm(n * channels * trials), c(n, channels, trials)), 100, ...)
}

real_file <- function(...) {
  folder <- Sys.getenv("MSGRANGER_DATA")
  testthat::skip_if_not(dir.exists(folder), "MSGRANGER_DATA is not set")
  file.path(folder, ...)
}

case_file <- function(name) testthat::test_path("fixtures", "cases", name)

shared_case <- function(...) real_file("cases", "files", ...)

read_quietly <- function(...) suppressMessages(read_epochs(...))

gaps_in <- function(x, channel = 1L) which(is.na(as.array(x)[, channel, 1L]))

# A file of which a part is missing is refused, and the error's advice reads the rest.
read_incomplete <- function(path, ...) {
  expect_refusal(read_epochs(path, ...), "incomplete", "`allow_incomplete = TRUE`")
  testthat::expect_warning(
    x <- read_epochs(path, ..., allow_incomplete = TRUE),
    class = "msgranger_warning_incomplete"
  )
  x
}

shorten <- function(path, bytes) {
  writeBin(utils::head(file_bytes(path), -bytes), path)
  path
}

expect_refusal <- function(code, kind, text = NULL) {
  condition <- testthat::expect_error(code, class = paste0("msgranger_error_", kind))
  if (!is.null(text)) testthat::expect_match(conditionMessage(condition), text, fixed = TRUE)
}

# Writes bytes or lines to a new folder inside the session's temporary one, or beside another file.
put_file <- function(content, name, beside = NULL) {
  folder <- if (is.null(beside)) tempfile("recording") else dirname(beside)
  dir.create(folder, showWarnings = FALSE)
  if (!is.raw(content)) content <- charToRaw(enc2utf8(paste0(content, "\n", collapse = "")))
  writeBin(content, file.path(folder, name))
  file.path(folder, name)
}

file_bytes <- function(path) readBin(path, "raw", file.size(path))

int_bytes <- function(x, size = 4L, endian = "little") writeBin(as.integer(x), raw(), size, endian)

float_bytes <- function(x, size = 4L, endian = "little") writeBin(as.double(x), raw(), size, endian)

pad_bytes <- function(text, width) c(charToRaw(text), raw(width))[seq_len(width)]

# `signals` is a named list of matrices, samples x records; a record lasts a second.
write_edf <- function(signals, units = "uV", onsets = NULL, notes = "", bdf = FALSE) {
  records <- ncol(signals[[1L]])
  width <- if (bdf) 3L else 2L
  blocks <- lapply(signals, function(x) matrix(matrix(int_bytes(x), 4L)[1:width, ], ncol = records))
  if (!is.null(onsets)) {
    texts <- paste0("+", onsets, "\024\024|", notes)
    blocks[["EDF Annotations"]] <- vapply(texts, pad_bytes, raw(60L), 60L)
    blocks[["EDF Annotations"]][blocks[["EDF Annotations"]] == charToRaw("|")] <- as.raw(0L)
  }
  n <- length(blocks)
  field <- function(x, width, times = n) formatC(as.character(rep_len(x, times)), width = -width)
  kind <- if (is.null(onsets)) "" else if (all(diff(onsets) == 1)) "EDF+C" else "EDF+D"
  header <- c(
    field("X", 160L, 1L), "01.01.2000.00.00", field(256L * (n + 1L), 8L, 1L), field(kind, 44L, 1L),
    field(c(records, 1L), 8L, 2L), field(n, 4L, 1L), field(names(blocks), 16L), field("", 80L),
    field(units, 8L), field(rep(c(-1000, 3000, -2000, 2000), each = n), 8L, 4L * n), field("", 80L),
    field(vapply(blocks, nrow, 0L) / width, 8L), field("", 32L)
  )
  version <- if (bdf) c(as.raw(255L), charToRaw("BIOSEMI")) else charToRaw("0       ")
  bytes <- c(version, charToRaw(paste(header, collapse = "")), do.call(rbind, blocks))
  put_file(bytes, if (bdf) "x.bdf" else "x.edf")
}

edf_signal_list <- function(values, records = 3L) {
  lapply(asplit(values[, , 1L], 2L), matrix, ncol = records)
}

write_brainvision <- function(values, markers = character(), common = character(),
                              format = "INT_16", multiplexed = TRUE) {
  table <- apply(values, 2L, c)
  path <- put_file(name = "x.vhdr", c(
    "Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]", "DataFile=x.eeg",
    "MarkerFile=x.vmrk", paste0("DataFormat=", if (format == "ASCII") "ASCII" else "BINARY"),
    paste0("DataOrientation=", if (multiplexed) "MULTIPLEXED" else "VECTORIZED"),
    paste0("NumberOfChannels=", ncol(table)), "SamplingInterval=4000", common, "[Binary Infos]",
    paste0("BinaryFormat=", format), "[Channel Infos]",
    paste0("Ch", seq_len(ncol(table)), "=", colnames(table), ",,0.5,mV")
  ))
  if (multiplexed) table <- t(table)
  put_file(name = "x.eeg", beside = path, switch(format,
    INT_16 = int_bytes(table, 2L),
    INT_32 = int_bytes(table),
    IEEE_FLOAT_32 = float_bytes(table),
    ASCII = apply(table, 2L, paste, collapse = " ")
  ))
  put_file(name = "x.vmrk", beside = path, c(
    "Brain Vision Data Exchange Marker File, Version 1.0", "[Marker Infos]",
    sprintf("Mk%d=%s,1,0", seq_along(markers), markers) # a marker may give its own size and channel
  ))
  path
}

write_npy <- function(values, type = "<f8") {
  header <- sprintf(
    "{'descr': '%s', 'fortran_order': True, 'shape': (%s), }\n", type, toString(dim(values))
  )
  magic <- c(as.raw(0x93), charToRaw("NUMPY"), as.raw(1:0), int_bytes(nchar(header), 2L))
  put_file(c(magic, charToRaw(header), float_bytes(values, 8L)), "x.npy")
}

# A data frame becomes an array of structures, a named list a structure and any other list a cell.
mat_bytes <- function(x, name, endian) {
  integers <- function(x, size = 4L) int_bytes(x, size, endian)
  element <- function(type, bytes) {
    c(integers(c(type, length(bytes))), bytes, raw(-length(bytes) %% 8L))
  }
  children <- function(x) unlist(lapply(unname(x), mat_bytes, "", endian))
  build <- function(class, size, body) {
    element(14L, c(
      element(6L, integers(c(class, 0L))), element(5L, integers(size)),
      element(1L, charToRaw(name)), body
    ))
  }
  if (is.character(x)) {
    build(4L, c(1L, nchar(x)), element(4L, integers(utf8ToInt(x), 2L)))
  } else if (is.numeric(x)) {
    build(6L, dim(x) %||% c(1L, length(x)), element(9L, float_bytes(x, 8L, endian)))
  } else if (is.null(names(x))) {
    build(1L, c(1L, length(x)), children(x))
  } else {
    rows <- if (is.data.frame(x)) split(x, seq_len(nrow(x))) else list(x)
    fields <- element(1L, unlist(lapply(names(x), pad_bytes, 16L)))
    body <- c(element(5L, integers(16L)), fields, unlist(lapply(unname(rows), children)))
    build(2L, c(1L, length(rows)), body)
  }
}

write_mat <- function(variables, name = "x.mat", compress = FALSE, endian = "little") {
  elements <- Map(mat_bytes, variables, names(variables), endian)
  if (compress) {
    elements <- lapply(lapply(elements, memCompress, "gzip"), function(bytes) {
      c(int_bytes(c(15L, length(bytes)), 4L, endian), bytes)
    })
  }
  header <- c(pad_bytes("MATLAB 5.0 MAT-file", 124L), int_bytes(c(256L, 19785L), 2L, endian))
  put_file(c(header, unlist(elements, use.names = FALSE)), name)
}

eeglab_fields <- function(values, event, xmin = 0) {
  list(
    nbchan = ncol(values), pnts = nrow(values), trials = dim(values)[3L], srate = 250, xmin = xmin,
    data = aperm(values, c(2L, 1L, 3L)), chanlocs = data.frame(labels = colnames(values)),
    event = event
  )
}

fieldtrip_fields <- function(values) {
  trials <- seq_len(dim(values)[3L])
  list(
    label = as.list(colnames(values)), fsample = 250, trialinfo = matrix(trials * 10),
    trial = lapply(trials, function(trial) t(values[, , trial])),
    time = lapply(trials, function(trial) (seq_len(nrow(values)) - 3) / 250)
  )
}

fif_integers <- function(...) int_bytes(c(...), endian = "big")

fif_tag <- function(kind, type, bytes) c(fif_integers(kind, type, length(bytes), 0L), bytes)

fif_block <- function(kind, ...) {
  c(fif_tag(104L, 3L, fif_integers(kind)), ..., fif_tag(105L, 3L, fif_integers(kind)))
}

# The start of a file at 250 Hz, whose channels are stored in units of 2 V.
fif_start <- function(channels) {
  channel <- function(name) {
    fif_tag(203L, 30L, c(
      fif_integers(1L, 1L, 2L), float_bytes(c(1, 2), endian = "big"), raw(52L),
      fif_integers(107L, 0L), pad_bytes(name, 16L)
    ))
  }
  rate <- fif_tag(201L, 4L, float_bytes(250, endian = "big"))
  c(fif_tag(100L, 31L, raw(20L)), fif_block(101L, rate, unlist(lapply(channels, channel))))
}

write_fif <- function(values) {
  events <- fif_tag(3561L, 3L, fif_integers(rbind(0L, 0L, seq_len(dim(values)[3L]))))
  matrix <- c(float_bytes(values, endian = "big"), fif_integers(dim(values), 3L))
  put_file(name = "x-epo.fif", c(fif_start(colnames(values)), fif_block(
    373L, fif_block(361L, events, fif_tag(206L, 10L, charToRaw("a:b:1"))),
    fif_tag(208L, 3L, fif_integers(-2L)), fif_tag(302L, 2^30 + 4, matrix)
  )))
}

# Buffers of `n` samples in Neuromag's packed 16 bits, which follow the tags `before`.
write_raw_fif <- function(values, n, before = raw()) {
  buffers <- lapply(seq(0L, nrow(values) - n, by = n), function(from) {
    fif_tag(300L, 16L, int_bytes(t(values[from + seq_len(n), , 1L]), 2L, "big"))
  })
  put_file(c(fif_start(colnames(values)), fif_block(102L, before, unlist(buffers))), "x_raw.fif")
}

table_lines <- function(table, separator = ",") {
  c(paste(names(table), collapse = separator), do.call(paste, c(unname(table), sep = separator)))
}

gzip_bytes <- function(bytes) {
  path <- tempfile()
  connection <- gzfile(path, "wb")
  writeBin(bytes, connection)
  close(connection)
  file_bytes(path)
}

gzip_file <- function(path) put_file(gzip_bytes(file_bytes(path)), paste0(basename(path), ".gz"))

# `members` is a named list of raw vectors. A gzipped file has their deflated form and checksum.
write_zip <- function(members, name) {
  body <- listing <- raw()
  for (member in names(members)) {
    packed <- gzip_bytes(members[[member]])
    n <- length(packed)
    common <- c(
      int_bytes(c(20L, 0L, 8L, 0L, 33L), 2L), packed[n - 7:4], int_bytes(n - 18L), packed[n - 3:0],
      int_bytes(c(nchar(member), 0L), 2L)
    )
    listing <- c(
      listing, as.raw(c(80, 75, 1, 2, 20, 0)), common, raw(10L), int_bytes(length(body)),
      charToRaw(member)
    )
    body <- c(body, as.raw(c(80, 75, 3, 4)), common, charToRaw(member), packed[11:(n - 8L)])
  }
  counts <- c(int_bytes(rep(length(members), 2L), 2L), int_bytes(c(length(listing), length(body))))
  put_file(c(body, listing, as.raw(c(80, 75, 5, 6)), raw(4L), counts, raw(2L)), name)
}

write_npz <- function(...) {
  members <- lapply(list(...), function(values) file_bytes(write_npy(as.array(values))))
  write_zip(stats::setNames(members, paste0(names(members), ".npy")), "x.npz")
}

# Each sheet is a data frame of numbers.
write_xlsx <- function(..., extra = "") {
  sheets <- list(...)
  ids <- seq_along(sheets)
  element <- function(name, ...) paste0("<", name, ">", paste0(..., collapse = ""), "</", name, ">")
  links <- function(type, target) {
    element(
      "Relationships", "<Relationship Id=\"r", seq_along(target), "\" Type=\"x/", type,
      "\" Target=\"", target, "\"/>"
    )
  }
  sheet <- function(table) {
    rows <- seq_len(nrow(table) + 1L)
    cells <- Map(function(column, name, letter) {
      heading <- paste0(" t=\"inlineStr\"><is><t>", name, "</t></is")
      content <- c(heading, paste0("><v>", column, "</v"))
      paste0("<c r=\"", letter, rows, "\"", content, "></c>")
    }, table, names(table), LETTERS[seq_along(table)])
    rows <- paste0("<row r=\"", rows, "\">", do.call(paste0, unname(cells)), "</row>")
    element("worksheet", element("sheetData", c(rows, extra)))
  }
  paths <- paste0("worksheets/sheet", ids, ".xml")
  listing <- element("sheets", "<sheet name=\"", names(sheets), "\" id=\"r", ids, "\"/>")
  members <- c(
    `_rels/.rels` = links("officeDocument", "xl/workbook.xml"),
    `xl/workbook.xml` = element("workbook", listing),
    `xl/_rels/workbook.xml.rels` = links("worksheet", paths),
    stats::setNames(vapply(sheets, sheet, ""), paste0("xl/", paths))
  )
  write_zip(lapply(members, charToRaw), "x.xlsx")
}

# As version 5 of the OpenBCI GUI writes a board of three channels.
openbci_lines <- function(values, counter = (seq_len(nrow(values)) - 1L) %% 256L, marker = 0) {
  table <- data.frame(counter, values[, , 1L] / 4, 0.5, marker, "2024-01-01 10:00:00.123")
  names(table) <- c(
    "Sample Index", paste("EXG Channel", 0:2), "Accel Channel 0", "Marker Channel", "Timestamp"
  )
  comments <- c("%OpenBCI Raw EXG Data", "%Number of channels = 3", "%Sample Rate = 250 Hz")
  c(comments, table_lines(table, ", "))
}

xdf_chunk <- function(tag, ...) {
  content <- c(int_bytes(tag, 2L), ...)
  c(as.raw(4L), int_bytes(length(content)), content)
}

# The chunks of a stream. `values` is a matrix of numbers or a vector of texts, and `NA` in `time`
# leaves a stamp out. `offsets` has a row for each measurement: its time, and the offset.
xdf_stream <- function(id, name, values, time, rate = 0, offsets = NULL, type = "EEG", desc = "") {
  text <- is.character(values)
  fields <- c(
    name = name, type = type, channel_count = NCOL(values), nominal_srate = rate, desc = desc,
    channel_format = if (text) "string" else "float32"
  )
  xml <- paste0("<", names(fields), ">", fields, "</", names(fields), ">", collapse = "")
  sample <- function(i) {
    stamp <- if (is.na(time[i])) raw(1L) else c(as.raw(8L), float_bytes(time[i], 8L))
    if (!text) {
      return(c(stamp, float_bytes(values[i, ])))
    }
    c(stamp, as.raw(c(1L, nchar(values[i], "bytes"))), charToRaw(values[i]))
  }
  own <- function(tag, ...) xdf_chunk(tag, int_bytes(id), ...)
  samples <- lapply(split(seq_along(time), (seq_along(time) - 1L) %/% 50L), function(rows) {
    own(3L, as.raw(c(1L, length(rows))), unlist(lapply(rows, sample)))
  })
  offsets <- lapply(seq_len(NROW(offsets)), function(i) own(4L, float_bytes(offsets[i, ], 8L)))
  header <- own(2L, charToRaw(paste0("<info>", xml, "</info>")))
  c(header, unlist(c(samples, offsets), use.names = FALSE), own(6L, charToRaw("<info/>")))
}

write_xdf <- function(...) put_file(c(charToRaw("XDF:"), ...), "x.xdf")

# A BIDS folder with one recording of a second. `tables` is a list of lines, named by path.
write_bids <- function(tables = list(), markers = character(), values = sample_values(250L)) {
  root <- dirname(put_file("{}", "dataset_description.json"))
  stem <- file.path(root, "sub-01", "eeg", "sub-01_task-a_run-1_eeg")
  dir.create(dirname(stem), recursive = TRUE)
  for (path in dir(dirname(write_brainvision(values, markers)), full.names = TRUE)) {
    own <- paste0(stem, ".", tools::file_ext(path))
    file.copy(path, own)
    if (endsWith(own, "vhdr")) writeLines(sub("=x.", "=$b.", readLines(path), fixed = TRUE), own)
  }
  for (name in names(tables)) put_file(tables[[name]], name, file.path(root, "x"))
  paste0(stem, ".vhdr")
}

# The first recording of a shared BIDS folder.
read_bids_case <- function(name, ...) suppressMessages(read_bids(shared_case(name), ...)[[1L]])

# A file that one of the scripts in fixtures/ writes with Python's packages. Each script runs once.
python_files <- local({
  folders <- list()
  python <- NULL
  function(name, script = "write_recordings.py") {
    testthat::skip_on_cran()
    if (is.null(folders[[script]])) {
      pythons <- unique(Sys.which(c(Sys.getenv("MSGRANGER_PYTHON"), "/usr/bin/python3", "python3")))
      imports <- shQuote("import h5py, mne, openpyxl, pandas, scipy")
      complete <- function(python) system2(python, c("-c", imports), FALSE, FALSE) == 0L
      python <<- python %||% Find(complete, pythons[nzchar(pythons)])
      testthat::skip_if(is.null(python), "No Python with h5py, mne, openpyxl, pandas and scipy")
      target <- dirname(write_edf(edf_signal_list(sample_values()), "mV"))
      stopifnot(system2(python, shQuote(c(testthat::test_path("fixtures", script), target))) == 0L)
      folders[[script]] <<- target
    }
    file.path(folders[[script]], name)
  }
})

mne_file <- function(name) python_files(name, "write_fif.py")

# What MNE read from one of its files, as time x channel x trial.
mne_values <- function(name, dims = c("channel", "time")) {
  unname(as.array(read_epochs(mne_file(paste0(name, ".npy")), sampling_rate = 1, dims = dims)))
}
