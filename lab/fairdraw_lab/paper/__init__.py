"""The experiments of Chan, Kuang and Xue, as CSV files and figures."""
