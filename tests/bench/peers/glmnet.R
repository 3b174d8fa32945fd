# The other end of glmnet.py: reads a problem, then fits it at each threshold that follows. Without
# lambdas, glmnet runs at its defaults.
suppressPackageStartupMessages(library(glmnet))

family <- commandArgs(trailingOnly = TRUE)
shape <- receive()
starts <- receive()
indices <- receive()
x <- receive()
if (length(starts) > 0) {
  x <- sparseMatrix(i = indices, p = starts, x = x, dims = shape, index1 = FALSE)
} else {
  dim(x) <- shape
}
y <- receive()
weights <- receive()
factors <- receive()
lambdas <- receive()
alpha <- receive()
folds <- receive()

# A path that is given must not end early.
if (length(lambdas) > 0) glmnet.control(fdev = 0, devmax = 1)

fit_with <- function(method, threshold, ...) {
  if (length(lambdas) == 0) return(method(x, y, family = family, alpha = alpha, ...))
  method(x, y, family = family, weights = weights, penalty.factor = factors, lambda = lambdas,
         alpha = alpha, standardize = FALSE, thresh = threshold, maxit = 1e8, ...)
}

# The first call loads code, which no timed one should pay for.
small <- matrix(sin(1:100), 20)
invisible(glmnet(if (is.matrix(x)) small else Matrix(small, sparse = TRUE), 1:20, nlambda = 3))
send(numeric())

repeat {
  threshold <- receive()
  start <- Sys.time()
  if (length(folds) > 0) {
    validated <- fit_with(cv.glmnet, threshold, foldid = folds)
    fit <- validated$glmnet.fit
  } else {
    validated <- NULL
    fit <- fit_with(glmnet, threshold)
  }
  seconds <- as.double(Sys.time() - start, units = "secs")
  send(seconds, fit$a0, fit$beta@p, fit$beta@i, fit$beta@x, validated$cvm, fit$lambda)
}
