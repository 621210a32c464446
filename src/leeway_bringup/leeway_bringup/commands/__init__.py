"""One module per command, each with `run(options, stop) -> exit status`."""
