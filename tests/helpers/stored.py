"""Makes a results folder with chosen contents, without a simulation."""

from dataclasses import replace

from fecbench.results.records import Counts, Entry, Measurement, Run, Timing
from fecbench.results.store import open_store

ENTRY = Entry(
    "", 1, "A title", "code:x=1", "Code", "{}", "bsc", 0.05, "Flips", 50, 100, 0, "", 0.11
)


def store_run(folder, points, title="A run"):
    """Each point is (changes to ENTRY, frames, failed frames, error)."""
    entries = [replace(ENTRY, key=str(i), **point[0]) for i, point in enumerate(points)]
    with open_store(folder, write=True) as store:
        store.begin(Run(title, 1, "today", title, title, "software"), entries, {})
        for entry, (_, frames, failed, error) in zip(entries, points, strict=True):
            counts = Counts(frames, failed, 5 * failed, 25 * failed, 5 if failed else 0)
            measurement = Measurement(counts, Timing(frames, 4, 0.5, 0.01, 1), "machine", 1)
            if frames or error:
                store.save(entry.key, measurement, "failed" if error else "max_frames", error)
