# Times one fit with its package's default settings, up to its standard errors.
# Usage: Rscript peer.R PACKAGE CALL FILE SECONDS
# Prints the package's version, the median milliseconds and the deviance. Exits with 3 if the package is missing.
given <- as.list(setNames(commandArgs(trailingOnly = TRUE), c("package", "call", "file", "seconds")))
loaded <- suppressWarnings(suppressMessages(require(given$package, character.only = TRUE)))
if (!loaded) quit(status = 3)

data <- read.csv(given$file, stringsAsFactors = TRUE)
call <- str2lang(given$call)
milliseconds <- numeric()
repeat {
  before <- Sys.time()
  model <- suppressWarnings(suppressMessages(eval(call)))
  errors <- sqrt(diag(as.matrix(vcov(model))))
  milliseconds <- append(milliseconds, 1000 * as.double(difftime(Sys.time(), before, units = "secs")))
  if (sum(milliseconds) >= 1000 * as.double(given$seconds)) break
}
cat(format(packageVersion(given$package)), median(milliseconds), format(-2 * c(logLik(model)), digits = 15))
