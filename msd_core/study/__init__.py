"""A study is one data set with everything derived from it, computed on demand and cached.

`base.Study` is the interface that the dashboard, the report and the commands work with.
`airfoil` and `fields` implement it, and `opening.open_study` picks the one that suits the data.
"""
