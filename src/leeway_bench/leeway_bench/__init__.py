"""The pipeline in one process, for tests and benchmarks."""
