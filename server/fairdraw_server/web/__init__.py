"""The web page, and report.html. Players import this package, so it imports nothing itself."""
