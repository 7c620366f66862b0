import numpy as np

from microzone.atlas.cache import BlockCache


def test_the_block_used_least_recently_goes_first():
    cache, reads = BlockCache(limit_bytes=800), []
    for key in "abacab":
        cache.get(key, lambda key=key: reads.append(key) or np.zeros(100, np.float32))
        assert cache.held_bytes <= 800
    assert reads == list("abcb")
