"""What `tan45 serve` runs on: its settings, its processes, and the web server with its guard."""
