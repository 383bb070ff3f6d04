#' Test whether coupling depends on what is known of each trial
#'
#' Does coupling grow with reaction time? Does it differ between three conditions, and do two
#' factors interact? `regress_coupling()` finds when, at which frequencies and by how much a link
#' depends on each term of a formula, adjusted for the other terms. The p-values are also corrected
#' over the terms.
#'
#' The evoked response and each channel's own dynamics may depend on the terms too, and each trial
#' has its own noise level. So a covariate that changes only those, or the power of the source, does
#' not give a cluster. Nor does a coupling that is the same in all trials.
#'
#' Two kinds of effect are sought, under one correction. One is any change of the coefficients. The
#' other is a *gain*: the coupling that the trials have on average grows or shrinks. A gain needs
#' fewer trials, since that average tells the test where to look.
#'
#' @section The formula:
#' It has nothing on its left, and otherwise means what it means in [lm()]. Its variables are the
#' columns of `x$metadata`, and `condition`. Text is taken as a factor, and a factor of several
#' levels is tested as a whole. Interactions and transformations such as `log(rt)` are allowed.
#' Trials with an `NA` are left out, with a note. The intercept is always there, and is not tested.
#'
#' Each term is adjusted for all the terms that do not contain it, which is known as type II. So in
#' `~ load * cue`, the effect of `load` is an average over the cues, and the result does not depend
#' on the order of the terms or on how factors are coded. An interaction means that the effects on
#' the link's coefficients do not add up.
#'
#' An effect is for each unit of a covariate, or from one level to another. Write `scale(rt)` to
#' have it for each standard deviation.
#'
#' A level needs 6 trials, and a cell of an interaction 4. Good power needs many more;
#' `vignette("accuracy")` has the figures.
#'
#' @inheritSection compare_conditions Reading the result
#' @inheritSection compare_conditions Where the test is not valid
#' @inheritSection compare_conditions Matching in power
#'
#' @param x Epochs, from [as_epochs()] or [read_epochs()].
#' @param formula Formula without a left side, such as `~ rt + condition`.
#' @param term Strings: the terms to test, such as `"rt"` or `"load:cue"`. The others are then only
#'   adjusted for, and the correction leaves them out. The default is all. Choose before you look.
#' @param order Whole numbers, as for [fit_bss()] or [fit_msbss()]. The default is chosen by
#'   [select_order()] from all the trials that are used, less their evoked responses.
#' @inheritParams msgranger
#' @param n_permutations,cluster_level,level,family,bands,time_scales As for [cluster_test()].
#' @param from,to Channel names, or indices into the channels that are analysed. The default is
#'   every ordered pair.
#' @param mode String, as for [fit_bss()].
#' @param ... Other arguments of [fit_bss()], such as `priors`, `noise` and `control`.
#' @param match_power `TRUE` to test only trials that are matched in the power of every source in
#'   `from`, or the names of the channels to match.
#' @return An object of class `msgranger_clusters`, as from [compare_conditions()]. Its
#'   [findings()] and its table of clusters have these columns.
#'
#'   | Column | Holds |
#'   |---|---|
#'   | `term` | The term of the formula. |
#'   | `effect` | The change of strength. |
#'   | `contrast` | What the effect compares. Of several levels, it is the pair that differs most. |
#'   | `mean_strength` | The average strength there, against which to judge the effect. |
#'
#'   `$fit` is the fit to all the trials, for [diagnose()] and [trial_coupling()], and
#'   `$power_follows` lists the sources whose power follows a term.
#' @seealso [compare_conditions()] for two conditions, and `vignette("study")` for a whole study.
#' @examples
#' set.seed(1)
#' rt <- runif(40, 0.3, 0.9)
#' trials <- sapply(rt, function(rt) {
#'   as.array(simulate_tvvar(rbind(c(0.5, 0), c(0.8 - 0.7 * rt, 0.3)), n_samples = 100))
#' }, simplify = "array")
#' x <- as_epochs(
#'   trials[, , 1, ],
#'   sampling_rate = 100, channel_names = c("x", "y"),
#'   metadata = data.frame(rt, hand = c("left", "right"))
#' )
#' result <- regress_coupling(x, ~ rt + hand, order = 1)
#' result
#' plot(result)
#' @export
regress_coupling <- function(x, formula, channels = NULL, term = NULL, model = c("msbss", "bss"),
                             order = NULL, max_order = NULL, max_scales = NULL, from = NULL,
                             to = NULL, n_permutations = 1000, cluster_level = 0.2, level = 0.05,
                             family = c("all", "direction"), bands = NULL,
                             time_scales = c(3, 10, 30),
                             mode = c("joint", "equation", "pairwise", "sparse"), ...,
                             prepare = TRUE, regions = NULL, match_power = FALSE) {
  record <- record_call("regress_coupling")
  check_epochs(x)
  if (missing(model) && length(order) == 1L) model <- "bss"
  search <- order_search(model, order, max_order, max_scales)
  options <- test_options(n_permutations, cluster_level, level, family, bands, time_scales)
  terms <- formula_terms(
    if (!missing(formula)) formula, trial_table(x), "the trials' `metadata` or `condition`"
  )
  setup <- new_setup(
    x, channels,
    mode = mode, ..., regions = regions, pick_mode = TRUE, prepare = prepare
  )
  design_of <- function(x) {
    design <- formula_design(terms, trial_table(x), "trial", term)
    check_cell_counts(design, seq_len(sum(design$kept)), "trial", c(6L, 4L))
    check_collinear(design, "trial")
    design
  }
  design <- design_of(setup$epochs)
  setup <- keep_setup_trials(setup, which(design$kept))
  matched <- matched_setup(setup, design, match_power, from, to, search, options)
  if (trial_count(matched$setup) < trial_count(setup)) {
    setup <- matched$setup
    design <- replace_fields(design_of(setup$epochs), note = design$note)
  }
  name <- paste0("dependence on ", describe_tested(design), " (", trial_count(setup), " trials)")
  about <- list(name = name, facts = c(Matching = matched$note))
  with_calls(regress_trials(setup, design, search, from, to, options, about), record)
}

#' The `setup` of the trials that are matched in power, and a `note`; or of all, if none are to be
#' @param match_power,from,to As for `compare_conditions()`.
#' @param design,search,options As for `regress_trials()`.
#' @noRd
matched_setup <- function(setup, design, match_power, from, to, search, options) {
  sources <- matched_sources(match_power, setup$epochs, named_links(setup$epochs, from, to))
  if (length(sources) == 0L) {
    return(list(setup = setup))
  }
  check_trial_count(setup, paste("the test of", enumerate(design$tested)))
  prepared <- prepare_setup(setup, fixed_factor(search$order, options$bands))
  matched <- match_trials(prepared, design, sources)
  list(setup = keep_setup_trials(setup, matched$trials), note = matched$note)
}

#' Check how a model is to be chosen
#' @noRd
order_search <- function(model, order, max_order, max_scales) {
  model <- check_choice(model, c("msbss", "bss"))
  list(
    model = model, order = if (!is.null(order)) check_order(order, model), max_order = max_order,
    max_scales = max_scales
  )
}

#' Fit a setup, and test the terms of a design over its trials
#' @param design The result of `formula_design()`, with a row for each of the setup's trials.
#' @param search,options The results of `order_search()` and `test_options()`.
#' @param about List: the `name` of what is tested, and any `facts` to print.
#' @noRd
regress_trials <- function(setup, design, search, from, to, options, about) {
  links <- named_links(setup$epochs, from, to)
  check_trial_count(setup, paste("the test of", enumerate(design$tested)))
  setup <- prepare_setup(setup, fixed_factor(search$order, options$bands))
  check_bands_resolved(options$bands, setup$epochs$sampling_rate, nrow(setup$epochs$data))
  setup$response_design <- response_design(setup$epochs, design$frame, design$matrix, mix = TRUE)
  setup <- settle_setup(setup)
  ranks <- trial_ranks(core_problem(setup))
  folds <- deal_trials(design, seq_along(ranks), ranks, "the recording")
  fit <- fit_setup(setup, search$order %||% {
    search_setup(setup, search$model, search$max_order, search$max_scales, "fast")$order
  })

  plan <- contrast_plan(options, fit)
  gaps <- shared_gaps(list(fit), links, Filter(is.factor, design$frame))
  linked <- replace_fields(comparable_problem(fit, links, gaps), fold = folds)
  trials <- list(basis = trial_basis(design$matrix))
  trials$responses <- response_columns(fit, trials$basis)
  columns <- crossprod(trials$basis, design$matrix) / length(ranks)
  spans <- lapply(stats::setNames(nm = design$tested), split_design, design = design, columns)
  signs <- sign_flips(max(folds), plan$n_permutations)
  clusters <- run_regression(list(fit), links, design, plan, c(
    trial_effects(linked, trials, design, plan, fit),
    list(
      name = paste0(
        about$name, "; cluster mass, by ", count_of(nrow(signs), "sign flip"), " of trials"
      ),
      resample = function(runner) resample_trial_terms(linked, trials, spans, plan, signs, runner),
      facts = c(
        Note = design$note, Note = gaps$note, about$facts,
        describe_checks(list(diagnose(fit)$table))
      ),
      power = list(
        values = source_powers(linked, fit, unique(links$from)),
        p_value = function(label, values) {
          basis <- trials$basis / sqrt(length(ranks))
          fitted <- crossprod(basis, values)
          estimates <- crossprod(spans[[label]]$tested, fitted)
          f_test(estimates, values - basis %*% fitted, nrow(basis) - ncol(basis))
        }
      )
    )
  ))
  comparison <- new_comparison(list(fit), "", links)
  comparison$terms <- lapply(stats::setNames(nm = design$tested), function(label) {
    to_coefficients <- gaps_to_zero(qr.coef(qr(design$matrix), trials$basis)) %*% t(trials$basis)
    weights <- t(term_contrasts(design, label)$steps %*% to_coefficients) / length(ranks)
    formula_term(comparison$rows, design, label, weights)
  })
  clusters <- replace_fields(suggest_matching(clusters), fit = drop_problem(fit))
  with_findings(clusters, c(comparison, signed = FALSE), options)
}

#' The core's scored clusters for each term within each link
#' @param spans List with the `split_design()` of each term, in the coordinates of the basis.
#' @noRd
resample_trial_terms <- function(linked, trials, spans, plan, signs, runner) {
  upper <- function(df, level = plan$cluster_level) stats::qchisq(level, df, lower.tail = FALSE)
  resample_bands(plan, function(plan) {
    terms <- lapply(spans, function(span) {
      width <- ncol(span$tested)
      c(span, list(plan = widen_plan(plan, width, upper), gain_threshold = upper(width)))
    })
    presence <- upper(plan$bands[1L, "size"], presence_level)
    core_regress_trials(linked, trials, terms, plan, presence, signs, runner)
  })
}

#' The `effects` of each term within each link, and each link's mean `strengths`
#' @noRd
trial_effects <- function(linked, trials, design, plan, fit) {
  contrasts <- lapply(design$tested, term_contrasts, design = design)
  to_basis <- gaps_to_zero(qr.coef(qr(design$matrix), trials$basis))
  for (field in c("centres", "steps")) {
    points <- do.call(rbind, lapply(contrasts, `[[`, field))
    trials[[field]] <- cbind(diag(ncol(trials$basis)), t(points %*% to_basis))
  }
  products <- with_runner("Measuring", length(linked$part), fit$control$threads, function(runner) {
    information <- link_information(linked, plan, FALSE, runner)
    coupling_products(linked, trials, information, plan, FALSE, runner)
  })
  # The fit has one coupling for all trials, so its noise holds what the design adds to that.
  slopes <- seq_len(ncol(trials$basis))[-1L]
  products <- lapply(products, function(values) {
    added <- matrix(colSums(values[slopes, , drop = FALSE]), length(fit$time))
    values / (1 - min(max(colMeans(added), 0), 0.5))
  })
  names <- lapply(contrasts, function(contrast) rownames(contrast$steps))
  rows <- split(seq_along(unlist(names)) + max(slopes), rep(seq_along(names), lengths(names)))
  effects <- lapply(products, function(values) {
    Map(function(rows, names) `colnames<-`(2 * t(values[rows, , drop = FALSE]), names), rows, names)
  })
  list(effects = do.call(c, effects), strengths = lapply(products, function(values) values[1L, ]))
}

#' A plan for a term of several columns
#' @param thresholds Function of the bands' sizes in terms.
#' @noRd
widen_plan <- function(plan, width, thresholds) {
  spans <- plan$bands
  spans[, "start"] <- (spans[, "start"] - 1L) * width + 1L
  spans[, "size"] <- spans[, "size"] * width
  replace_fields(plan, bands = spans, thresholds = thresholds(spans[, "size"]))
}
