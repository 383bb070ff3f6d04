bids_job <- function(root, ...) {
  args <- c(root, ..., "--window=0,0.7", "--order=1", "--output", file.path(root, "results"))
  evaluate_promise(job_main(args))
}

test_that("a BIDS folder gives each subject's findings and the group's", {
  withr::local_seed(1)
  root <- simulate_bids(n_subjects = 6)
  run <- bids_job(root, "--events=tone", "--from=Fz", "--to=Pz", "--n-permutations=100")
  expect_identical(run$result, 0L)
  expect_match(run$messages, "sub-06: .* --keep-bad keeps everything", all = FALSE)
  files <- job_files(file.path(root, "results"), root, group_job_endings)
  tables <- lapply(files[1:2], utils::read.csv, fileEncoding = "UTF-8-BOM")
  expect_setequal(tables[[1L]]$subject, sprintf("sub-%02d", 1:6))
  expect_identical(unique(paste(tables[[2L]]$from, tables[[2L]]$to)), "Fz Pz")
  expect_identical(rawToChar(readBin(files[4L], "raw", 4L)[-1L]), "PNG")
})

test_that("one subject is analysed as a file is, and faults name their options", {
  withr::local_seed(1)
  root <- simulate_bids(n_subjects = 2)
  run <- bids_job(root, "Fz", "Pz", "--subject=2", "--run=1", "--keep-bad", "--n-permutations=50")
  expect_match(run$output, "10 trials of 2 channels")
  expect_true(file.exists(file.path(root, "results", "sub-02-findings.png")))
  fails <- function(text, ...) expect_match(bids_job(...)$messages, text, all = FALSE)
  fails("^Error: --task asks for \"rest\"", root, "--task=rest")
  fails("^Error: --formula takes terms", root, "--formula=score +")
  fails("^Error: --formula needs several", root, "--formula=score", "--subject=1")
  fails("^Error: Name the channels", root, "--keep-bad")
  fails("^Error: --task needs a BIDS folder", case_file("x_raw.fif"), "--task=a")
})
