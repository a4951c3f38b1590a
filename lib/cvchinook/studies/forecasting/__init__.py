"""Forecasting and status of Sacramento River fall Chinook: dissertation chapter 3."""
