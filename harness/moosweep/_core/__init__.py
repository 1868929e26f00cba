"""What a problem, an algorithm and an indicator must offer, and one run under its budget."""
