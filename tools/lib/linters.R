# The checks that only read the sources. They run in the checkout's folder.

#' Load the R code of a copy of the sources, without compiling it
load_r_code <- function(copy) {
  namespace <- file.path(copy, "NAMESPACE")
  writeLines(grep("^useDynLib", readLines(namespace), value = TRUE, invert = TRUE), namespace)
  pkgload::load_all(copy, compile = FALSE, quiet = TRUE)
}

#' The names that a file assigns at its top level
assigned_names <- function(file) {
  assigns <- function(code) {
    is.call(code) && identical(code[[1L]], as.name("<-")) && is.name(code[[2L]])
  }
  vapply(Filter(assigns, as.list(parse(file))), function(code) as.character(code[[2L]]), "")
}

#' Make the names that scripts assign at their top level known, without running the scripts
declare_names <- function(files) {
  for (name in unlist(lapply(files, assigned_names))) {
    if (!exists(name, globalenv())) assign(name, function(...) NULL, globalenv())
  }
}

#' Refuse a name that files of one scope define twice: R silently takes the later one
check_defined_once <- function(files) {
  defined <- lapply(files, assigned_names)
  homes <- split(rep(files, lengths(defined)), unlist(defined))
  twice <- vapply(homes[lengths(homes) > 1L], toString, "")
  if (length(twice) > 0L) {
    fail("defined more than once: ", toString(paste0(names(twice), " (", twice, ")")), ".")
  }
}

check_lint <- function() {
  check_defined_once(Sys.glob(c("R/*.R", "tests/testthat/helper-*.R")))
  check_defined_once(Sys.glob("tools/lib/*.R"))
  # lintr looks names up in the loaded package and its test helpers, then in this session.
  load_r_code(copy_sources(".", "tests"))
  declare_names(list.files("bench", "[.]R$", recursive = TRUE, full.names = TRUE))
  folders <- c("R", "bench", "inst", "tests", "tools", "vignettes")
  files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
  files <- c(setdiff(files, "R/RcppExports.R"), "tools/check", "tools/run")
  describe <- function(file) {
    lints <- as.data.frame(lintr::lint(file))
    sprintf("%s:%d: [%s] %s", file, lints$line_number, lints$linter, lints$message)
  }
  # A new process spends seconds on its first file, so each takes many.
  batches <- split(files, seq_along(files) %% (4L * job_count()))
  found <- sort(unlist(in_parallel(batches, function(batch) lapply(batch, describe))))
  writeLines(found)
  if (length(found) > 0L) fail(length(found), " lints in ", length(files), " files.")
}

own_cpp_files <- function(pattern) {
  files <- list.files(c("bench", "src", "tools"), pattern, recursive = TRUE, full.names = TRUE)
  setdiff(files, "src/RcppExports.cpp")
}

check_format <- function() {
  if (exit_status("clang-format", c("--dry-run", "--Werror", own_cpp_files("[.](cpp|h)$"))) != 0L) {
    fail("run clang-format -i on the files above.")
  }
}

#' Compiler options that keep warnings out of the headers of R and of other packages
foreign_headers <- function() {
  linked <- names(declared_packages(".", "LinkingTo"))
  paste0("-isystem", c(R.home("include"), file.path(find.package(linked), "include")))
}

check_tidy <- function() {
  # In its deep mode the analyzer spends its time inside Eigen.
  shallow <- c("-Xclang", "-analyzer-config", "-Xclang", "mode=shallow")
  flags <- c("-std=c++17", "-DNDEBUG", "-Isrc", foreign_headers(), shallow)
  status <- function(file) exit_status("clang-tidy", c("--quiet", file, "--", flags), tempfile())
  files <- own_cpp_files("[.]cpp$")
  failed <- files[unlist(in_parallel(files, status)) != 0L]
  if (length(failed) > 0L) fail("see the findings above for ", toString(failed), ".")
}
