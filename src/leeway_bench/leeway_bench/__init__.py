"""The pipeline in one process, and the benchmarks."""
