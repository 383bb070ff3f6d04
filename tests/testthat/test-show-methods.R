test_that("the paragraph names what was done, and nothing else", {
  text <- methods_text(paper_case("recording"))
  expect_match(text[1L], "channels x and y in 16 trials, from 0 to 0.316 s, at 250 Hz")
  expect_match(text[1L], "evoked response was subtracted")
  expect_false(grepl("hum|downsampled|chosen|wavelet|subject|NA|NULL", text[1L]))
  expect_identical(sub(",.*", "", text[-1L]), c("Cekic", "Geweke", "Maris"))
  expect_output(print(text), "We analysed")
})

test_that("repairs, and steps that were left out, are as the result has them", {
  result <- msgranger(
    faulty("hum"),
    order = 1, remove_evoked = FALSE, lead = FALSE, family = "direction", n_permutations = 40
  )
  text <- methods_text(result)[1L]
  expect_match(text, "We removed mains hum at 60 Hz")
  expect_match(text, "evoked response was not subtracted")
  expect_match(text, "not across directions")
  expect_false(grepl("led the other", text))
})

test_that("what was marked bad is named, also where its amount differs between subjects", {
  said <- function(amounts) {
    analysis <- analysis_of(paper_case("group"))
    analysis$fits <- Map(function(fit, own) {
      fit$epochs$history <- paste(own, "left out as marked bad")
      fit
    }, analysis$fits, amounts)
    describe_earlier_steps(analysis)
  }
  expect_match(said("0.3 s"), "^Each subject's .*: stretches \\(0.3 s\\) left out as marked bad$")
  expect_match(said(paste(1:7, "s")), ": stretches left out as marked bad$")
  expect_match(said(paste(1:7, "of 20 trials")), ": trials left out as marked bad$")
})
