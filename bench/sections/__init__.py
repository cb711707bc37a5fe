"""The benchmark's sections. Each has a `measure(run)` that gives its report."""
