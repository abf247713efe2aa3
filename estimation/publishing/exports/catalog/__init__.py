"""Each module lists its `EXPORTS`; see `estimation.publishing.exports.registry`."""
