"""The figures of a whole study, for the report and the animation. `choice` picks their kind."""
