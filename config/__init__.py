"""Settings, routes and the processes that run Upriver."""
