"""What each screen asks of the server."""
