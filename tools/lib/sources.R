# Installing the package from a copy of its sources, so that no old object file is ever linked.

#' The files that an installation reads, relative to the checkout
#' @param also Character vector: further folders.
source_files <- function(root, also = NULL) {
  in_folder <- function(name) file.path(name, list.files(file.path(root, name), recursive = TRUE))
  files <- unlist(lapply(c("R", "inst", "man", "src", also), in_folder))
  c("DESCRIPTION", "NAMESPACE", files[!grepl("[.](o|so|dll|gcda|gcno)$", files)])
}

#' Copy the sources to a new temporary folder, and give its path
copy_sources <- function(root, also = NULL) {
  files <- source_files(root, also)
  copy <- new_folder(file.path(tempfile(), "msgranger"))
  lapply(file.path(copy, unique(dirname(files))), new_folder)
  if (!all(file.copy(file.path(root, files), file.path(copy, files)))) {
    fail("Cannot copy the sources to ", copy, ".")
  }
  copy
}

#' Compile and install the package
#' @param flags Character vector: more options for `R CMD INSTALL`.
#' @param ... Passed to `exit_status()`.
install_sources <- function(root, library, flags = NULL, ...) {
  r_cmd(c("INSTALL", paste0("--library=", library), flags, copy_sources(root)), tempfile(), ...)
}

#' Install the package, unless it was last installed from these very sources
install_if_changed <- function(root) {
  files <- source_files(root)
  headers <- names(declared_packages(root, "LinkingTo"))
  state <- c(
    paste(tools::md5sum(file.path(root, files)), files),
    paste(headers, lapply(headers, utils::packageDescription, fields = "Version"))
  )
  # Any other installation replaces the package's folder, and the record with it.
  record <- file.path(.libPaths()[1L], "msgranger", "SOURCES")
  if (!file.exists(record) || !setequal(readLines(record), state)) {
    say("Compiling msgranger into ", .libPaths()[1L], "; this takes a minute or two")
    install_sources(root, .libPaths()[1L], "--strip")
    writeLines(state, record)
  }
}
