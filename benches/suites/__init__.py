"""One module for each comparison, with `prepare(bench) -> None` and `measure(bench) -> str`."""
