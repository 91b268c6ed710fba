"""Opening, decompressing and decoding input, and writing output whole or not at all."""
