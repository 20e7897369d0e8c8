"""What should make the reader of a comparison careful."""

from fecbench.analysis import formatting
from fecbench.report.comparisons import Section

_UNFAIR_RATES, _UNFAIR_LENGTHS = 1.05, 1.25


def cautions(section: Section) -> list[str]:
    """What makes a comparison less than even."""
    rows = [curve.row for curve in section.curves]
    if not rows:
        return []
    rates, lengths = [row["rate"] for row in rows], [row["n"] for row in rows]
    aided = [row["label"] for row in rows if row["aided"]]
    found, has_limit = [*section.warnings], section.curves[0].entry.shannon_limit is not None
    if max(rates) > _UNFAIR_RATES * min(rates):
        found.append(
            f"Rates differ, from {min(rates):.3f} to {max(rates):.3f}, which is unfair: a lower "
            "rate has a better threshold." + " Compare the gaps." * has_limit
        )
    if max(lengths) > _UNFAIR_LENGTHS * min(lengths):
        found.append(
            f"Lengths differ, from {min(lengths):,} to {max(lengths):,} bits, which is unfair: a "
            "longer code can have a better threshold."
        )
    if 0 < len(aided) < len(rows):
        found.append(
            f"Some bits arrive without noise for {formatting.names(aided)}, which is unfair: the "
            "other codecs get no such side information."
        )
    return found + formatting.machine_warning(section.table)


def mishaps(section: Section) -> list[str]:
    """What is missing from a comparison, and why."""
    rows = [standing.row for field in section.fields for standing in field]
    found = formatting.troubles(section.table) + formatting.omissions(section.table)
    found += formatting.unresolved(rows) if section.searched else []
    if (section.table["stop"] == "unfinished").any():
        found.append("The run did not finish. Run it again to continue.")
    return found
