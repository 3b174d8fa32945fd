# The other end of `coxph` in peers.py: fits a Cox model without a penalty.
library(survival)
source(file.path("..", "models", "model.R"))

times <- receive()
table <- data.frame(x, stratum = if (length(strata) > 0) strata else 1)
terms <- c(head(names(table), -1), if (length(strata) > 0) "strata(stratum)")
fit <- coxph(reformulate(terms, "y"), table, weights = weights, robust = FALSE,
             ties = commandArgs(trailingOnly = TRUE),
             control = coxph.control(eps = 1e-14, toler.chol = 1e-15, iter.max = 100))
curves <- survfit(fit, newdata = head(table, receive()), se.fit = FALSE)
send(coef(fit), fit$loglik[2], fit$concordance["concordance"],
     summary(curves, times = times, extend = TRUE)$surv)
