"""Plumbing with no knowledge of the method: errors, threads, caches."""
