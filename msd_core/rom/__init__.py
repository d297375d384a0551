"""POD, regression and the models built from them."""
