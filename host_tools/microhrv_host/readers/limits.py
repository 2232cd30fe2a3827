"""How much a file may hold. A week is about a million beats; a day at 500 Hz is 43 million samples."""

BEATS = 5_000_000
SAMPLES = 250_000_000
DAYS = 60
FILE_BYTES = 16 << 30
LINE_CHARACTERS = 1 << 20
IDLE_LINES = 200_000  # blank, comment and skipped lines, when nine lines in ten are such
# Real recordings shrink about tenfold. The ratio is checked once this much has been unpacked.
GZIP_RATIO = 400
GZIP_FREE_BYTES = 8 << 20
ANNOTATION_BYTES = 16 << 20  # wfdb holds an annotation file in memory
