"""A source of values from outside the source tree. Python imports this file in every process."""

import json
import os
from pathlib import Path

from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.values import SOURCES
from fairdraw_common.values.claimed import Claimed, ValueTable


class Archive(Claimed):
    """Looks values up in the JSON file that ARCHIVE names."""

    basis = "claimed"

    @classmethod
    def offered(cls, terms, game, at_hand):
        pairs = json.loads(Path(os.environ["ARCHIVE"]).read_text())
        return cls(terms, game, at_hand, ValueTable(len(game.players), pairs))

    def fault(self, claim):
        return InvalidTranscript(f"the archive holds {claim}")


SOURCES.insert(0, Archive)
