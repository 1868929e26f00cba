"""The compiled steps that indicators and algorithms both use."""
