"""What a call needs while it runs: its job, its checkpoint and its history."""
