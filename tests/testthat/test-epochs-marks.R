test_that("a trial is kept exactly if it touches no bad sample", {
  withr::local_seed(1)
  for (run in 1:10) {
    first <- sample(280L, 3L)
    size <- sample(20L, 3L)
    onsets <- sort(sample(5:290, 25L))
    markers <- c(sprintf("Bad Interval,,%d,%d,0", first, size), paste0("Stimulus,s,", onsets))
    x <- read_quietly(write_brainvision(sample_values(300L), markers))
    bad <- sort(unique(sequence(size, first)))
    expect_identical(gaps_in(x), bad)
    clean <- onsets[!vapply(onsets, function(at) any((at + -2:5) %in% bad), NA)]
    cut <- suppressMessages(suppressWarnings(cut_epochs(x, window = c(-2, 5) / 250)))
    expect_equal(as.array(cut)[3L, 1L, ], sample_values(300L)[clean, 1L, 1L] * 500)
  }
})

test_that("a bad channel is analysed only if it is named", {
  withr::local_seed(1)
  values <- array(round(100 * stats::rnorm(600L)), c(200L, 3L, 1L), dimnames(sample_values()))
  path <- write_brainvision(values, "Bad Interval,,1,200,2")
  expect_message(x <- read_epochs(path), "only if named: \"Cz\"")
  expect_identical(fit_bss(x, 1)$channels, c("Fz", "Pz"))
  expect_identical(fit_bss(x, 1, channels = c("Fz", "Cz"))$channels, c("Fz", "Cz"))
  expect_warning(named <- read_epochs(path, c("Fz", "Cz")), class = "msgranger_warning_bad_channel")
  expect_identical(default_channels(named), c("Fz", "Cz"))
  expect_warning(part <- x[, c("Fz", "Cz"), ], class = "msgranger_warning_bad_channel")
  expect_identical(part, named)
  expect_identical(read_quietly(path, channel_names = c("a", "b", "c"))$bad_channels, "b")
  expect_null(read_epochs(path, keep_bad = TRUE)$bad_channels)
})

test_that("the user's conditions describe all of the file's trials", {
  expect_identical(read_quietly(case_file("rejected.set"), condition = 1:4)$condition, c("1", "4"))
})

test_that("a table's markers mark bad stretches and joins too", {
  table <- data.frame(time = 0:23 / 250, sample_values()[, , 1L], marker = "")
  table$marker[c(3:5, 11L)] <- c(rep("BAD_move", 3L), "boundary")
  expect_identical(gaps_in(suppressMessages(as_epochs(table))), c(3:5, 11L))
  expect_identical(gaps_in(read_quietly(put_file(table_lines(table), "x.csv"))), c(3:5, 11L))
  expect_identical(gaps_in(as_epochs(table, keep_bad = TRUE)), integer())
  both <- rbind(cbind(table, trial = 1), cbind(table, trial = 2))
  expect_refusal(as_epochs(both), "all_bad", "`keep_bad = TRUE`")
})

test_that("whatever lasts and starts with \"bad\" is a mark, and a word of no duration is none", {
  x <- suppressWarnings(read_bids_case("bids-bad-prefix", events = "go", window = c(-0.2, 0.2)))
  expect_identical(x$metadata$onset, 4)
  labels <- c("badblink", "BADMUSCLE", "bad_jump", "badge", "bad", "BAD boundary")
  expect_identical(bad_spans(labels, c(1, 1, 0, 0, 0, 1), 100), c(1, 1, 0, NA, NA, NA))
})
