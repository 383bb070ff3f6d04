# Finding what is to be read: a file, a header's companion file, and one of a file's variables.

#' Find a file that a header names, in the header's own folder
#'
#' Renaming a recording's files leaves the old names in the header, and another recording may have
#' taken those names since.
#'
#' @param path String: the header.
#' @param name String: the name that it gives.
#' @param twin String: the name that the file has if it was renamed with the header.
#' @param owner String: the header to which `name` belongs by its own name.
#' @param shared Flag: whether the file may be one that belongs to another header.
#' @return The file's path, or `NULL` if there is none.
#' @noRd
find_companion <- function(path, name, twin = with_extension(path, name),
                           owner = with_extension(name, path), shared = TRUE) {
  name <- file_name(name)
  # The companions of a link lie beside its target, unless each is a link too, as in DataLad.
  if (file.exists(file.path(dirname(normalizePath(path)), name))) path <- normalizePath(path)
  find <- file_finder(dirname(path))
  named <- find(name)
  own <- if (tolower(twin) != tolower(name)) find(twin)
  rival <- if (tolower(owner) != tolower(basename(path))) find(owner)
  if (!is.null(own)) {
    if (is.null(rival)) refuse_unclear(named, own)
    warn(
      "companion", enumerate(basename(path)), " still names ", enumerate(name), ", which is ",
      "stale. It was renamed, so its own ", enumerate(basename(own)), " was read."
    )
    return(check_file(own))
  }
  if (is.null(named) || (!is.null(rival) && !shared)) {
    return(NULL)
  }
  if (!is.null(rival)) {
    warn(
      "companion", enumerate(basename(path)), " names ", enumerate(name), ", which also belongs ",
      "to ", enumerate(basename(rival)), ". If these are two recordings, copy ", enumerate(twin),
      " here."
    )
  }
  check_file(named)
}

file_name <- function(name) sub(".*[/\\\\]", "", name)

with_extension <- function(path, other) {
  paste0(tools::file_path_sans_ext(file_name(path)), sub(".*[.]", ".", other))
}

#' Make a function that gives the path of a folder's file, named in any case, or `NULL`
#' @noRd
file_finder <- function(folder) {
  files <- list.files(folder, all.files = TRUE)
  files <- files[validEnc(files) & !dir.exists(paste0(folder, "/", files))]
  function(name) {
    found <- c(files[files == name], files[tolower(files) == tolower(name)])
    if (length(found) > 0L) file.path(folder, found[1L])
  }
}

refuse_unclear <- function(named, own) {
  files <- c(named, own)
  same <- isTRUE(diff(file.size(files)) == 0) && anyDuplicated(unname(tools::md5sum(files))) > 0L
  if (!is.null(named) && !same) {
    abort(
      "companion", "It names ", enumerate(basename(named)), ", but ", enumerate(basename(own)),
      " has its own name, and the two differ. Move the one that does not belong to it out of the ",
      "folder."
    )
  }
}

abort_no_companion <- function(name) {
  name <- enumerate(file_name(name))
  abort("companion", "It needs ", name, " in the same folder. Copy that file there.")
}

#' Pick the one variable of a file that can be a recording
#' @param variable String or `NULL`: the user's choice.
#' @param names Character vector: all the variables.
#' @param likely Logical vector: those that can be a recording.
#' @param noun String: what the file calls a variable.
#' @noRd
choose_variable <- function(variable, names, likely, noun = "variables") {
  if (!is.null(variable)) {
    return(match(check_choice(check_string(variable), names, "variable"), names))
  }
  if (sum(likely) != 1L) {
    abort(
      "variable", if (any(likely)) "More than one" else "None", " of its ", noun, " (",
      enumerate(if (any(likely)) names[likely] else names, 20L), ") looks like a recording. ",
      "Name one in `variable`."
    )
  }
  which(likely)
}

check_file <- function(path) {
  path <- path.expand(check_string(path))
  if (!utils::file_test("-f", path)) {
    link <- Sys.readlink(path)
    abort(
      "file", "There is no file ", enumerate(path),
      if (dir.exists(path)) ": it is a folder. If it is a BIDS data set, use read_bids()",
      if (!is.na(link) && nzchar(link)) ": it is a link to a file that has not been fetched", "."
    )
  }
  if (file.access(path, 4L) != 0L) abort("file", "You may not read ", enumerate(path), ".")
  if (file.size(path) == 0) abort("file", "The file ", enumerate(path), " is empty.")
  if (is_placeholder(path)) {
    abort(
      "file", enumerate(basename(path)), " has not been fetched: it only stands in for the data. ",
      "Fetch it with `datalad get`, `git annex get` or `git lfs pull`."
    )
  }
  # A full path keeps file() from taking a name such as "stdin" for something else.
  full_path(path)
}

#' Whether a file is the note that git-annex or Git LFS leaves in place of its content
#' @noRd
is_placeholder <- function(path) {
  pattern <- "^([./]*(git/)?annex/objects/|version [^ \n]*git-lfs)"
  file <- open_binary(full_path(path))
  file$size < 1024 && length(grepRaw(pattern, read_bytes(file, 0, file$size))) > 0L
}

#' A path from the root that keeps its links, since a linked folder belongs where the link lies
#' @noRd
full_path <- function(path) {
  if (dirname(path) == path || basename(path) %in% c(".", "..")) {
    return(normalizePath(path, "/"))
  }
  paste0(sub("/$", "", full_path(dirname(path))), "/", basename(path))
}
