# Designs with many channels. The studies in bench/ use them too.

# Oscillators, each driven by up to two earlier ones; half of those links are brief bursts. Gives
# the `epochs`, the true `path` as time x to x from x lag, and which `links` exist, as to x from.
random_network <- function(d, trials = 100, n = 256, size = 0.2) {
  names <- sprintf("c%02d", seq_len(d))
  path <- array(0, c(n, d, d, 4), list(NULL, names, names, NULL))
  for (to in seq_len(d)) {
    root <- stats::runif(1, 0.5, 0.8)
    path[, to, to, 1:2] <- rep(c(2 * root * cos(stats::runif(1, 0.4, 2.4)), -root^2), each = n)
    for (from in sample.int(to - 1, min(2, to - 1))) {
      burst <- exp(-((1:n / n - stats::runif(1, 0.2, 0.8)) / 0.08)^2)
      shape <- if (stats::runif(1) < 0.5) 1 else burst
      path[, to, from, sample(4, 1)] <- sample(c(-size, size), 1) * shape
    }
  }
  links <- apply(path != 0, 2:3, any) & !diag(d)
  epochs <- simulate_tvvar(path, n_trials = trials, sampling_rate = 128)
  list(epochs = epochs, path = path, links = links)
}

# Which links a table of clusters or findings has at level 0.05, in the layout of `like`.
found_links <- function(table, like) {
  table <- table[which(table$p_value <= 0.05), ]
  replace(like & FALSE, cbind(table$to, table$from), TRUE)
}

# Three noisy contacts see one region, which drives y.
three_contacts <- function(link = 0.16) {
  source <- ar_noise(100, 20, 0.6)
  contact <- function() source + 0.16 * ar_noise(100, 20, 0)
  y <- ar_noise(100, 20, 0.5) + link * delayed(source, 1)
  from_series(x1 = contact(), x2 = contact(), x3 = contact(), y = y)
}

# Epochs of `sources` seen through a channels x sources matrix.
mixed_by <- function(sources, mixing, sensor_noise = 0) {
  size <- dim(sources)
  values <- apply(as.array(sources), 3L, tcrossprod, mixing)
  values <- values + sensor_noise * stats::rnorm(length(values))
  values <- array(values, c(size[1L], nrow(mixing), size[3L]), list(NULL, rownames(mixing), NULL))
  as_epochs(values, frequency(sources), dims = c("time", "channel", "trial"))
}

# A random network whose contacts each pick up their neighbours, and `extra` unlinked sources that
# lie between them. Gives the `mixing` of the network's own sources too.
mixed_network <- function(d = 6, symmetric = FALSE, sensor_noise = 0, extra = 0, trials = 40) {
  network <- random_network(d, trials, 200)
  place <- sample.int(d)
  spread <- function(sources) exp(-outer(place, sources, `-`)^2 / 1.28)
  mixing <- spread(place) * if (symmetric) 1 else stats::runif(d * d, 0.3, 1.3)
  diag(mixing) <- 1
  dimnames(mixing) <- dimnames(network$links)
  network$epochs <- mixed_by(network$epochs, mixing, sensor_noise)
  for (at in stats::runif(extra, 1, d)) {
    hidden <- mixed_by(random_network(1, trials, 200)$epochs, 0.5 * spread(at))
    network$epochs$data <- network$epochs$data + hidden$data
  }
  c(network, list(mixing = mixing))
}
