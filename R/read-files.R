# Finding what is to be read: a file, a header's companion file, and one of a file's variables.

#' Find a file that a header names, in the header's own folder
#' @param path String: the header.
#' @param name String: the name that it gives.
#' @noRd
find_companion <- function(path, name) {
  name <- sub(".*[/\\\\]", "", name)
  files <- list.files(dirname(path), all.files = TRUE)
  files <- files[validEnc(files) & !dir.exists(paste0(dirname(path), "/", files))]
  # Renaming a recording's files leaves the old names in the header.
  renamed <- paste0(tools::file_path_sans_ext(basename(path)), sub(".*[.]", ".", name))
  found <- c(match(name, files), match(tolower(c(name, renamed)), tolower(files)))
  if (all(is.na(found))) {
    abort("companion", "It needs ", enumerate(name), " in the same folder. Copy that file there.")
  }
  file <- files[found[!is.na(found)][1L]]
  if (all(is.na(found[1:2]))) {
    warn("companion", enumerate(name), " is missing, so ", enumerate(file), " was read instead.")
  }
  check_file(file.path(dirname(path), file))
}

#' Pick the one variable of a file that can be a recording
#' @param variable String or `NULL`: the user's choice.
#' @param names Character vector: all the variables.
#' @param likely Logical vector: those that can be a recording.
#' @noRd
choose_variable <- function(variable, names, likely) {
  if (!is.null(variable)) {
    return(match(check_choice(check_string(variable), names, "variable"), names))
  }
  if (sum(likely) != 1L) {
    abort(
      "variable", if (any(likely)) "More than one" else "None", " of its variables (",
      enumerate(if (any(likely)) names[likely] else names, 20L), ") looks like a recording. ",
      "Name one in `variable`."
    )
  }
  which(likely)
}

check_file <- function(path) {
  path <- path.expand(check_string(path))
  if (!utils::file_test("-f", path)) {
    abort(
      "file", "There is no file ", enumerate(path), if (dir.exists(path)) ": it is a folder", "."
    )
  }
  if (file.access(path, 4L) != 0L) abort("file", "You may not read ", enumerate(path), ".")
  if (file.size(path) == 0) abort("file", "The file ", enumerate(path), " is empty.")
  # A full path keeps file() from taking a name such as "stdin" for something else.
  normalizePath(path)
}
