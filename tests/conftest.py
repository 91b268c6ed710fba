import os

# Test processes run side by side, so each takes one thread unless a test asks for more.
os.environ["SLURM_CPUS_PER_TASK"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
