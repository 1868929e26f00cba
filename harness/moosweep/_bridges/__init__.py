"""Other libraries' algorithms and problems under our contracts."""
