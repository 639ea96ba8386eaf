"""Speed, growth and resilience. docs/performance.md has the method and the figures."""
