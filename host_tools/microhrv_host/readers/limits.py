"""How much a file may hold. A week is about a million beats; a day at 500 Hz is 43 million samples."""

BEATS = 5_000_000
SAMPLES = 250_000_000
DAYS = 60
FILE_BYTES = 16 << 30
LINE_CHARACTERS = 1 << 20
IDLE_LINES = 200_000  # blank, comment and skipped lines, when nine lines in ten are such
# Real recordings shrink about tenfold. Beyond each size unpacked, the ratio beside it is the limit.
GZIP_RATIOS = ((8 << 20, 400), (256 << 20, 50))
GZIP_IDLE_BYTES = 1 << 18
ANNOTATION_BYTES = 16 << 20  # wfdb holds an annotation file in memory
