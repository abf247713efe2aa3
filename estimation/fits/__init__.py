"""The Bayesian models. Each module here has a `MODEL`; see `estimation.engine.bayesian.registry`.

Web processes import these modules, so pandas and JAX are imported inside functions.
"""
