"""The simulator, its driver and an emulated rack."""
