"""Each module lists its `EXPORTS`; see `estimation.exports.registry`."""
