"""Threads, progress, caches, files and settings."""
