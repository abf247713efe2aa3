"""`upriver serve`: the web server, the workers and the timers, on one computer."""
