"""Searches for good plans. Nothing here is trusted: a wrong proposer makes a vehicle slow."""
