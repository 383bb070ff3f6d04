# The checks of `diagnose()` that point to how the data were recorded: lines, filters and mixing.

# A tapered line spreads over one bin either side, so these bins hold its background.
line_sides <- 2:4
# Those bins must stay clear of slow activity and of half the rate, by this many bins from the line.
line_clearance <- c(low = 6, high = 3)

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
