# The other end of session.py.
input <- file("stdin", "rb")
output <- file("/dev/stdout", "wb", raw = TRUE)

receive <- function() {
  size <- readBin(input, "double")
  if (length(size) == 0) quit()
  readBin(input, "double", size)
}

send <- function(...) {
  for (vector in list(...)) writeBin(as.double(c(length(vector), vector)), output)
  flush(output)
}
