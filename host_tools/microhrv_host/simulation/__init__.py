"""Seeded test signals whose true beats are known. Nothing here needs numpy."""
