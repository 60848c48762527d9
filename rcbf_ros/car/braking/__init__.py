"""The trusted model of a car that can brake: its tube, its backup law and its surroundings."""
