"""A binary min-heap for kernels, of items 0..n-1 whose keys can change."""

from typing import NamedTuple

import numpy as np

from dsegcli.runtime.jit import helper, inline


class Heap(NamedTuple):
    items: np.ndarray
    place: np.ndarray  # where each item is in `items`, or -1
    key: np.ndarray  # by item; stays readable after the item has left
    size: np.ndarray  # one number


def new_heap(capacity: int) -> Heap:
    items, place = np.empty(capacity, np.int32), np.full(capacity, -1, np.int32)
    return Heap(items, place, np.zeros(capacity), np.zeros(1, np.int64))


@inline
def set_key(heap: Heap, item: int, key: float) -> None:
    """Insert an item, or change its key."""
    heap.key[item] = key
    if heap.place[item] < 0:
        heap.place[item] = heap.size[0]
        heap.size[0] += 1
    _sift(heap.items, heap.place, heap.key, heap.size[0], np.int64(item))


@inline
def pop_least(heap: Heap) -> int:
    least = heap.items[0]
    heap.size[0] -= 1
    last = heap.items[heap.size[0]]
    heap.place[last] = 0
    _sift(heap.items, heap.place, heap.key, heap.size[0], np.int64(last))
    heap.place[least] = -1
    return least


@inline
def clear_heap(heap: Heap) -> None:
    for i in range(heap.size[0]):
        heap.place[heap.items[i]] = -1
    heap.size[0] = 0


@helper
def _sift(items: np.ndarray, place: np.ndarray, key: np.ndarray, size: int, item: np.int64) -> None:
    i = int(np.int64(place[item]))
    while i > 0 and key[items[(i - 1) >> 1]] > key[item]:
        items[i] = items[(i - 1) >> 1]
        place[items[i]] = i
        i = (i - 1) >> 1
    while 2 * i + 1 < size:
        child = 2 * i + 1
        if child + 1 < size and key[items[child + 1]] < key[items[child]]:
            child += 1
        if key[items[child]] >= key[item]:
            break
        items[i] = items[child]
        place[items[i]] = i
        i = child
    items[i] = item
    place[item] = i
