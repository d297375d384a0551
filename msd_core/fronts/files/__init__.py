"""Fields, models and predictions as files."""
