"""Run notebooks and turn them into reports."""
