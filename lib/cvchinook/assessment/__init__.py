"""The tool: a stock file or RMIS exports in, estimates, an audit and a summary out."""
