"""The three Bayesian models that tell sonar targets apart by species."""
