"""Refusing work that would not fit, before its memory is allocated."""

BASE = 250e6
"""Bytes that Python, NumPy, Numba and the kernels take before there is any graph."""


def in_words(size: float) -> str:
    return f"{size / 2**30:.1f}G" if size >= 2**30 else f"{size / 2**20:.0f}M"


def require(needed: float, limit: float, what: str, advice: str = "") -> None:
    """Raise MemoryError if `needed` bytes, beyond BASE, are too many."""
    if not fits(needed, limit):
        problem = (
            f"{what} needs about {in_words(BASE + needed)}, and the limit is {in_words(limit)}"
        )
        raise MemoryError(f"{problem}; {advice or 'ask for more memory, or raise --max-memory'}")


def fits(needed: float, limit: float) -> bool:
    return BASE + needed <= limit
