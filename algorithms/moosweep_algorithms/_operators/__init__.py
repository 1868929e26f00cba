"""Random draws, crossover and mutation."""
