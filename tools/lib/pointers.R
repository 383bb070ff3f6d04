# The check that help pages, vignettes and messages point only to pages that are installed.

#' Each mention of a page that an installed package does not have, a sentence each
#' @param root String: the package's folder.
pointer_faults <- function(root) {
  files <- c(
    list.files(file.path(root, c("R", "inst")), recursive = TRUE, full.names = TRUE),
    list.files(file.path(root, "vignettes"), "[.]Rmd$", full.names = TRUE),
    list.files(file.path(root, "src"), "[.](cpp|h)$", recursive = TRUE, full.names = TRUE)
  )
  vignettes <- sub("[.]Rmd$", "", list.files(file.path(root, "vignettes"), "[.]Rmd$"))
  help <- unlist(lapply(Sys.glob(file.path(root, "man", "*.Rd")), readLines))
  topics <- matches(help, "(?<=^\\\\alias[{])[^}]+")
  unlist(lapply(files, function(file) {
    text <- readLines(file, warn = FALSE)
    missing <- c(
      matches(text, "(?<![\\w/])docs/[\\w./-]*|[\\w-]+[.]md\\b|\\bREADME\\b"),
      setdiff(matches(text, "(?<=vignette[(]\"|vignette[(]\\\\\")[\\w-]+"), vignettes),
      setdiff(matches(text, "(?<=`[?])[\\w.-]+(?=`)|(?<=[Ss]ee [?])[\\w.-]*\\w"), topics),
      # An installed vignette has only the other vignettes beside it.
      if (endsWith(file, ".Rmd")) {
        setdiff(matches(text, "(?<=\\][(])(?!https?:)[^)#]+"), paste0(vignettes, ".html"))
      }
    )
    sprintf("%s points to %s, which is not installed", file, unique(missing))
  }))
}

matches <- function(text, pattern) unlist(regmatches(text, gregexpr(pattern, text, perl = TRUE)))
