# One trial of minutes through msgranger() with its defaults: false links and episodes.
# Run `Rscript bench/long.R` with MSGRANGER_DATA set.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "rhythms", "long")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}
recording <- function(name) readRDS(file.path(Sys.getenv("MSGRANGER_DATA"), "recordings", name))
muse <- recording("muse_n170.rds")
analyse <- function(x) findings(suppressMessages(msgranger(x)))

# 45 s of one channel from each of two people: successive trials, as recorded, joined end to end.
two_people <- function(n = 45 * muse$sampling_rate) {
  people <- names(which(table(muse$subject) > 100L))
  channels <- lapply(sample(people, 2L), function(person) {
    values <- as.vector(muse$x[, sample(4L, 1L), muse$subject == person])
    matrix(values[sample(length(values) - n, 1L) + seq_len(n)])
  })
  from_series(x = channels[[1L]], y = channels[[2L]], rate = muse$sampling_rate)
}

nulls <- list(
  "unrelated noise" = function() long_pair(45),
  "rhythms that wax and wane together" = function() waxing_rhythms(45),
  "scalp EEG of two people" = two_people,
  "the same EEG, 1,000 to 4,000 samples" = function() two_people(sample(1000:3999, 1L))
)
write_result(by_row(data.frame(data = names(nulls)), function(row) {
  runs <- if (grepl("EEG", row$data, fixed = TRUE)) 200L else 60L
  hits <- run_cell(paste("long", row$data), runs, \() nrow(analyse(nulls[[row$data]]())) > 0L)
  cbind(row, rate_row(hits[, 1L] > 0))
}), "long-errors")

# Four episodes of 4 s in a minute, in which x reaches y.
edges <- matrix(episode_edges(60, 4, 15), 2L)
runs <- run_cell("long episodes", 50L, function() {
  found <- analyse(long_pair(60, edges))
  forward <- found[found$from == "x", ]
  inside <- outer(forward$start, edges[2L, ], `<`) & outer(forward$end, edges[1L, ], `>`)
  own <- apply(inside & rowSums(inside) == 1L, 2L, function(rows) which(rows)[1L])
  errors <- abs(rbind(forward$start[own], forward$end[own]) - edges)
  c(sum(rowSums(inside) == 0L), any(found$from == "y"), errors)
})
errors <- runs[, -(1:2)]
write_result(data.frame(
  runs = nrow(runs), episodes_shown_percent = round(100 * mean(!is.na(errors)), 1L),
  median_edge_error_s = round(stats::median(errors, na.rm = TRUE), 2L),
  findings_in_pauses = sum(runs[, 1L]), runs_with_reverse_link = sum(runs[, 2L])
), "long-episodes")
