"""Each module lists its `CHARTS`. They import Altair, so they load at the first chart asked for."""
