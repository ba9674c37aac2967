"""What it costs to build for each reliability."""
