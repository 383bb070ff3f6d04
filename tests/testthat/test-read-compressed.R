test_that("a gzipped file reads as the file itself does, and leaves nothing behind", {
  plain <- read_quietly(case_file("mne_wide.csv"))
  expect_identical(read_quietly(case_file("mne_wide.csv.gz")), plain)
  for (name in c("x_raw.fif", "trigger_scaled.edf")) {
    expect_identical(read_epochs(gzip_file(case_file(name))), read_epochs(case_file(name)))
  }
  bytes <- file_bytes(case_file("mne_wide.csv"))
  streams <- put_file(c(gzip_bytes(bytes[1:999]), gzip_bytes(bytes[-(1:999)])), "x.csv.gz")
  expect_identical(read_quietly(streams), plain)
  expect_length(list.files(tempdir(), "^unpacked"), 0L)
})

test_that("a gzipped table that is cut short gives only whole rows, and only on request", {
  withr::local_seed(1)
  values <- sample(1e8, 500L)
  path <- gzip_file(put_file(table_lines(data.frame(time_ms = 1:500, Fz = values)), "x.csv"))
  for (i in 1:5) {
    x <- read_incomplete(shorten(path, 101L))
    expect_equal(as.vector(as.array(x)), values[seq_len(nrow(x))])
  }
})

test_that("no changed byte of an archive or a gzipped file changes a value", {
  values <- sample_values(6L)
  table <- put_file(table_lines(data.frame(time_ms = 1:6, values[, , 1L])), "x.csv")
  for (path in c(write_npz(x = values), gzip_file(table))) {
    read <- function() {
      arguments <- if (endsWith(path, "npz")) list(dims = array_dims)
      as.vector(as.array(do.call(read_epochs, c(list(path, sampling_rate = 1000), arguments))))
    }
    bytes <- file_bytes(path)
    outcomes <- lapply(seq(1L, length(bytes), by = 3L), function(at) {
      writeBin(replace(bytes, at, xor(bytes[at], as.raw(16L))), path)
      tryCatch(suppressWarnings(read()), msgranger_error = function(e) "refused")
    })
    expect_setequal(unique(outcomes), list("refused", as.vector(values)))
  }
})

test_that("the limits hold after unpacking", {
  zeros <- raw(2^25 + 1)
  expect_refusal(read_epochs(put_file(gzip_bytes(zeros), "x.csv.gz")), "limit", "unpack")
  expect_refusal(read_epochs(write_zip(list(x.npy = zeros), "x.npz")), "limit", "unpack")
  withr::local_options(msgranger.max_values = 50)
  path <- write_npz(x = sample_values(), fs = 250)
  expect_refusal(read_epochs(path, dims = array_dims), "limit", "fewer `channels`")
  expect_identical(dim(read_epochs(path, 1:2, dims = array_dims)), c(24L, 2L, 1L))
  expect_refusal(read_quietly(case_file("mne_wide.csv.gz")), "limit")
  expect_refusal(read_epochs(gzip_file(case_file("x_raw.fif"))), "limit")
})
