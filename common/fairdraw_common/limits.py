"""How large a run may be. Every party refuses terms beyond these."""

MAX_SAMPLES = 10**9
MAX_EVALUATIONS = 10**8
MAX_BATCH = 10_000
MAX_ENTRY_BYTES = 1 << 20
MAX_BLOCK_BYTES = 32 << 20
MAX_HEADER_BYTES = 64 << 20
MAX_SEALED_NUMBERS = 150_000
"""In one party's predictions. Its opening then fits in an entry."""
MAX_NUMBERS_A_QUESTION = 1000
MAX_SEALED_BLOCK_BYTES = MAX_HEADER_BYTES
"""The block that holds everyone's predictions may be as long as any line of a transcript."""
MAX_VALUES = 16_000
"""JSON values in one message or line, a game aside. Evidence among 1,000 players has the most."""
MAX_GAME_VALUES = 5_000_000
MAX_TRANSCRIPT_BYTES = 8 * 10**9
MAX_ATTESTATION_BYTES = 256 << 20
MAX_RECEIPT_BYTES = 1024
MAX_RECEIPTS_A_PLAYER = 4
LATEST_CLOSING_TIME = 253_402_300_799
"""The last second of the year 9999."""
MAX_TIMEOUT_MS = 30 * 24 * 3600 * 1000
SAFE_GRINDING_BITS = 80
"""No cheater is taken to try more than 2⁸⁰ seeds. A lower limit is for experiments."""
MAX_GRINDING_BITS = 256
