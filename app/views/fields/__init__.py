"""The views that draw any other fields. `tabs` puts them together with the shared ones."""
