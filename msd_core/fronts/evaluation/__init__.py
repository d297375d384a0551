"""A fit's errors, its error bars, and the diagnosis of a poor one."""
