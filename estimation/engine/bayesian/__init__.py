"""What a Bayesian model is, and how its fits are queued, run and kept."""
