"""The stratified estimator: its error beside shapiq's, and its own time and memory."""
