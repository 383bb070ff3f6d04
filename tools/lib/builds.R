# The checks that compile the package. They run in the checkout's folder.

#' Install the package into a new library, and give that library's path
#' @param makevars Character vector: lines that take the place of the user's Makevars.
#' @param flags Character vector: more options for `R CMD INSTALL`.
build_with <- function(makevars, flags = NULL) {
  library <- new_folder()
  install_sources(".", library, c("--no-docs", flags), env = build_env(makevars))
  library
}

#' The environment variables under which R compiles with `makevars`, through ccache if it is there
build_env <- function(makevars) {
  file <- tempfile()
  writeLines(c(makevars, if (on_path("ccache")) "CXX17 := ccache $(CXX17)"), file)
  c(R_MAKEVARS_USER = file)
}

strict_makevars <- function() {
  c(
    paste(c("CXX17FLAGS = -O2 -Wall -Wextra -Werror", shQuote(foreign_headers())), collapse = " "),
    # R's registration of routines casts each one to a common type.
    "RcppExports.o: CXX17FLAGS += -Wno-cast-function-type"
  )
}

check_warnings <- function() build_with(strict_makevars(), c("--libs-only", "--no-test-load"))

check_package <- function() {
  folder <- new_folder()
  checkout <- getwd()
  # The build and the check each compile the package. Without debug symbols, which hold the folder's
  # name, ccache lets the second use the objects of the first.
  compiler <- build_env("CXX17FLAGS += -g0")
  r_cmd(c("build", "--no-manual", checkout), dir = folder, env = compiler)
  offline <- c(
    `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false", `_R_CHECK_SYSTEM_CLOCK_` = "false",
    `_R_CHECK_XREFS_REPOSITORIES_` = paste(repositories(), collapse = " ")
  )
  # The results stay in the checkout, to be read after a failure.
  args <- c("CMD", "check", "--as-cran", "--no-manual", list.files(folder, full.names = TRUE))
  status <- exit_status(r_program("R"), args, env = c(offline, compiler, LANGUAGE = "en"))
  tests <- Sys.glob("msgranger.Rcheck/tests/testthat.Rout*")
  report_tests(unlist(lapply(tests, readLines)))
  verdict <- grep("^Status:", readLines("msgranger.Rcheck/00check.log"), value = TRUE)
  if (status != 0L || length(verdict) != 1L || grepl("ERROR|WARNING", verdict)) {
    fail("see msgranger.Rcheck/00check.log. ", verdict)
  }
}

#' Show what testthat reported, then its counts; stop unless tests ran and none failed
#' @param lines Character vector: the output of testthat's check reporter.
report_tests <- function(lines) {
  tallies <- grep("\\[ FAIL [0-9]+ .* PASS [0-9]+ \\]", lines)
  if (length(tallies) == 0L) fail("the tests did not run to their end.")
  writeLines(lines[min(tallies):max(tallies)])
  count <- function(word) {
    as.integer(sub(paste0(".*", word, " ([0-9]+).*"), "\\1", lines[max(tallies)]))
  }
  cat(count("PASS"), "passed,", count("FAIL"), "failed,", count("SKIP"), "skipped\n")
  if (count("FAIL") > 0L) fail("some tests failed.")
  if (count("PASS") == 0L) fail("no test ran.")
}

#' R code that runs a copy of the tests against the installed package
#' @param filter String: a pattern for the test files' names.
#' @param strict Flag: whether a failed test is an error.
test_code <- function(filter, strict) {
  deparse1(bquote(testthat::test_dir(
    .(file.path(copy_sources(".", "tests"), "tests", "testthat")),
    filter = .(filter), reporter = "check", package = "msgranger", load_package = "installed",
    stop_on_failure = .(strict)
  )))
}

#' Run the tests against the package in `library`, with the environment variables `env`
run_tests <- function(library, filter, env = NULL) {
  script <- tempfile()
  writeLines(test_code(filter, strict = FALSE), script)
  log <- tempfile()
  libraries <- paste(c(library, .libPaths()), collapse = .Platform$path.sep)
  status <- exit_status(r_program("Rscript"), script, log, c(env, R_LIBS = libraries))
  report_tests(readLines(log))
  if (status != 0L) fail("R ended with the status ", status, ".")
}

test_plain <- function(filter) {
  install_if_changed(".")
  run_tests(.libPaths()[1L], filter)
}

test_clang <- function(filter) {
  library <- build_with(c("CXX17 = clang++", strict_makevars()))
  run_tests(library, filter)
}

test_sanitized <- function(filter) {
  if (Sys.info()[["sysname"]] != "Linux") fail("this step needs Linux and gcc.")
  # The assertions of Eigen and of the standard library catch an index that stays inside its block.
  makevars <- c(
    "CXX17 = g++ -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all",
    "CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -UNDEBUG -D_GLIBCXX_ASSERTIONS"
  )
  library <- build_with(makevars, "--no-test-load")
  # R itself is not instrumented, so the runtime must be loaded first, with the library whose
  # exceptions it intercepts; and R leaves its memory to the system at exit, which is no leak.
  locate <- function(name) system2("g++", paste0("-print-file-name=", name), stdout = TRUE)
  run_tests(library, filter, c(
    LD_PRELOAD = paste(locate("libasan.so"), locate("libstdc++.so")),
    ASAN_OPTIONS = "detect_leaks=0:handle_abort=1", UBSAN_OPTIONS = "print_stacktrace=1"
  ))
}

test_coverage <- function(filter) {
  loadNamespace("covr")
  # Counting inside Eigen, unoptimised, would make the tests far too slow.
  flags <- "-O1 --coverage -fprofile-exclude-files=/include/"
  options(covr.flags = c(CXX17FLAGS = flags, LDFLAGS = "--coverage"))
  lines <- covr::tally_coverage(covr::package_coverage(
    copy_sources("."),
    type = "none", code = test_code(filter, strict = TRUE)
  ))
  percent <- function(group) 100 * tapply(lines$value > 0, group, mean)
  total <- percent(sub("/.*", "/", lines$filename))[c("R/", "src/")]
  shares <- c(percent(lines$filename), total)
  writeLines(sprintf("%5.1f%%  %s", shares, names(shares)))
  if (anyNA(total)) fail("R/ or src/ was not measured.")
  if (!nzchar(filter) && any(total < 90)) fail("the tests run under 90% of the lines.")
}
