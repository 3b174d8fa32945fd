"""How low the minima of nonconvex problems are, what that costs, and what it is worth."""
