"""Statistical methods that SciPy and statsmodels lack. Import them from their modules."""
