"""Runs Sphinx builds for run-specs, each in a process that no other build has touched."""
