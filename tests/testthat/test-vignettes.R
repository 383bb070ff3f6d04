# Building a vignette runs its chunks, except those that need the reader's own files. Those run
# here, on small stand-ins.

vignette_folder <- function() {
  installed <- system.file("doc", package = "msgranger")
  folders <- c(testthat::test_path("..", "..", "vignettes"), installed)
  found <- Find(function(folder) file.exists(file.path(folder, "msgranger.Rmd")), folders)
  testthat::skip_if(is.null(found), "The vignettes are not installed")
  normalizePath(found)
}

unevaluated_calls <- function(path) {
  lines <- readLines(path)
  fences <- matrix(which(startsWith(lines, "```")), 2L)
  shown <- fences[, grepl("^```(r$|[{]r.*eval = FALSE)", lines[fences[1L, ]]), drop = FALSE]
  code <- lines[unlist(Map(seq, shown[1L, ] + 1L, shown[2L, ] - 1L))]
  # A plan would start many workers or log in to other machines, and an installation downloads.
  is_safe <- function(call) !any(c("plan", "install.packages") %in% all.names(call))
  Filter(is_safe, as.list(parse(text = code)))
}

noise_array <- function(samples, channels, trials) {
  size <- c(samples, length(channels), trials)
  array(round(100 * stats::rnorm(prod(size))), size, list(NULL, channels, NULL))
}

# Copies a recording, with its companion files, to `name` in the working directory.
stand_in <- function(path, name) {
  dir.create(dirname(name), showWarnings = FALSE)
  file.copy(setdiff(dir(dirname(path), full.names = TRUE), path), dirname(name), overwrite = TRUE)
  file.copy(path, name)
}

stand_in_set <- function(name) {
  values <- noise_array(64L, c("AMY", "mOFC"), 10L)
  stand_in(write_mat(eeglab_fields(values, data.frame(latency = 1, type = "tone"))), name)
}

stand_in_vhdr <- function(labels) {
  markers <- paste0("Stimulus,", labels, ",", 400L * 1:4)
  stand_in(write_brainvision(noise_array(2000L, c("Fz", "Oz"), 1L), markers), "s01.vhdr")
}

# For each vignette: write the files that it reads, and give the variables that it assumes.
stand_ins <- list(
  accuracy = function() {
    eeg <- as_epochs(noise_array(64L, c("P7", "P8"), 12L), 128, condition = rep(c("a", "b"), 6L))
    rat <- function(i) as_epochs(noise_array(64L, c("E12", "E04"), 6L), 400, -0.05)
    list(eeg = eeg, rats = lapply(1:2, rat))
  },
  formats = function() {
    stand_in_vhdr(c("S  1", "S  2"))
    stand_in(write_npy(aperm(noise_array(64L, c("a", "b"), 4L))), "s01.npy")
    list()
  },
  `many-channels` = function() {
    stand_in_set("data/s01.set")
    list()
  },
  msgranger = function() {
    stand_in_set("s01.set")
    values <- noise_array(64L, c("A", "B"), 4L)
    list(values = values, table = as.data.frame(as_epochs(values, 512)))
  },
  preprocessing = function() {
    stand_in_vhdr(c("face", "house"))
    list(
      samples = as.data.frame(noise_array(3000L, c("Fz", "Oz"), 1L)[, , 1L]),
      log = data.frame(onset_ms = c(1000, 3000), stimulus = c("face", "house"))
    )
  }
)

# The method's one call refits the paper's largest model a thousand times, which takes minutes.
for (name in setdiff(sub("[.]Rmd$", "", dir(vignette_folder(), "[.]Rmd$")), "method")) {
  calls <- unevaluated_calls(file.path(vignette_folder(), paste0(name, ".Rmd")))
  if (length(calls) == 0L) next
  test_that(paste0("the unevaluated calls of vignette(\"", name, "\") run"), {
    withr::local_dir(withr::local_tempdir())
    withr::local_seed(1)
    withr::local_options(msgranger.threads = 1, msgranger.memory_limit = 2)
    expect_true(name %in% names(stand_ins), label = "`stand_ins` has its files")
    session <- list2env(stand_ins[[name]](), parent = environment())
    for (call in calls) {
      expect_no_error(value <- suppressMessages(suppressWarnings(eval(call, session))))
      # A study turns an analysis's error into a warning.
      if (inherits(value, "msgranger_study")) expect_true(all(is.na(value$analyses$error)))
    }
  })
}
