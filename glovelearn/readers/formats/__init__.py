"""What each device, toolkit and public data set adds to a plain table."""
