"""The manual in docs/, as the pages under /help/ and the tablet's guide show it."""
