# Prints, for generators.py, a line for each generator: source, gen's arguments, and 10,000 values.
row <- function(arguments, kind, state, streams = 0) {
  RNGkind(kind)
  set.seed(1)
  seed <- c(.Random.seed[1], as.integer(state))
  for (i in seq_len(streams)) seed <- parallel::nextRNGStream(seed)
  assign(".Random.seed", seed, envir = globalenv())
  values <- paste(sprintf("%.17g", runif(10000)), collapse = " ")
  cat("R\t", arguments, " -f text\t", values, "\n", sep = "")
}
row("mrg32k3a", "L'Ecuyer-CMRG", rep(12345, 6))
row("mrg32k3a --stream 1", "L'Ecuyer-CMRG", rep(12345, 6), 1)
row("mrg32k3a --seed 1,2,3,4,5,6 --stream 1000", "L'Ecuyer-CMRG", 1:6, 1000)
row("wichmann-hill --seed 1,2,3", "Wichmann-Hill", 1:3)
row("super-duper --seed 12345,6789", "Super-Duper", c(12345, 6789))
