"""Refusing work that would not fit, before its memory is allocated."""

from dsegcli.runtime.costs import BASE_BYTES


def in_words(size: float) -> str:
    return f"{size / 2**30:.1f}G" if size >= 2**30 else f"{size / 2**20:.0f}M"


def require(needed: float, limit: float, what: str, advice: str = "") -> None:
    """Raise MemoryError if `needed` bytes, beyond the base, are too many."""
    if not fits(needed, limit):
        total = in_words(BASE_BYTES + needed)
        problem = f"{what} needs about {total}, and the limit is {in_words(limit)}"
        raise MemoryError(f"{problem}; {advice or 'ask for more memory, or raise --max-memory'}")


def fits(needed: float, limit: float) -> bool:
    return BASE_BYTES + needed <= limit
