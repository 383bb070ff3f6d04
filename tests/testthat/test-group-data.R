people <- data.frame(participant_id = c("c", "a", "b"), age = c(30, 10, 20))
matched <- function(names, data = people, subject = NULL, failed = NULL) {
  match_subject_rows(names, length(names), data, subject, failed)
}

test_that("rows are matched to the fits by name, wherever the names are", {
  expect_identical(matched(c("a", "b", "c"))$table$age, c(10, 20, 30))
  by_row <- data.frame(age = people$age, row.names = people$participant_id)
  expect_identical(matched(c("a", "b", "c"), by_row)$table$age, c(10, 20, 30))
  expect_identical(matched(c("a", "c"), failed = "b")$table$age, c(10, 30))
})

test_that("several fits can be one subject's", {
  visits <- data.frame(file = c("a1", "a2", "b1"), subject = c("a", "a", "b"), visit = c(1, 2, 1))
  expect_identical(matched(c("b1", "a2", "a1"), visits)$subject, c("b", "a", "a"))
  expect_identical(matched(c("a", "b", "a"), visits[-1L])$table$visit, c(1, 1, 2))
  parts <- split_subject_term(~ visit + (1 | who))
  expect_identical(list(all.vars(parts$formula), parts$subject), list("visit", "who"))
})

test_that("a mismatch names the subjects", {
  expect_refusal(matched(c("a", "b", "z")), "subjects", "\"z\", and there is no fit for \"c\"")
  expect_refusal(matched(c("a", "b", "c"), people[c(1:3, 1L), ]), "subjects", "2 rows for \"c\"")
  expect_refusal(matched(NULL), "subjects", "by name")
  expect_refusal(join_columns(list(1, NULL), "rt", c("a", "b")), "formula", "subject \"b\"")
  expect_refusal(join_columns(list(1, "1"), "rt", c("a", "b")), "formula", "not for \"b\"")
})

test_that("a column of subjects decides, even if a covariate holds the fits' names", {
  names <- as.character(1:3)
  ranked <- data.frame(rank = c(3, 1, 2), subject = c("s1", "s2", "s3"))
  expect_refusal(matched(names, ranked), "subjects", "no fit for \"s1\"")
  ranked$subject <- c(1, 2, 4)
  expect_refusal(matched(names, ranked), "subjects", "no row for \"3\"")
  ranked$subject <- 1:3
  expect_identical(matched(names, ranked)$table$rank, c(3, 1, 2))
})
