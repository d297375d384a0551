"""The lesson as plain files: the app's own views are recorded, and replayed in the browser."""
