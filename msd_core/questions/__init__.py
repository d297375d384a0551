"""Questions for any fitted model: what uncertain conditions do, and which fits the data."""
