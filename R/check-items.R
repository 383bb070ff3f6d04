# How `diagnose()` grades, and its checks of the fit. `errors` is the result of `scaled_errors()`.

# The effects from which a finding is minor and serious; `?diagnose` has their units.
check_limits <- list(
  whiteness = c(0.02, 0.3), # as much as a weak link; and where false findings were seen to rise
  underfit = c(0.02, 0.1), # the same for a model of few terms, whose omissions make reverse links
  stability = c(0.05, Inf), # fewer unstable times are estimation error; no test relies on stability
  trials = c(2, 5), # a trial this much quieter has the weight of 4, and of 25, others
  offsets = c(2, 3), # twice the variance of chance is where offsets begin to be repaired
  tails = c(1, 20), # flips bear heavy tails well, until single samples rule the fit
  line = c(2, 10), # the line then equals, and then rules, the activity at its frequency
  zero_lag = c(0.1, 0.2), # mixing this strong begins to give false predictions
  low_pass = c(2, 2), # half of the spectrum is then empty
  consistency = c(0.1, 0.2) # one trial in twenty, and in ten, then has the other sign or lag
)
# Many checks run on every fit, so chance must seldom raise one.
check_level <- 0.001
# Residuals are checked this far back, and no further than one part in so many of a trial.
whiteness_lags <- c(most = 20L, parts = 4L)
# A model of more terms than this misses mostly a filter's ripple, which does little harm.
few_terms <- 3L
# Roots are slow to find and change smoothly, so this many times stand for all.
stability_times <- 100L
# Slow activity has roots near 1, which estimation error takes this far beyond it.
unstable_root <- 1.005
# With fewer trials than this, none can be called the odd one.
fewest_compared_trials <- 3L

#' Grade the worst of a check's effects
#' @param values Numeric vector or matrix: the effect of each channel, pair or trial.
#' @param p_values Their uncorrected p-values, or `NULL` if there is no test.
#' @param limits Two numbers: the effects from which a finding is minor and serious.
#' @param describe Function of the worst effect's index, which gives the finding.
#' @param remedy String, or a function like `describe` that gives one.
#' @param curves What the plot draws: `x`, and `y` as a vector or with a column for each channel.
#' @param harmless Flags: the `values` that are minor at most.
#' @noRd
grade <- function(values, p_values, limits, describe, remedy, curves = NULL, harmless = FALSE) {
  if (all(is.na(values))) {
    return(unchecked("there are too few data"))
  }
  corrected <- pmin(as.vector(p_values %||% NA_real_) * sum(!is.na(values)), 1)
  grades <- findInterval(values, limits) * (is.na(corrected) | corrected < check_level)
  grades <- pmin(grades, 2L - as.vector(harmless))
  worst <- order(grades, values, decreasing = TRUE)[1L]
  others <- sum(grades > 0L, na.rm = TRUE) - 1L
  if (others >= 0L && is.function(remedy)) remedy <- remedy(worst)
  list(
    severity = c("ok", "minor", "serious")[grades[worst] + 1L], value = values[[worst]],
    p_value = corrected[worst], remedy = if (others >= 0L) remedy else NA_character_,
    finding = paste0(
      describe(worst), if (others > 0L) paste0(" (the worst of ", others + 1L, " cases)")
    ),
    curves = curves
  )
}

unchecked <- function(reason) {
  list(
    severity = "unchecked", value = NA_real_, p_value = NA_real_, finding = reason,
    remedy = NA_character_
  )
}

as_percent <- function(share) paste0(short_number(round(100 * share, 1L)), "%")

#' The quoted channel names of an entry in a channels x channels matrix
#' @noRd
entry_channels <- function(values, index) {
  vapply(colnames(values)[arrayInd(index, dim(values))], enumerate, "")
}

assess_whiteness <- function(errors, order) {
  limits <- check_limits[[if (sum(order) <= few_terms) "underfit" else "whiteness"]]
  lags <- min(whiteness_lags[["most"]], errors$times %/% whiteness_lags[["parts"]])
  d <- ncol(errors$values)
  # Zeros between the trials keep a lag from reaching across them.
  padded <- array(0, c(errors$times + lags, nrow(errors$trial_noise), d))
  padded[seq_len(errors$times), , ] <- errors$values
  correlations <- stats::acf(matrix(padded, ncol = d), lags, plot = FALSE, demean = FALSE)$acf
  correlations <- correlations[-1L, , , drop = FALSE]
  counts <- colSums(errors$present) * errors$weight
  n <- outer(counts, counts, pmin)
  squares <- colSums(correlations^2)
  share <- pmax(squares - lags / n, 0)
  # A series' own lags overlap in what they explain; this is exact for a first-order process.
  diag(share) <- diag(share) / (1 + diag(share))
  share <- pmin(share, 1)
  dimnames(share) <- rep(list(colnames(errors$values)), 2L)
  grade(
    share, stats::pchisq(n * squares, lags, lower.tail = FALSE), limits,
    function(worst) {
      pair <- entry_channels(share, worst)
      paste0(
        "about ", as_percent(share[worst]), " of the residual variance of ", pair[1L],
        " is predictable from ",
        if (pair[1L] == pair[2L]) "its own past residuals" else paste("past residuals of", pair[2L])
      )
    },
    paste(
      "What the model misses can pass for coupling. Raise the order (or `max_order` and",
      "`max_scales`), or downsample if the signals were low-pass filtered."
    ),
    list(
      x = seq_len(lags),
      y = vapply(stats::setNames(seq_len(d), colnames(share)), function(i) {
        correlations[, i, i]
      }, numeric(lags))
    )
  )
}

assess_stability <- function(systems) {
  time <- systems[[1L]]$time
  at <- spread_over(length(time), stability_times)
  roots <- do.call(pmax, lapply(systems, largest_roots, at))
  share <- mean(roots > unstable_root)
  grade(
    share, NULL, check_limits$stability,
    function(worst) {
      paste0(
        "the model is unstable at ", as_percent(share), " of the times; its largest root is ",
        sprintf("%.2f", max(roots)), ", at ", short_time(time[at][which.max(roots)]), " s"
      )
    },
    paste(
      "Spectra mean nothing at those times. Drifts, artefacts and fast growth cause this: detrend,",
      "leave out artefacts, downsample, or lower the order."
    ),
    list(x = time[at], y = roots)
  )
}

#' The modulus of a closed system's largest root at some indices of its times
#' @noRd
largest_roots <- function(system, at) {
  d <- length(system$channels)
  filters <- core_filters(system$order)
  filters <- filters[, rev(seq_len(ncol(filters))), drop = FALSE]
  means <- do.call(rbind, lapply(system$parts, function(part) part$mean[, at, drop = FALSE]))
  table <- do.call(rbind, lapply(system$parts, regressor_table))
  cells <- table$target + d * (table$source - 1L) + d^2 * (match(table$term, table$term) - 1L)
  apply(means, 2L, function(values) {
    terms <- replace(matrix(0, d^2, nrow(filters)), cells, values)
    core_largest_root(matrix(terms %*% filters, d))
  })
}

assess_convergence <- function(fit) {
  failed <- mean(!vapply(fit$parts, `[[`, TRUE, "converged"))
  grade(
    failed, NULL, rep(.Machine$double.eps, 2L),
    function(worst) paste("the fit", sub("[.]$", "", describe_convergence(fit))),
    "Its estimates and tests may change when it converges."
  )
}

assess_trials <- function(errors, fit) {
  noise <- errors$trial_noise
  if (nrow(noise) < fewest_compared_trials) {
    return(unchecked("there are fewer than three trials"))
  }
  if (all(errors$discrete)) {
    return(unchecked("counts of events differ between trials by nature"))
  }
  noise[, errors$discrete] <- NA
  ratio <- noise / rep(apply(noise, 2L, stats::median, na.rm = TRUE), each = nrow(noise))
  # The median of few trials is about as uncertain as one trial.
  df <- pmax(colSums(matrix(errors$present, errors$times)), 1)
  tail <- stats::pf(ratio^2, df, stats::median(df))
  size <- pmax(ratio, 1 / ratio)
  p_values <- 2 * pmin(tail, 1 - tail)
  odd <- size >= check_limits$trials[1L] & p_values * length(size) < check_level
  odd <- rowSums(odd, na.rm = TRUE) > 0
  grade(
    size, p_values, check_limits$trials,
    function(worst) {
      at <- arrayInd(worst, dim(size))
      paste0(
        "the noise of ", enumerate(colnames(noise)[at[2L]]), " in trial ",
        trial_numbers(fit)[at[1L]], " is ", short_number(ratio[worst], 2L), " times the median"
      )
    },
    paste0(
      "Look at trial", if (sum(odd) > 1L) "s", " ", enumerate(trial_numbers(fit)[odd], 20L),
      ", and leave out any with an artefact. A noisy trial counts for little, but a quiet one ",
      "outweighs the others."
    ),
    list(x = trial_numbers(fit), y = ratio),
    harmless = ratio > 1
  )
}

assess_offsets <- function(errors) {
  by_trial <- function(values) matrix(colSums(matrix(values, errors$times)), ncol = ncol(values))
  counts <- by_trial(errors$present)
  df <- colSums(counts > 0) * errors$weight
  ratio <- colSums(by_trial(errors$values)^2 / pmax(counts, 1)) / colSums(counts > 0)
  grade(
    ratio, stats::pchisq(ratio * df, df, lower.tail = FALSE), check_limits$offsets,
    function(worst) {
      paste0(
        "the mean residual of ", enumerate(colnames(errors$values)[worst]), " varies ",
        short_number(ratio[worst], 2L), " times as much over trials as chance explains"
      )
    },
    function(worst) {
      if (errors$discrete[worst]) {
        return(paste(
          "Its rate differs between trials, and rates that rise and fall together pass for slow",
          "coupling. Distrust findings at the lowest frequencies, or use trials of like rates."
        ))
      }
      paste(
        "The model has no intercept, so offsets and drifts that channels share pass for coupling.",
        "msgranger() removes them with `prepare = TRUE`; otherwise use `center_trials()`, or a",
        "causal high-pass filter before cutting the trials."
      )
    }
  )
}

assess_tails <- function(errors, fit) {
  if (all(errors$discrete)) {
    return(unchecked("counts of events have heavy tails by nature"))
  }
  n <- colSums(errors$present)
  squares <- errors$values^2
  kurtosis <- n * colSums(squares * squares) / colSums(squares)^2 - 3
  kurtosis[errors$discrete] <- NA
  normal <- seq(-1, 1, length.out = 41L) * stats::qnorm(1 / (min(n) + 1), lower.tail = FALSE)
  quantiles <- vapply(stats::setNames(seq_along(n), names(n)), function(i) {
    sorted <- sort(errors$values[errors$present[, i], i], method = "radix")
    sorted[round(stats::pnorm(normal) * (n[i] + 1))]
  }, normal)
  # The kurtosis of a small sample is skewed, which its logarithm mostly mends.
  score <- log1p(kurtosis / 3) * 3 / sqrt(24 / (n * errors$weight) + 1500 / (n * errors$weight)^2)
  grade(
    kurtosis, stats::pnorm(score, lower.tail = FALSE), check_limits$tails,
    function(worst) {
      at <- arrayInd(which.max(squares[, worst]), c(errors$times, nrow(errors$trial_noise)))
      paste0(
        "the residuals of ", enumerate(names(n)[worst]), " have an excess kurtosis of ",
        short_number(round(kurtosis[worst], 1L)), "; the largest is ",
        sprintf("%.1f", sqrt(max(squares[, worst]))), " SD, in trial ", trial_numbers(fit)[at[2L]],
        " at ", short_time(predicted_times(fit)[at[1L]]), " s"
      )
    },
    paste0(
      "Set artefacts to NA, ",
      if (fit$noise == "constant") "use `noise = \"varying\"`, ",
      "and rely on cluster_test() rather than on granger() or credible intervals."
    ),
    list(x = normal, y = quantiles)
  )
}
