# Arguments: the package, a file with the p x p covariance as doubles, a file for the precision
# matrix, p, the package's setting, and the penalties. The setting is glasso's threshold, or 1 for
# huge's screening. The caller times the stretch between the two lines that are printed.
arguments <- commandArgs(trailingOnly = TRUE)
package <- arguments[1]
p <- as.integer(arguments[4])
setting <- as.numeric(arguments[5])
penalties <- as.numeric(arguments[-(1:5)])
covariance <- matrix(readBin(arguments[2], "double", p * p), p)
library(package, character.only = TRUE)
cat("start\n")
flush(stdout())
if (package == "huge") {
  fit <- huge.glasso(covariance, lambda = penalties, scr = setting == 1, verbose = FALSE)
  precision <- fit$icov[[length(penalties)]]
} else {
  precision <- glasso(covariance, rho = penalties, thr = setting, penalize.diagonal = TRUE)$wi
}
cat("end\n")
flush(stdout())
writeBin(as.vector(precision), arguments[3])
