"""HoloViews figures of the library's objects."""
