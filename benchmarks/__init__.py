"""Quality and speed figures. Run each module with `python -m benchmarks.NAME`."""
