"""Field data -> model parameters, and their uncertainty. Internal, but for `wearbook.fit_lives`."""
