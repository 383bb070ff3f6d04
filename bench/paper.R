# How well robustness() tells false findings from true ones. Run `Rscript bench/paper.R`.
# Trials are short, to keep it to minutes.

source(file.path("bench", "common.R"))
for (helper in c("ordinary", "scenes")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}
cpu <- function() sum(proc.time()[1:2])

kinds <- c("false", "true prediction", "true lead")
verdicts <- c("lost", "undecided", "holds")

# Half of the scenes are mixed, since few others have a false finding.
judged <- do.call(rbind, lapply(1:20, function(part) {
  run_cell(paste("robustness of findings", part), 10L, function() {
    chances <- ifelse(names(nuisances) == "mixing", 0.5, 0.3)
    with <- names(nuisances)[uniform(n = length(nuisances)) < chances]
    s <- scene(with = with, n = 150, trials = round(log_draw(15, 40)))
    times <- cpu()
    result <- suppressMessages(msgranger(s$epochs))
    times[2L] <- cpu()
    table <- as.data.frame(robustness(result))
    times[3L] <- cpu()
    found <- findings(result)
    kind <- vapply(seq_len(nrow(found)), function(i) {
      as_lead <- replace(found[i, ], "leads", TRUE) # so that `false_lead` judges any row
      if (judge_scene(as_lead, s)[["false_lead"]] == 1) 1L else 2L + found$leads[i]
    }, 0L)
    table <- table[!is.na(table$strength), ]
    everywhere <- vapply(seq_along(kind), function(i) all(table$found[table$finding == i]), NA)
    verdict <- match(everywhere, c(FALSE, NA, TRUE))
    c(diff(times)[2L] / diff(times)[1L], tabulate(3L * (kind - 1L) + verdict, 9L))
  })
}))
counts <- matrix(colSums(judged[, -1L]), 3L, dimnames = list(verdicts, kinds))
counts <- cbind(counts, true = rowSums(counts[, -1L]))
write_result(do.call(rbind, lapply(colnames(counts), function(kind) {
  lost <- rate_row(rep(verdicts, counts[, kind]) == "lost")
  names(lost)[1:2] <- c("findings", "percent_lost")
  data.frame(
    kind, scenes = nrow(judged), lost, t(counts[, kind]),
    median_cost = round(stats::median(judged[, 1L]), 1L), most_cost = round(max(judged[, 1L]), 1L)
  )
})), "robustness")
