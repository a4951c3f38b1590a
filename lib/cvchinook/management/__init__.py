"""Forecasts, harvest rules and escapement objectives. Import them from their modules."""
