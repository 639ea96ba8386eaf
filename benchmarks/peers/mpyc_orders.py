"""MPyC opens joint random field elements, 1,000 at a time, and each party turns them into orders.

Prints orders a second.

    python -m benchmarks.peers.mpyc_orders PLAYERS BATCHES
"""

import math
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

BATCH = 1000


def order_from(number: int, players: int) -> list[int]:
    order = list(range(players))
    for last in range(players - 1, 0, -1):
        number, other = divmod(number, last + 1)
        order[last], order[other] = order[other], order[last]
    return order


def party(batches: int) -> None:
    from mpyc.runtime import mpc

    # MPyC would listen on every interface.
    mpc._loop.create_server = partial(mpc._loop.create_server, host="127.0.0.1")
    players = len(mpc.parties)
    # Forty spare bits make the bias negligible.
    field = mpc.SecFld(min_order=math.factorial(players) << 40)

    async def draw() -> list[list[int]]:
        opened = await mpc.output(mpc._randoms(field, BATCH))
        return [order_from(element.value, players) for element in opened]

    async def main() -> None:
        await mpc.start()
        await draw()
        began = time.perf_counter()
        for _ in range(batches):
            await draw()
        print(batches * BATCH / (time.perf_counter() - began))
        await mpc.shutdown()

    mpc.run(main())


def launch(players: int, batches: int) -> None:
    with ExitStack() as stack:
        free = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(players)]
        addresses = [f"-P127.0.0.1:{listener.getsockname()[1]}" for listener in free]
    command = [sys.executable, __file__, "party", str(batches), "--no-log", *addresses]
    with ExitStack() as stack:
        for index in range(1, players):
            other = subprocess.Popen([*command, f"-I{index}"], stdout=subprocess.DEVNULL)
            stack.enter_context(other)
            stack.callback(other.kill)
        subprocess.run([*command, "-I0"], check=True, timeout=300)


if __name__ == "__main__":
    if sys.argv[1] == "party":
        party(int(sys.argv[2]))
    else:
        launch(int(sys.argv[1]), int(sys.argv[2]))
