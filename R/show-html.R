# The pieces of a self-contained HTML page. Each takes plain text and escapes it.

html_text <- function(text) {
  text <- iconv(enc2utf8(as.character(text)), "UTF-8", "UTF-8", sub = "byte")
  entities <- c(`&` = "&amp;", `<` = "&lt;", `>` = "&gt;", `"` = "&quot;")
  for (mark in names(entities)) text <- gsub(mark, entities[[mark]], text, fixed = TRUE)
  text
}

#' Put each of some strings in an element
#' @noRd
html_element <- function(name, text) sprintf("<%s>%s</%s>", name, html_text(text), name)

#' @param facts Named strings.
#' @noRd
html_facts <- function(facts) {
  c("<dl>", paste0(html_element("dt", names(facts)), html_element("dd", facts)), "</dl>")
}

#' @param table Data frame. Numbers get three digits, and times more.
#' @noRd
html_table <- function(table) {
  if (nrow(table) == 0L) {
    return(NULL)
  }
  cells <- Map(function(values, name) {
    timed <- name %in% c("start", "end", "begun_by")
    text <- if (is.double(values)) short_number(values, if (timed) time_digits(values) else 3L)
    html_element("td", replace(text %||% as.character(values), is.na(values), ""))
  }, table, names(table))
  header <- paste(html_element("th", names(table)), collapse = "")
  rows <- paste0("<tr>", c(header, do.call(paste0, unname(cells))), "</tr>")
  c("<div class=\"wide\"><table>", rows, "</table></div>")
}

#' Fold some HTML away under a label
#' @noRd
html_details <- function(label, html) {
  if (length(html) > 0L) c("<details>", html_element("summary", label), html, "</details>")
}

#' @param description String, for a reader who cannot see the figure.
#' @noRd
html_figure <- function(figure, description) {
  sprintf(
    "<img alt=\"%s\" src=\"data:image/png;base64,%s\">", html_text(description),
    base64(figure_bytes(figure, dpi = 150))
  )
}

png_ending <- as.raw(c(0x49, 0x45, 0x4e, 0x44, 0xae, 0x42, 0x60, 0x82))

#' A ggplot as the bytes of a PNG file, whose size suits its panels
#' @noRd
figure_bytes <- function(figure, dpi) {
  panels <- ggplot2::ggplot_build(figure)$layout$layout
  inches <- pmax(c(1.5 + 1.5 * max(panels$COL), 1.5 + 1.2 * max(panels$ROW)), c(6.5, 4.5))
  # A graphics device reads its path as a format, and does not report a full disk.
  draft <- tempfile(fileext = ".png")
  on.exit(unlink(draft))
  ggplot2::ggsave(draft, figure, width = inches[1L], height = inches[2L], dpi = dpi, bg = "white")
  whole_png(draft)
}

whole_png <- function(path) {
  bytes <- if (file.exists(path)) readBin(path, "raw", file.size(path))
  if (!identical(utils::tail(bytes, length(png_ending)), png_ending)) {
    abort("output", "Cannot write a figure to ", enumerate(dirname(path)), ". Is the disk full?")
  }
  bytes
}

base64 <- function(bytes) {
  padding <- -length(bytes) %% 3L
  words <- colSums(matrix(c(as.integer(bytes), integer(padding)), 3L) * 256^(2:0))
  digits <- c(LETTERS, letters, 0:9, "+", "/")[rep(words, each = 4L) %/% 64^(3:0) %% 64 + 1]
  digits[length(digits) + 1L - seq_len(padding)] <- "="
  paste(digits, collapse = "")
}

#' A whole page, as one string
#' @param sections Named list of HTML; empty ones are left out.
#' @noRd
html_page <- function(title, sections) {
  sections <- sections[lengths(sections) > 0L]
  ids <- sprintf("part-%d", seq_along(sections))
  headings <- html_text(names(sections))
  paste0(collapse = "\n", c(
    "<!DOCTYPE html>", "<html lang=\"en\">", "<head>", "<meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    html_element("title", title), "<style>", page_style, "</style>", "</head>", "<body>",
    html_element("h1", title), "<nav>", sprintf("<a href=\"#%s\">%s</a>", ids, headings), "</nav>",
    unlist(Map(c, sprintf("<h2 id=\"%s\">%s</h2>", ids, headings), sections)),
    "</body>", "</html>", ""
  ))
}

page_style <- c(
  "body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;",
  "  max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }",
  "h1 { font-size: 1.6rem; } h2 { font-size: 1.25rem; border-bottom: 1px solid #ccc;",
  "  margin-top: 2.2rem; break-after: avoid; }",
  "nav a { margin-right: 1rem; color: #005a96; } img { display: block; max-width: 100%; }",
  ".wide { overflow-x: auto; margin: 1rem 0; } table { border-collapse: collapse;",
  "  font-size: 0.85rem; } th, td { text-align: left; vertical-align: top;",
  "  padding: 0.2rem 0.5rem; border-bottom: 1px solid #ddd; }",
  "dt { font-weight: 600; } dd { margin: 0 0 0.5rem 1.2rem; }",
  "pre { background: #f4f4f4; padding: 0.8rem; font-size: 0.85rem; overflow-x: auto; }",
  "summary { cursor: pointer; color: #005a96; } details { margin: 0.6rem 0; }"
)
