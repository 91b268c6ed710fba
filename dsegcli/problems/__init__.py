"""The three problems. None knows another."""
