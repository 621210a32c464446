"""Commands for Leeway's contributors: tests and benchmarks."""
