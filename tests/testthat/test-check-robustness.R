test_that("a true link holds, with about its true strength", {
  checked <- robustness(paper_case("recording"))
  table <- as.data.frame(checked)
  table <- table[table$from == "x" & !is.na(table$strength) & table$variant != "half the rate", ]
  expect_gte(nrow(table), 7L)
  expect_true(all(table$found))
  expect_lt(max(abs(table$strength - log(1.25))), 0.12)
  expect_output(print(checked), "no repairs \\(none was made\\)")
  drawn <- layers_of(plot(checked), "GeomPoint")[[1L]]$x
  expect_setequal(drawn, stats::na.omit(tidy(checked)$strength))
})

test_that("a link that only the early trials have is lost in the late ones", {
  withr::local_seed(1)
  x <- known_strength(0.9, 1, 20)[1:80, , ]
  x$data[, , 11:20] <- known_strength(0, 1, 10)$data[1:80, , ]
  checked <- robustness(msgranger(x, order = 1, from = "x", n_permutations = 60))
  found <- with(checked$table[checked$table$finding == 1L, ], stats::setNames(found, variant))
  expect_identical(unname(found[c("early trials", "late trials")]), c(TRUE, FALSE))
})

test_that("a variant is asked to agree, and loses a finding only if it clearly does not", {
  original <- data.frame(estimate = c(-1, -1, -1, -1, 1), error = c(rep(0.2, 4), 0.7), df = 50)
  half <- data.frame(estimate = c(-0.6, -0.2, -0.2, 0.9, 1), error = c(1, 1, 0.05, 0.1, 1), df = 50)
  expect_identical(variant_rows("odd trials", half, original)$found, c(TRUE, NA, FALSE, FALSE, NA))
  expect_identical(variant_rows("unmixed channels", half, original)$found, logical(5L))
  attr(half, "cut") <- TRUE
  expect_identical(variant_rows("half the rate", half, original)$found, c(TRUE, NA, NA, NA, NA))
})

test_that("half the rate cuts short only a band that reaches above its limit", {
  analysis <- analysis_of(paper_case("recording"))
  analysis$findings <- analysis$findings[c(1L, 1L), ]
  analysis$findings[c("peak_hz", "low_hz", "high_hz")] <- list(20, 10, c(40, 100))
  measured <- measure_refitted(analysis, finding_links(analysis), "half the rate")
  expect_identical(attr(measured, "cut"), c(FALSE, TRUE))
})

test_that("a variant that loses a finding is told from one that is too uncertain", {
  verdict <- function(variant, found) {
    describe_robustness(data.frame(
      variant = c("as analysed", variant), found = c(TRUE, found), strength = 1
    ))
  }
  expect_identical(
    verdict(c("higher order", "odd trials"), c(FALSE, NA)),
    "rests on one choice. Lost in: higher order. Too uncertain to tell: odd trials."
  )
  expect_match(verdict(c("higher order", "odd trials"), c(TRUE, NA)), "^holds in 1 of 2")
  expect_match(verdict(c("higher order", "odd trials"), c(FALSE, FALSE)), "^is fragile")
  expect_match(verdict(c("without a", "without b"), c(FALSE, FALSE)), "^rests on one choice")
})

test_that("a group is measured without each subject", {
  group <- paper_case("group")
  table <- as.data.frame(robustness(group))
  first <- findings(group)[1L, ]
  each <- coupling(group, c(first$start, first$end), c(first$low_hz, first$high_hz), "subject")
  left_out <- table[table$finding == 1L & startsWith(table$variant, "without"), ]
  expect_identical(left_out$variant, paste("without", each$subject))
  expect_equal(left_out$strength, (sum(each$strength) - each$strength) / 6)
})

test_that("a result without findings says so", {
  result <- paper_case("recording")
  result$findings <- result$findings[0L, ]
  expect_output(print(robustness(result)), "no finding")
  expect_error(power_curve(result), class = "msgranger_error_no_finding")
})
