# The regression of strength over subjects.
#
# Each fit gives *rows*: its strength, and its slope on each column of the design that varies over
# its trials. Least squares on these rows is least squares on all trials, with each subject counting
# once.

#' Test the terms of a design over subjects
#' @param model The `common_model()` of the fits that have rows in the design, in its order.
#' @param design The result of `group_formula_design()`.
#' @param rows The result of `design_rows()`.
#' @param power String, as for `group_test()`.
#' @param facts Named strings to print.
#' @param options The result of `test_options()`.
#' @noRd
regress_subjects <- function(model, design, rows, power, facts, options) {
  fits <- model$fits
  plan <- model$plan
  measured <- measure_rows(fits, design, rows, model$links, plan, model$gaps, power)
  count <- max(rows$subjects)
  signs <- sign_flips(count, plan$n_permutations)
  effects <- lapply(measured$measures, function(link) {
    lapply(rows$terms, function(term) crossprod(link$strength, term$to_effects))
  })
  clusters <- run_regression(fits, model$links, design, plan, list(
    name = paste0(
      "dependence of strength on ", describe_tested(design), " (", count, " subjects",
      if (length(fits) > count) paste0(", ", length(fits), " fits"),
      "); cluster mass, by ", count_of(nrow(signs), "sign flip"), " of subjects"
    ),
    resample = function(runner) {
      resample_subject_terms(measured$measures, rows, plan, signs, runner)
    },
    facts = c(
      model$facts, facts,
      Note = design$note, Note = describe_within(rows$terms), Caution = measured$caution,
      Strength = paste0(
        "tested at ", if (power == "own") "each subject's own" else "the group's mean",
        " source power and noise"
      )
    ),
    effects = do.call(c, effects), floors = model$floors,
    strengths = lapply(measured$measures, function(link) colMeans(rows$means %*% link$strength)),
    power = list(values = measured$powers, p_value = function(label, values) {
      term <- rows$terms[[label]]
      left <- term$to_residuals %*% values
      residuals <- left - term$fitted %*% crossprod(term$fitted, left)
      f_test(crossprod(term$tested, left), residuals, term$df)
    })
  ))
  if (all(vapply(rows$terms, `[[`, TRUE, "within"))) clusters <- suggest_matching(clusters)
  with_findings(clusters, subject_comparison(model, design, rows), options)
}

#' A group's design as a comparison, whose weights give the same contrasts as the test's
#' @noRd
subject_comparison <- function(model, design, rows) {
  fit <- as.integer(in_order(design$fit))
  trials <- if (is.null(design$trial)) trial_rows(model$fits) else
    data.frame(fit, trial = design$trial)
  place <- if (is.null(design$trial)) trials$fit else seq_along(fit)
  comparison <- new_comparison(model$fits, design$subject[unique(design$fit)], model$links, trials)
  owner <- rep(seq_along(rows$bases), vapply(rows$bases, ncol, 0L))
  comparison$terms <- Map(function(term, label) {
    weights <- do.call(rbind, lapply(seq_along(rows$bases), function(i) {
      rows$bases[[i]] %*% term$to_effects[owner == i, , drop = FALSE] / nrow(rows$bases[[i]])
    }))
    formula_term(comparison$rows, design, label, weights, place)
  }, rows$terms, names(rows$terms))
  c(comparison, signed = TRUE)
}

describe_within <- function(terms) {
  within <- names(terms)[vapply(terms, `[[`, TRUE, "within")]
  if (length(within) > 0L) paste("tested within subjects:", toString(within))
}

#' The core's evidence for each term within each link
#' @noRd
resample_subject_terms <- function(measures, rows, plan, signs, runner) {
  terms <- lapply(rows$terms, function(term) {
    width <- ncol(term$tested)
    share <- stats::qbeta(1 - plan$cluster_level, width / 2, term$df / 2)
    plan$thresholds[] <- (term$df + width) * share
    c(term, list(plan = plan))
  })
  rows$presence <- stats::qt(1 - presence_level, nrow(rows$means) - 1L)
  # A band of the model is only a part of the link, and is not tested for a gain.
  bands <- rownames(plan$bands)
  gain_bands <- if (is.null(plan$filters)) bands[1L] == "overall" else length(bands)
  scored <- core_regress_subjects(measures, rows, terms, gain_bands, signs, runner)
  schemes <- max(vapply(terms, `[[`, 0L, "measures"))
  lapply(scored, function(one) {
    own <- rep_len(seq_along(one$maxima), schemes)
    replace_fields(
      one,
      scores = one$scores[, own, drop = FALSE], maxima = one$maxima[own], pilot = one$pilot[own]
    )
  })
}

#' The rows of a group's design, and each tested term in them
#' @return A list: each fit's `bases` over its trials; each row's subject in `subjects`; the matrix
#'   that gives the subjects' `means`; and the `terms`, from `subject_term()`.
#' @noRd
design_rows <- function(design) {
  own <- split(seq_along(design$fit), design$fit)
  owners <- as.integer(in_order(design$subject[unique(design$fit)]))
  check_cell_counts(design, rep(owners, lengths(own)), "subject", c(4L, 3L))
  blocks <- lapply(own, function(rows) design$matrix[rows, , drop = FALSE])
  bases <- lapply(blocks, trial_basis)
  sizes <- vapply(bases, ncol, 0L)
  subjects <- rep(owners, sizes)
  roots <- 1 / sqrt(tabulate(owners)[subjects])
  columns <- roots * do.call(rbind, Map(function(a, b) crossprod(a, b) / nrow(a), bases, blocks))
  constant <- roots * (sequence(sizes) == 1L)
  rows <- list(bases = bases, subjects = subjects, roots = roots, columns = columns)
  rows$within <- columns - constant * rowsum(constant * columns, subjects)[subjects, , drop = FALSE]
  rows$within[, colSums(rows$within^2) <= 1e-18 * colSums(columns^2)] <- 0
  rows$means <- t(indicators(subjects) * constant^2)
  check_subject_count(design, rows)
  check_collinear(design, "subject")
  rows$terms <- lapply(stats::setNames(nm = design$tested), subject_term, design, rows)
  rows
}

#' Refuse more columns between subjects than the subjects can bear
#' @noRd
check_subject_count <- function(design, rows) {
  between <- design$assign[colSums(rows$within^2) == 0]
  count <- max(rows$subjects)
  if (count < length(between) + 4L) {
    first <- max(between[min(max(count - 3L, 1L), length(between))], 1L)
    abort(
      "too_few_subjects", count, " subjects are too few for the term ",
      enumerate(labels(design$terms)[first]), "; this formula needs ", length(between) + 4L,
      ". Use more subjects, or fewer terms."
    )
  }
}

#' One term as the core takes it
#'
#' A term that varies within subjects is tested on that variation alone. Each subject's rows are
#' then cut down to the few directions that tell of the term.
#' @return The fields of the core's `SubjectTerm`; whether it is tested `within` subjects; on how
#'   many `measures`; and `to_effects`, which takes the rows to its `term_contrasts()`.
#' @noRd
subject_term <- function(label, design, rows) {
  pooled <- split_design(design, label, rows$columns)
  inner <- if (any(rows$within != 0)) split_design(design, label, rows$within)
  within <- !is.null(inner) && ncol(inner$tested) == ncol(pooled$tested)
  span <- if (within) inner else pooled
  directions <- lapply(split(seq_along(rows$subjects), rows$subjects), function(own) {
    singular <- svd(span$tested[own, , drop = FALSE], nv = 0L)
    spread <- matrix(0, sum(singular$d > 1e-7), length(rows$subjects))
    spread[, own] <- t(singular$u[, singular$d > 1e-7, drop = FALSE])
    spread
  })
  reduce <- do.call(rbind, directions)
  tested <- reduce %*% span$tested
  others <- reduce %*% span$others
  leverage <- rowSums(tested^2) + rowSums(others^2)
  df <- nrow(reduce) - sum(leverage)
  if (df < 2.5 || max(leverage) > 1 - 1e-6) {
    abort(
      "too_few_subjects", "Too few subjects tell of the term ", enumerate(label), ": it rests on ",
      if (df < 2.5) "a handful" else "a single one", ". Use more subjects, or fewer terms."
    )
  }
  hat <- svd(cbind(tested, others), nv = 0L)
  steps <- term_contrasts(design, label)$steps
  columns <- if (within) rows$within else rows$columns
  whole <- cbind(span$tested, span$others)
  coefficients <- gaps_to_zero(qr.coef(qr(columns), whole))
  list(
    to_residuals = t(rows$roots * (t(reduce) - span$others %*% t(others))),
    subjects = rep(seq_along(directions), vapply(directions, nrow, 0L)), tested = tested,
    fitted = t(hat$d * t(hat$u))[, hat$d > 0.1, drop = FALSE],
    weights = rowSums(tested^2) / (1 - leverage)^2, df = df, within = within,
    measures = 1L + depends_on_scale(design, label),
    to_effects = rows$roots * whole %*% t(steps %*% coefficients)
  )
}

#' Whether squaring the response could make a term appear, as it does an interaction or a bend
#' @noRd
depends_on_scale <- function(design, label) {
  columns <- function(label) all.vars(str2lang(label))
  singles <- setdiff(labels(design$terms)[attr(design$terms, "order") == 1L], label)
  length(term_variables(design, label)) > 1L ||
    any(columns(label) %in% unlist(lapply(singles, columns)))
}

#' Measure every row of a design
#' @return A list: the `measures`, which for each link are the matrices `strength` and `size`, with
#'   the columns of `link_strengths()`; the sources' `powers`; and a `caution` or `NULL`.
#' @noRd
measure_rows <- function(fits, design, rows, links, plan, gaps, power) {
  own <- split(seq_along(design$fit), design$fit)
  inputs <- Map(function(fit, own, basis, label) {
    row_input(fit, design, own, basis, links, gaps, label)
  }, fits, own, rows$bases, names(fits))
  each <- function(label, work, ...) {
    with_runner(label, length(fits), fits[[1L]]$control$threads, function(runner) {
      quiet <- replace_fields(runner, report = function(done) NULL)
      Map(function(i, ...) {
        runner$report(i - 1L)
        work(..., runner = quiet)
      }, seq_along(fits), ...)
    })
  }
  information <- each("Scaling", function(input, runner) {
    link_information(input$linked, plan, TRUE, runner)
  }, inputs)
  sets <- if (power == "own") design$subject[unique(design$fit)] else character(length(fits))
  sets <- as.integer(in_order(sets))
  products <- each("Measuring", function(input, information, runner) {
    coupling_products(input$linked, input$trials, information, plan, TRUE, runner)
  }, inputs, lapply(split(information, sets), mean_information)[sets])
  sources <- stats::setNames(nm = unique(links$from))
  list(
    measures = lapply(seq_len(nrow(links)), function(link) {
      stack_measures(lapply(products, `[[`, link), gaps$untested[, link])
    }),
    powers = lapply(sources, function(name) {
      do.call(rbind, lapply(inputs, function(input) input$powers[[name]]))
    }),
    caution = if (power == "common") caution_units(information, design$subject[unique(design$fit)])
  )
}

#' One fit's `linked` problem, the design of its `trials`, and its rows of `source_powers()`
#' @param own Whole numbers: the fit's rows in the design.
#' @noRd
row_input <- function(fit, design, own, basis, links, gaps, label) {
  used <- design$trial[own] %||% seq_len(trial_count(fit))
  full <- matrix(0, trial_count(fit), ncol(basis))
  full[used, ] <- basis[rep_len(seq_along(own), length(used)), ]
  if (ncol(basis) > 1L) {
    varying <- Filter(function(values) NROW(unique(values)) > 1L, design$frame[own, , drop = FALSE])
    fit <- refit_by_trial(fit, varying[match(seq_len(nrow(full)), used), , drop = FALSE], full)
  }
  linked <- comparable_problem(fit, links, gaps)
  linked$values[!seq_len(linked$trials) %in% used, ] <- NA
  if (length(own) > 1L) {
    linked$fold[used] <- deal_trials(design, own, trial_ranks(linked)[used], label)
  }
  steps <- diag(ncol(basis))
  list(
    linked = linked, trials = list(
      basis = full, responses = response_columns(fit, full), steps = steps,
      centres = steps[, rep(1L, ncol(steps)), drop = FALSE]
    ),
    powers = lapply(source_powers(linked, fit, unique(links$from)), function(values) {
      crossprod(full, values) / length(used)
    })
  )
}

#' The mean of some fits' `link_information()`
#' @noRd
mean_information <- function(fits) {
  if (is.list(fits[[1L]])) {
    return(do.call(Map, c(list(function(...) mean_information(list(...))), unname(fits))))
  }
  Reduce(`+`, fits) / length(fits)
}

#' One link's rows on both scales, from each fit's `coupling_products()`; zero at untested times
#' @noRd
stack_measures <- function(products, untested) {
  lapply(c(strength = 0L, size = 1L), function(half) {
    values <- do.call(rbind, lapply(products, function(own) {
      count <- nrow(own) / 2L
      own[half * count + seq_len(count), , drop = FALSE] * c(1, rep(2 - half, count - 1L))
    }))
    values[, rep_len(untested, ncol(values))] <- 0
    values
  })
}

#' Say so if some subject's channels are in such other proportions that one scale suits them badly
#' @noRd
caution_units <- function(information, subjects) {
  sizes <- do.call(rbind, lapply(information, function(fit) {
    vapply(fit[[1L]], function(link) sum(diag(link)), 0)
  }))
  ratios <- divide_columns(sizes, row_medians(t(sizes)))
  odd <- unique(subjects[rowSums(abs(log(ratios)) > log(25)) > 0L])
  if (length(odd) > 0L) {
    paste0(
      "in subject ", enumerate(odd), " the size of a source against its target is more than five ",
      "times off the group's. If their gains or units differ, use `power = \"own\"`"
    )
  }
}
