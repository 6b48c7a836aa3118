"""The files that snowlib reads and writes. docs/formats.md describes them."""
