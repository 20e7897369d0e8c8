"""What to measure: suites, the options of a run, and the curves that they ask for."""
