"""From a suite to counts. Private."""
