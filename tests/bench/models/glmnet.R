# The other end of `Glmnet` in peers.py: reads a model, and then fits it as often as it is asked to.
# Without lambdas, glmnet runs at its defaults.
suppressPackageStartupMessages(library(glmnet))
source(file.path("..", "models", "model.R"))

arguments <- commandArgs(trailingOnly = TRUE)
family <- arguments[1]
grouping <- arguments[2]
measures <- c("deviance", "mse", "class", "C")

fit_with <- function(method, lambdas, threshold, ...) {
  if (length(lambdas) == 0) return(method(x, y, family = family, type.multinomial = grouping, ...))
  # A path that is given must not end early.
  glmnet.control(fdev = 0, devmax = 1, pmin = 1e-14)
  method(x, y, family = family, type.multinomial = grouping, weights = weights, lambda = lambdas,
         thresh = threshold, maxit = 1e8, ...)
}

# The first call loads code, which no timed one should pay for.
invisible(glmnet(x, y, family = family, lambda = 1e6))

repeat {
  lambdas <- receive()
  threshold <- receive()
  folds <- receive()
  measure <- measures[receive()]
  start <- Sys.time()
  validated <- NULL
  if (length(folds) > 0) {
    validated <- fit_with(cv.glmnet, lambdas, threshold, foldid = folds, type.measure = measure)
  }
  fit <- if (is.null(validated)) fit_with(glmnet, lambdas, threshold) else validated$glmnet.fit
  seconds <- as.double(Sys.time() - start, units = "secs")
  beta <- if (is.list(fit$beta)) do.call(rbind, fit$beta) else fit$beta
  predictions <- if (!is.null(validated)) predict(validated, x, s = "lambda.min", type = "response")
  send(seconds, fit$a0, beta@p, beta@i, beta@x, fit$lambda, validated$cvm, validated$cvsd,
       predictions)
}
