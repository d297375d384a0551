"""Reading and writing datasets, models, settings and fields, and importing solver files."""
