"""The benchmarks, one folder or module each. Only `leeway bench` imports them."""
