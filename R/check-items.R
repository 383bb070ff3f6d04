# The checks of `diagnose()`. `errors` is the result of `scaled_errors()`.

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
# A tapered line spreads over one bin either side, so these bins hold its background.
line_sides <- 2:4
# Those bins must stay clear of slow activity and of half the rate, by this many bins from the line.
line_clearance <- c(low = 6, high = 3)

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

# An autoregression absorbs a steady sine, so line noise is sought in the data, not the residuals.
assess_line_noise <- function(fit, line_frequency) {
  size <- dim(fit$epochs$data)
  rate <- fit$epochs$sampling_rate
  # Stretches of a second keep a drifting mains frequency within one bin.
  width <- min(size[1L], ceiling(rate))
  bin <- rate / width
  lines <- unique(as.vector(outer(line_frequency, seq_len(telling_harmonics))))
  clear <- line_clearance * bin
  lines <- lines[lines >= clear[["low"]] & lines <= rate / 2 - clear[["high"]]]
  if (length(lines) == 0L) {
    return(unchecked("the sampling rate is too low, or the trials too short, to show it"))
  }
  offsets <- c(0, -line_sides, line_sides)
  angles <- outer(seq_len(width), 2 * pi / rate * as.vector(outer(offsets * bin, lines, `+`)))
  waves <- cbind(cos(angles), sin(angles)) * sin(pi * (seq_len(width) - 0.5) / width)^2
  kept <- seq_len(size[1L] %/% width * width)
  ratio <- p_values <- matrix(NA_real_, length(lines), size[2L])
  for (channel in seq_len(size[2L])) {
    values <- matrix(fit$epochs$data[kept, channel, ] / fit$scale[channel], length(kept))
    if (fit$remove_evoked) values <- deviations(values, trial_groups(fit))
    values <- stats::na.omit(t(matrix(values, width)))
    if (nrow(values) == 0L) next
    power <- colSums(((values - rowMeans(values)) %*% waves)^2)
    power <- matrix(rowSums(matrix(power, ncol = 2L)), length(offsets))
    # The higher side is the reference, so that a slope is not taken for a peak.
    side <- function(bins) colMeans(power[bins, , drop = FALSE])
    beside <- pmax(side(offsets < 0), side(offsets > 0))
    ratio[, channel] <- power[1L, ] / beside
    df <- 2 * nrow(values) * (size[3L] - fit$remove_evoked) / size[3L]
    side_df <- length(line_sides) * df
    p_values[, channel] <- stats::pf(ratio[, channel], df, side_df, lower.tail = FALSE)
  }
  grade(
    ratio, p_values, check_limits$line,
    function(worst) {
      at <- arrayInd(worst, dim(ratio))
      paste0(
        "the power of ", enumerate(fit$channels[at[2L]]), " at ", short_number(lines[at[1L]]),
        " Hz is ", short_number(ratio[worst], 2L), " times that beside it"
      )
    },
    paste(
      "Line noise acts as a common driver. msgranger() removes that of 50 and 60 Hz mains with",
      "`prepare = TRUE`. If some is left, distrust findings at that frequency, or name `bands`",
      "that lie far from it; a notch filter smears the signals in time."
    )
  )
}

#' Grade the filters that epochs show
#' @param unequal The result of `unequal_filters()`.
#' @noRd
assess_filters <- function(x, unequal = NULL) {
  edges <- band_edges(x)
  factor <- needed_factor(edges, nrow(x$data))
  value <- 0.5 / min(edges, 0.5, na.rm = TRUE)
  differ <- filters_differ(edges) || length(unequal) > 0L
  grade(
    value, NULL, if (differ) c(1, 1) else check_limits$low_pass,
    function(worst) {
      found <- c(unequal, if (value > 1) describe_filters(edges, x$sampling_rate))
      if (length(found) > 0L) paste(found, collapse = "; ") else "no channel shows a low-pass"
    },
    paste0(
      if (differ) {
        "A filter on one channel moves it in time against the other, which can reverse a link. "
      } else {
        "No order fits such smooth signals, so links are missed or reversed. "
      },
      "Go back to the unfiltered recording",
      if (length(unequal) > 0L) {
        ", or give all channels the same filters"
      } else if (factor > 1L) {
        paste0(", or use `downsample(x, ", factor, ")`")
      }, "."
    )
  )
}

assess_zero_lag <- function(errors, fit, unequal = NULL) {
  products <- crossprod(errors$values)
  squares <- crossprod(errors$values^2, errors$present)
  correlation <- products / sqrt(squares * t(squares))
  correlation[!upper.tri(correlation)] <- NA
  df <- pmax(crossprod(errors$present) * errors$weight - 3, 0)
  size <- pmin(abs(correlation), 1)
  grade(
    size, 2 * stats::pnorm(-atanh(size) * sqrt(df)), check_limits$zero_lag,
    function(worst) {
      pair <- entry_channels(correlation, worst)
      sprintf(
        "the residuals of %s and %s correlate at %.2f", pair[1L], pair[2L], correlation[worst]
      )
    },
    function(worst) {
      pair <- arrayInd(worst, dim(size))
      if (all(errors$discrete[pair])) {
        paste(
          "These channels have events in the same bin: from a delay shorter than a bin, a common",
          "input, or one unit that both record. Use shorter bins, and check the spike sorting."
        )
      } else if (length(unequal) > 0L && length(fit$channels) == 2L) {
        "The channels' different filters can do this to a true link. Mend those first."
      } else {
        advise_on_mixing(fit$epochs, pair)
      }
    }
  )
}

#' The remedy for two channels whose residuals correlate
#' @param pair Two indices into the channels of the epochs `x`.
#' @noRd
advise_on_mixing <- function(x, pair) {
  contacts <- bipolar_contacts(x)
  shared <- share_contact(contacts)
  cause <- if (shared[pair]) {
    apart <- Reduce(function(kept, i) c(kept, if (!any(shared[i, kept])) i), seq_len(nrow(shared)))
    paste0(
      "These channels share a contact, which can make false links. Analyse channels that share ",
      "none", if (length(apart) > 1L) {
        paste0(", such as `channels = c(", enumerate(channel_names(x)[apart], Inf), ")`")
      }, "."
    )
  } else if (!anyNA(contacts[as.vector(pair), ])) {
    paste(
      "These channels share no contact, so one source probably reaches both, which can make false",
      "links. Analyse sites that lie further apart."
    )
  } else if (all(channel_types(x)[as.vector(pair)] %in% c("source", "csd"))) {
    "These signals are still mixed, as when a recording has more sources than channels."
  } else {
    paste(
      "A common reference or volume conduction does this, and can make false links. Use bipolar",
      "or Laplacian signals from rereference(), or sources from unmix()."
    )
  }
  paste(cause, "Trust a direction only where lead_test() finds a lead.")
}
