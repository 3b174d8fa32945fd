# Reads a model as `_session` in peers.py sends it.
rows <- receive()
x <- matrix(receive(), rows)
y <- matrix(receive(), rows)
weights <- receive()
time <- receive()
entry <- receive()
strata <- receive()
if (length(entry) > 0) {
  y <- survival::Surv(entry, time, y[, 1])
} else if (length(time) > 0) {
  y <- survival::Surv(time, y[, 1])
}
