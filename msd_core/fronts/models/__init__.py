"""From the split and registered cases to a prediction, and the models we compare it with."""
