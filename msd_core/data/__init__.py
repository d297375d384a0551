"""CFD cases, the Cartesian grid and the transfer between them."""
