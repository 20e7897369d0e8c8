"""Makes a results folder with chosen contents, without a simulation."""

from dataclasses import replace

from fecbench.results.records import Counts, Entry, Host, Measurement, Outcome, Run, Timing
from fecbench.results.store import open_store, read_runs
from fecbench.results.table import point_table

ENTRY = Entry(1, "A title", "code:x=1", "Code", "bsc", "Flips", 0, 0.5, seed=1)
ENTRY = replace(ENTRY, noise=0.05, code="a", k=50, n=100, shannon_limit=0.11)


def store_run(folder, points, title="A run", machine="machine"):
    """Each point is (changes to ENTRY, frames, failed frames, error)."""
    rows, measurements = {}, {}
    for index, (changes, frames, failed, error) in enumerate(points):
        entry = replace(ENTRY, **{"experiment": str(index)} | changes)
        stop = "failed" if error else "max_frames" if frames else "unfinished"
        rows[index, 0] = entry, Outcome(stop, error)
        counts = Counts(frames, failed, 5 * failed, 25 * failed, 5 if failed else 0)
        timings = {Host(machine, "software"): Timing(frames, 4, 0.5, 0.01, 1, 0.25)}
        if frames:
            measurements[entry.key] = Measurement(counts, timings, 1)
    with open_store(folder, write=True) as store:
        store.save(rows, measurements, Run(title, 1, "today", title, title))


def table_of(folder):
    return point_table(read_runs(folder)[0].rows)
