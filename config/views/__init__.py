"""Pages and routes that concern the installation, and no station."""
