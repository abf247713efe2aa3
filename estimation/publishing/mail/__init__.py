"""The morning digest and the alerts. `fieldforms.mail` sends them."""
