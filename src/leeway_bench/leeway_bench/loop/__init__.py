"""`leeway bench loop`: the latency of the real graph over DDS."""
