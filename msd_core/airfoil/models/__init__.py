"""The standard model, the paper's and our refinement."""
