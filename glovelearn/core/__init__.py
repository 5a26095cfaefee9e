"""What every stage shares: recordings, data sets, rotations, errors and safe files."""
