"""The failures of units that are repaired and go on."""
