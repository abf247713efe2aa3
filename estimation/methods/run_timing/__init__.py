"""The hierarchical run-timing model (ADF&G 2019, eq. 47–54). Only `model` imports JAX."""
