"""The records that a run stores, the SQLite store, and the merging of runs. Private."""
