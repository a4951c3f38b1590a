"""Find a study's files: downloaded, mirrored, simulated or the user's own."""

from cvchinook.sources.choice import DataSource, Study, open_data, write_example

__all__ = ["DataSource", "Study", "open_data", "write_example"]
