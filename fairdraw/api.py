"""The whole public API. docs/python.md describes each name."""

from fairdraw.games.loading import define_game as define_game
from fairdraw.games.loading import load_game as load_game
from fairdraw.local.run import run as run
from fairdraw.roles.auditor import verify as verify
from fairdraw.roles.cheaters import Attack as Attack
from fairdraw.roles.organiser import create as create
from fairdraw.roles.organiser import keygen as keygen
from fairdraw.roles.player import play as play
from fairdraw.terms.options import Options as Options
from fairdraw_common.attacks.strategy import Plot as Plot
from fairdraw_common.attacks.strategy import Rush as Rush
from fairdraw_common.attacks.strategy import Strategy as Strategy
from fairdraw_common.errors import BadInput as BadInput
from fairdraw_common.errors import ConnectionLost as ConnectionLost
from fairdraw_common.errors import FairdrawError as FairdrawError
from fairdraw_common.errors import InvalidTranscript as InvalidTranscript
from fairdraw_common.errors import LedgerFault as LedgerFault
from fairdraw_common.games.game import Game as Game
from fairdraw_common.results.report import Guarantee as Guarantee
from fairdraw_common.results.report import PlayerReport as PlayerReport
from fairdraw_common.results.report import Report as Report
