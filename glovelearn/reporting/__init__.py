"""What the reports of every command share: the page, its style, and figures within it."""
