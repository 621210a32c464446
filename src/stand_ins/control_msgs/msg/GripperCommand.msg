# The fields of upstream's message, so that the type hash is the same.
float64 position
float64 max_effort
