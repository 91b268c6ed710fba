"""The replica-symmetric theory: estimates for N going to infinity, not proven bounds."""
