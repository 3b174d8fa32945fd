# The other end of relaxed.py: times glmnet's relaxed path and cross-validation at its defaults, and
# then solves both exactly. glmnet evaluates each call again for its refits, where a variable named
# `family` would be hidden.
suppressPackageStartupMessages(library(glmnet))

kind <- commandArgs(trailingOnly = TRUE)
y <- receive()
x <- matrix(receive(), length(y))
events <- receive()
folds <- receive()
runs <- receive()
if (kind == "cox") y <- survival::Surv(y, events)

seconds <- function(call) {
  call <- substitute(call)
  min(replicate(runs, system.time(eval(call, globalenv()))[["elapsed"]]))
}

# This first call also loads code, which no timed one should pay for.
lambdas <- glmnet(x, y, family = kind, relax = TRUE)$lambda
send(lambdas, c(seconds(glmnet(x, y, family = kind, relax = TRUE)),
                seconds(cv.glmnet(x, y, family = kind, relax = TRUE, foldid = folds))))

lambdas <- receive()
glmnet.control(fdev = 0, devmax = 1, epsnr = 1e-12, mxitnr = 1000)
validated <- cv.glmnet(x, y, family = kind, relax = TRUE, foldid = folds, lambda = lambdas,
                       gamma = 0.25, thresh = 1e-22, maxit = 1e8)
fit <- validated$glmnet.fit
# A gamma of 0 would be read as 1e-5, so the refit is taken as it is.
send(as.matrix(coef(fit, gamma = 0.25)), as.matrix(coef(fit$relaxed)),
     validated$relaxed$statlist[[1]]$cvm)
