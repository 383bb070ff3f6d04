# Copies some case files to a new folder, under the names of `files`, and gives the first.
copied <- function(files) {
  folder <- dirname(put_file("", "empty"))
  file.copy(case_file(files), file.path(folder, names(files)))
  file.path(folder, names(files)[1L])
}

test_that("a renamed set reads its own data, and not those of the subject that it names", {
  expect_warning(x <- read_epochs(case_file("s03.set")), "\"s02.fdt\", which is stale")
  expect_true(all(as.array(x) == 3))
  expect_warning(x <- read_epochs(case_file("s02.set")), "\"s01.fdt\", which is stale")
  expect_true(all(as.array(x) == 2))
})

test_that("it is refused where two files could belong to it", {
  path <- copied(c(s03.set = "s03.set", s02.fdt = "s02.fdt", s03.fdt = "s03.fdt"))
  expect_refusal(read_epochs(path), "companion", "\"s02.fdt\", but \"s03.fdt\"")
  unlink(sub("s03.set", "s03.fdt", path, fixed = TRUE))
  expect_true(all(as.array(expect_silent(read_epochs(path))) == 2))
  path <- copied(c(s03.set = "s03.set", s02.fdt = "s02.fdt", s02.set = "s02.set"))
  expect_warning(read_epochs(path), "also belongs to \"s02.set\"")
})

test_that("renamed BrainVision files take neither the data nor the markers of another subject", {
  other <- c(types.vhdr = "types.vhdr", types.eeg = "types.eeg", types.vmrk = "types.vmrk")
  path <- copied(c(new.vhdr = "types.vhdr", new.eeg = "no_vmrk.eeg", other))
  read <- function(...) suppressWarnings(read_quietly(...))
  expect_refusal(read(path), "incomplete", "\"new.vmrk\"")
  file.copy(case_file("bad_interval.vmrk"), sub("vhdr$", "vmrk", path))
  x <- read(path, keep_bad = TRUE)
  expect_identical(x$events$time, c(2, 3, 7))
  expect_identical(as.array(x), as.array(read(case_file("no_vmrk.vhdr"), allow_incomplete = TRUE)))
})

test_that("companions are found beside a link, or beside its target", {
  skip_on_os("windows")
  path <- write_brainvision(sample_values(), "Stimulus,a,3")
  files <- list.files(dirname(path), full.names = TRUE)
  link <- function(targets, names) {
    links <- file.path(dirname(put_file("", "empty")), names)
    file.symlink(targets, links)
    grep("vhdr$", links, value = TRUE)
  }
  expect_identical(read_epochs(link(path, "y.vhdr")), read_epochs(path))
  stored <- vapply(files, function(file) put_file(file_bytes(file), "content"), "")
  expect_identical(read_epochs(link(stored, basename(files))), read_epochs(path))
  expect_refusal(read_epochs(link(tempfile(), "y.vhdr")), "file", "not been fetched")
})

test_that("a file that has not been fetched says so", {
  expect_refusal(read_bids_case("bids-annex-pointer"), "file", "has not been fetched")
  pointer <- c("version https://git-lfs.example/spec/v1", "size 12345")
  expect_refusal(read_epochs(put_file(pointer, "x.edf")), "file", "has not been fetched")
})
